# SPDX-License-Identifier: GPL-2.0-only
"""Coming and going, time after time"""

import pytest

from clients.fbdev import Framebuffer
from rig.board import Board

CYCLES = 10


@pytest.fixture(scope="module")
def board():
    """The two panels share their reset line."""
    with Board(["nhd-12864wd-ctp", "nhd-160128b-i2c"]) as board:
        yield board


def still_works(board, random):
    for module in board.modules:
        assert all(map(board.is_bound, module.devices))
        with Framebuffer(board, module) as fb:
            fb.show(fb.noise(random))
            fb.assert_on_glass()


def test_bind_and_unbind(board, random):
    devices = [device for module in board.modules for device in module.devices]
    for cycle in range(CYCLES):
        if cycle % 10 == 0:
            still_works(board, random)
        for device in devices:
            board.unbind(device)
            assert board.probe(device)
    still_works(board, random)


def test_load_and_unload(board, random):
    # busybox cuts an alias at its first dot, and so has loaded this too.
    board.guest.attempt("rmmod ssd1351")
    for _ in range(CYCLES):
        board.guest.run("rmmod ssd1322 ssd1333 ssd13xx ft5426 && "
                        "modprobe -a ssd1322 ssd1333 ft5426")
    still_works(board, random)
