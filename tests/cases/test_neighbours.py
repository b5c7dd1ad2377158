# SPDX-License-Identifier: GPL-2.0-only
"""What a panel leaves alone: the console, other work, and other screens"""

import os

import numpy as np
import pytest

from clients import pictures
from clients.evdev import Touchscreen
from clients.fbdev import SET_LEVEL, Framebuffer
from clients.kms import Card
from models.events import MS
from rig.board import Board
from rig.marks import only_on
from rig.tree import BACKLIGHT_PIN, add_backlight

# A frame takes over a second on the first, and a tenth of one on the second.
SLOW, PARALLEL, TOUCH = "nhd-ssd1333-i2c", "nhd-ssd1333-parallel", "nhd-12864wd-ctp"
KDSETMODE, KD_TEXT, KD_GRAPHICS = 0x4b3a, 0, 1


@pytest.fixture(scope="module")
def board():
    with Board([f"{SLOW},width=160,height=32,noscroll,refresh=0",
                f"{PARALLEL},width=160,height=64,reset_pin=40,refresh=0",
                f"{TOUCH},poll,i2c0,dc_pin=41,reset_pin=42,refresh=0"],
               console=True, i2c_hz=100_000, edit=add_backlight) as board:
        board.guest.put("/dev/tty1", "\033[?25l")
        yield board


def unblank(board, fb, random):
    fb.blank(4)
    return lambda: fb.blank(0, wait=False)


def blank_during_a_frame(board, fb, random):
    fb.store(fb.noise(random))
    board.guest.sleep(0.1)
    return lambda: (fb.blank(4), fb.blank(0, wait=False))


def change_depth(board, fb, random):
    return lambda: fb.set_var(bits_per_pixel=48 - fb.bpp)


def close_and_blank_during_a_frame(board, fb, random):
    other = Framebuffer(board, fb.module)
    fb.store(fb.noise(random))
    board.guest.sleep(0.1)
    board.guest.run(f"asker {fb.path} claim {SET_LEVEL} 200 >/dev/null 2>&1 &")
    board.guest.sleep(0.01)
    return lambda: (other.close(), fb.blank(4), fb.blank(0, wait=False))


def switch_consoles(board, fb, random):
    fb.store(fb.noise(random))
    return lambda: board.guest.run("chvt 2; chvt 1")


def return_to_text(board, fb, random):
    tty = board.guest.open("/dev/tty1", os.O_RDWR | os.O_NOCTTY)
    board.guest.ioctl(tty, KDSETMODE, KD_GRAPHICS)
    return lambda: (board.guest.ioctl(tty, KDSETMODE, KD_TEXT), board.guest.close_file(tty))


@pytest.mark.parametrize("prepare", [unblank, blank_during_a_frame, close_and_blank_during_a_frame,
                                     change_depth, switch_consoles, return_to_text])
def test_the_console_lock_is_not_held_while_a_frame_goes_out(board, prepare, random):
    """The console is on the panel, so that it adds its own pans. Each action takes the lock."""
    board.put_console_on(board[SLOW])
    with Framebuffer(board, board[SLOW]) as fb:
        fb.show(fb.noise(random))
        action = prepare(board, fb, random)
        start = board.guest.now
        action()
        board.guest.put("/dev/tty3", "text")
        free = board.guest.now
        fb.sync()
        assert free - start < 400 * MS and board.guest.now - start > 1000 * MS
        fb.reload()
        fb.assert_on_glass()


def test_polled_touch_goes_on_during_a_frame_on_the_parallel_bus(board, random):
    with Framebuffer(board, board[PARALLEL]) as fb, Touchscreen(board, board[TOUCH]) as touch:
        touch.module.sensor.transfers.clear()
        board.guest.sleep(0.05)
        fb.store(fb.noise(random))
        board.guest.sleep(0.5)
        fb.sync()
        assert np.diff([each.time for each in touch.module.sensor.transfers]).max() < 40 * MS
        fb.assert_on_glass()


def test_a_slow_panel_is_right_within_a_second_of_a_neighbours_reset(board, random):
    board.put_console_on(board[TOUCH])
    with Framebuffer(board, board[SLOW]) as fb:
        fb.show(fb.noise(random))
        fb.module.display.reset_edges.clear()
        board.refit(PARALLEL, "reset_pin=25")
        board.guest.sleep(1)
        assert fb.module.display.reset_edges
        fb.assert_on_glass()


def test_sysrq_v_shows_the_present_picture_after_a_change_of_depth(board, random):
    board.put_console_on(board[SLOW])
    with Framebuffer(board, board[TOUCH]) as fb, Card(board, fb.module) as card:
        fb.show(fb.noise(random))
        for _ in range(2):
            card.set_mode(card.buffer(pictures.noise(random, card.width, card.height)))
            fb.set_var(bits_per_pixel=48 - fb.bpp)
            fb.show(fb.noise(random))
            board.guest.put("/proc/sysrq-trigger", "v")
            board.guest.sleep(3)
            fb.assert_on_glass()


@only_on("debug", because="Debian's kernels lack CONFIG_FB_BACKLIGHT")
def test_blanking_does_not_reach_another_screens_backlight(board):
    board.guest.run("modprobe gpio_backlight; test -e /sys/class/backlight/backlight")
    edges = board.watch(BACKLIGHT_PIN)
    with Framebuffer(board, board[TOUCH]) as fb:
        for level in (0, 4, 0, 4):
            fb.blank(level)
    assert not edges and not fb.module.chip.lit
