# SPDX-License-Identifier: GPL-2.0-only
"""What a Raspberry Pi's SPI host, and the other drivers on its bus, need of a panel"""

from contextlib import ExitStack

import pytest

from clients.fbdev import Framebuffer
from clients.video import playing
from models.events import MS
from rig.board import Board
from rig.modules import Fitting
from rig.tree import add_spi_device

FIRST, SECOND, THREE_WIRE = SHARING = [
    "nhd-160128b,spi1-0", "nhd-176176b,spi1-1,dc_pin=40", "nhd-25664,spi0-0,3wire"]
ODD_SPEEDS = [f"nhd-25664,{place},speed={hz}" for place, hz in (
    ("spi2-0", 1_000_000), ("spi2-1", 3_000_000), ("spi2-2", 4_567_000), ("spi3-0", 9_000_000),
    ("spi3-1", 32_000_000), ("spi4-0,3wire", 32_000_000))]
SPIDEV_BYTES = 4096


@pytest.fixture(scope="module")
def board():
    lines = [*(f"{line},speed=8000000" for line in SHARING), *ODD_SPEEDS]
    with Board([Fitting(f"{line},refresh=0", tolerated_hz=32_000_000) for line in lines],
               edit=lambda tree: add_spi_device(tree, "spi1", 2)) as board:
        board.take_warnings("above the datasheet's")
        board.guest.sleep(1)
        yield board


@pytest.mark.parametrize("way", ["sync", "async"])
@pytest.mark.parametrize("lines, device", [
    ([FIRST], "spi1.2"), ([FIRST, SECOND], "spi1.2"), ([THREE_WIRE], "spi0.1")],
    ids=["one panel", "two panels", "3-wire"])
def test_a_neighbour_is_never_refused_and_waits_for_two_pieces_of_each_panel_at_most(
        board, lines, device, way, random):
    """A piece takes 2 ms."""
    with ExitStack() as stack:
        for line in lines:
            stack.enter_context(playing(board, board[line], random))
        refused, longest_wait_ns = board.send_beside(device, way, 60)
    assert refused == 0
    # The sanitizers make it wait up to 6 ms for the processor, even on a bus of its own.
    for_processor = 6 * MS if board.guest.kernel.name == "debug" else 0
    assert MS < longest_wait_ns < (2 * len(lines) + 1) * 2 * MS + for_processor


@pytest.mark.parametrize("line", ODD_SPEEDS)
def test_at_any_speed_pieces_suit_dma_and_two_are_no_longer_than_one_of_spidev(board, line, random):
    """The host refuses a long transfer that is not aligned."""
    with Framebuffer(board, board[line]) as fb:
        fb.show(fb.noise(random))
        fb.assert_on_glass()
    assert 2 * max(len(each.data) for each in fb.module.display.transfers) <= SPIDEV_BYTES
