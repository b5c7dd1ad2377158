# SPDX-License-Identifier: GPL-2.0-only
"""The kernel's console on a panel"""

import numpy as np
import pytest

from clients.fbdev import Framebuffer
from rig.board import Board
from rig.modules import side_by_side

LINES = ["nhd-12864wd", "nhd-12896asc3,bpp=16", "nhd-160128b", "nhd-160128b-i2c"]


@pytest.fixture(scope="module")
def board():
    with Board(side_by_side([f"{line},refresh=0" for line in LINES]),
               console=True, arguments=["fbcon=font:VGA8x8"]) as board:
        yield board


@pytest.fixture(params=LINES)
def module(request, board):
    board.put_console_on(board[request.param])
    say(board, r"\033c\033[?25l", 3)
    return board[request.param]


def say(board, text, seconds):
    board.guest.run(f"printf '{text}' >/dev/tty1")
    board.guest.sleep(seconds)


def assert_glass_has_the_console(board, module):
    shown = module.chip.picture()
    with Framebuffer(board, module) as fb:
        assert shown.any() and (shown == module.chip.picture()).all()
        fb.assert_on_glass()


def test_one_character_reaches_the_glass(board, module):
    assert not module.chip.picture().any()
    say(board, "x", 0.05)
    assert_glass_has_the_console(board, module)


def test_a_log_scrolls_by_the_start_line(board, module):
    def print_lines(first):
        for number in range(first, first + 25):
            say(board, rf"\n{number * 7919} ok {number}", 0.3)

    print_lines(0)
    before = board.counters(module)
    print_lines(25)
    after, glass = board.counters(module), module.chip.glass
    assert_glass_has_the_console(board, module)
    assert after["scrolls"] - before["scrolls"] == 25
    assert after["bytes"] - before["bytes"] < 25 * 8 * glass.width * 3


def test_the_console_follows_a_change_of_depth(board, module):
    say(board, r"\033[41m \033[44m \033[42m \033[0m text", 1)
    with Framebuffer(board, module) as fb:
        before = fb.picture
        for bpp in (48 - fb.bpp, fb.bpp):
            fb.set_var(bits_per_pixel=bpp)
            fb.sync()
            assert fb.bpp == bpp and np.abs(fb.picture - before.astype(int)).max() < 8
            fb.assert_on_glass()


def test_neither_cursor_nor_text_covers_a_program_and_later_text_is_shown_whole(board, module,
                                                                                random):
    say(board, r"\033[?25hone", 1)
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        module.display.transfers.clear()
        say(board, " two", 1)
    board.guest.sleep(1)
    assert not module.display.transfers
    fb.assert_on_glass()
    say(board, r" three\033[?25l", 3)
    shown = module.chip.picture()
    say(board, r"\033c\033[?25lone two three", 3)
    assert shown.any() and (shown == module.chip.picture()).all()


def test_the_console_takes_its_text_with_it_but_leaves_a_programs_picture(random):
    """All of its terminals are on the first panel, and then on the second."""
    with Board(side_by_side(LINES[:2]), console=True) as board:
        def move_console_to(module):
            board.put_console_on(module, range(1, 64))
            board.guest.sleep(0.5)

        first, second = board.modules
        move_console_to(first)
        with Framebuffer(board, first) as fb:
            fb.show(fb.noise(random))
        move_console_to(second)
        say(board, "text", 0.5)
        fb.assert_on_glass()
        assert second.chip.picture().any()
        move_console_to(first)
        assert not second.chip.picture().any()


def test_consoleblank_puts_the_panel_to_sleep(board, module):
    say(board, r"\033[9;1]a", 65)
    assert not module.chip.awake
    say(board, "b", 1)
    assert not module.chip.awake
    say(board, r"\033[9;0]\033[13]", 3)
    assert_glass_has_the_console(board, module)


def test_a_panic_does_not_touch_the_bus():
    with Board(["nhd-160128b-i2c,refresh=0"], console=True, arguments=["console=tty0"]) as board:
        say(board, r"\033[?25l", 3)
        chip = board.modules[0].chip
        before = chip.picture()
        assert chip.lit
        board.modules[0].display.transfers.clear()
        board.guest.run_to_the_end("echo c >/proc/sysrq-trigger")
        log = "\n".join(board.take_warnings(""))
        assert "Kernel panic" in log and "BUG" not in log and "WARNING" not in log
        assert not board.modules[0].display.transfers and (chip.picture() == before).all()
