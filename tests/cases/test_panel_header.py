# SPDX-License-Identifier: GPL-2.0-only
"""<nhd-oled-panel.h>, on a system with no udev"""

from contextlib import contextmanager

import numpy as np
import pytest

from clients import pictures
from clients.fbdev import Framebuffer
from models.events import MS
from models.ft5426 import DOWN, Finger, report
from rig.board import Board

COLOUR, TOUCH, OTHER = LINES = [
    "nhd-ssd1351,width=32,height=16", "nhd-12864wd-ctp,spi0-1,dc_pin=40,reset_pin=41",
    "nhd-12864wd-ctp,spi1-0,dc_pin=42,reset_pin=43,i2c0,int_pin=44,touch_reset_pin=45"]
ORANGE = 0xff8800


@pytest.fixture(scope="module")
def board():
    with Board([f"{line},refresh=0" for line in LINES]) as board:
        yield board


@contextmanager
def painting(board, words):
    pid = board.guest.run(f"painter {words} >/tmp/said 2>&1 & echo $!")
    board.guest.sleep(0.3)
    yield
    assert board.guest.get("/tmp/said") == b""
    board.guest.run(f"kill -9 {pid}; usleep 100000")


def assert_filled(module, bpp=32):
    picture = np.full(module.chip.picture().shape, list(ORANGE.to_bytes(3)), np.uint8)
    picture[0, 0] = 0
    pictures.assert_shows(module, picture, bpp)


@pytest.mark.parametrize("layout", [
    {}, {"bits_per_pixel": 16},
    {"xres_virtual": 40, "yres_virtual": 32, "xoffset": 3, "yoffset": 9},
    {"bits_per_pixel": 16, "xres_virtual": 64, "xoffset": 5}], ids=str)
def test_a_frame_is_exact_in_whatever_layout_it_finds_and_leaves_that(board, layout):
    with Framebuffer(board, board.refit(COLOUR)) as fb:
        before = fb.set_var(**layout)
        with painting(board, f"spi0.0 0 fill {ORANGE} stay"):
            assert_filled(fb.module, fb.bpp)
        fb.reload()
        assert fb.var == before


@pytest.mark.parametrize("words, level", [("light 40", 40), ("light 40 light -1", 256),
                                          ("dark 1", 0), ("dark 1 dark 0", 256)])
def test_light_and_darkness_last_until_the_program_is_killed(board, words, level):
    module = board.refit(COLOUR)
    with painting(board, f"spi0.0 0 fill {ORANGE} {words} stay"):
        assert int(board.guest.get(f"{module.sysfs}/light")) == level
        assert module.chip.awake == bool(level)
    assert int(board.guest.get(f"{module.sysfs}/light")) == 256
    assert_filled(module)


def test_it_waits_for_a_panel_but_no_longer_than_it_is_told(board):
    module, start = board.refit(COLOUR, probe=False), board.guest.now
    assert "open: No such file" in board.guest.attempt("painter spi0.0 120")[1]
    assert 120 * MS <= board.guest.now - start < 200 * MS
    with painting(board, f"spi0.0 -1 fill {ORANGE} stay"):
        assert board.probe(module.sysfs)
        board.guest.sleep(0.2)
        assert_filled(module)


def test_a_panel_with_no_sensor_says_so_at_once_and_a_bad_level_is_refused(board):
    board.refit(COLOUR)
    assert "sensor: No such device" in board.guest.attempt("painter spi0.0 -1")[1]
    assert "light: Invalid argument" in board.guest.attempt("painter spi0.0 0 light 257")[1]


@pytest.mark.parametrize("line, neighbour, name", [(TOUCH, OTHER, "-"), (OTHER, TOUCH, "spi1.0")])
def test_touches_come_from_the_panels_own_sensor_in_pixels(board, line, neighbour, name):
    module = board.refit(line, "rotate=90,sizex=1024,sizey=512")
    with painting(board, f"{name} 0"):
        board.touch(board[neighbour], report(Finger(0, 50, 50, DOWN)), report())
        board.touch(module, report(Finger(0, 0, 511, DOWN)), report(Finger(0, 1023, 80)), report())
        board.guest.sleep(0.1)
        assert np.argwhere(module.chip.picture()[..., 0]).tolist() == [[10, 127], [63, 0]]
