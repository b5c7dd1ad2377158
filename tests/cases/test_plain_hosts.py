# SPDX-License-Identifier: GPL-2.0-only
"""Hosts unlike a Raspberry Pi's: bit-banged buses with no clock, and pins on an expander"""

import pytest

from clients.fbdev import Framebuffer
from clients.video import check_that_other_tasks_run
from rig.board import CONTROLS, Board
from rig.modules import side_by_side

SPI, THREE_WIRE, I2C = LINES = [
    "nhd-ssd1351,width=128,height=64", "nhd-ssd1322,width=64,height=16,3wire",
    "nhd-ssd1333-i2c,width=32,height=16"]


def make_plain(tree):
    tree.labelled("gpio").properties["can-sleep"] = b""
    for node in tree.walk():
        if node.properties.get("compatible") in (b"nhd-oled,spi\0", b"nhd-oled,i2c\0"):
            del node.properties["clocks"]


@pytest.fixture(scope="module")
def board():
    with Board(side_by_side(LINES), edit=make_plain) as board:
        board.guest.put(f"{CONTROLS}/bit_banged", 1)
        yield board


@pytest.mark.parametrize("line", LINES)
def test_frames_are_exact_and_the_core_clock_is_left_alone(board, line, random):
    board.set_idle(True)
    with Framebuffer(board, board[line]) as fb:
        for _ in range(2):
            fb.show(fb.noise(random))
            fb.assert_on_glass()
    board.set_idle(False)
    assert board.core_requests == 0


def test_other_tasks_run_during_a_frame(board, random):
    check_that_other_tasks_run(board, board[SPI], random)
