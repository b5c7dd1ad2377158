# SPDX-License-Identifier: GPL-2.0-only
"""A program has written the pins' registers, as RPi.GPIO and libbcm2835 do, and has ended."""

import pytest

from clients.fbdev import Framebuffer
from rig.board import Board

SMALL = "width=32,height=16"
SPI, NEIGHBOUR, PARALLEL = LINES = [
    f"nhd-ssd1322,{SMALL},shdn_pin=60", f"nhd-ssd1351,{SMALL},spi1-0",
    f"nhd-ssd1333-parallel,{SMALL},dc_pin=40,reset_pin=41"]
SELECT, DC, RESET, SHUTDOWN = 8, 24, 25, 60
PERIOD_S = 2
REFRESH = f"refresh={PERIOD_S}"
WARNINGS = "something else has changed its pins|cannot update the panel|callbacks suppressed"


@pytest.fixture(scope="module")
def board():
    with Board([f"{line},refresh=0" for line in LINES]) as board:
        yield board


def steal(board, changes):
    """What the model objects to at this very moment is the thief's doing."""
    board.check()
    for pin, way in changes.items():
        board.steal_pin(pin, way)
    board[SPI].chip.violations.clear()
    board.guest.sleep(0.001)


@pytest.mark.parametrize("draws", [True, False], ids=["drawn on", "left alone"])
@pytest.mark.parametrize("line, changes", [
    (SPI, {DC: "in"}), (SPI, {RESET: "in"}), (SPI, {RESET: "low"}), (SPI, {SELECT: "in"}),
    (SPI, {SHUTDOWN: "in"}), (SPI, dict.fromkeys((SELECT, DC, RESET), "in")),
    (PARALLEL, {12: "in"}), (PARALLEL, {22: "in", 27: "in", 40: "in"})], ids=str)
def test_the_panel_heals_at_its_next_frame_or_refresh(board, line, changes, draws, random):
    with Framebuffer(board, board.refit(line, "" if draws else REFRESH)) as fb:
        fb.show(fb.noise(random))
        steal(board, changes)
        if not draws:
            board.guest.sleep(PERIOD_S / 4)
            fb.assert_on_glass()
        fb.show(fb.noise(random))
        board.guest.sleep(0.1)
        fb.assert_on_glass()
    board.take_warnings(WARNINGS)


def test_a_panel_that_shares_the_pins_heals_as_after_noise(board, random):
    with Framebuffer(board, board.refit(SPI, REFRESH)) as fb, \
            Framebuffer(board, board.refit(NEIGHBOUR, REFRESH)) as other:
        for each in (fb, other):
            each.show(each.noise(random))
        steal(board, {DC: "in", RESET: "low"})
        board.guest.sleep(2 * PERIOD_S)
        for each in (fb, other):
            each.assert_on_glass()
    board.take_warnings(WARNINGS)


def test_a_rebind_takes_the_chip_select_back(board, random):
    board.unbind(board[SPI].sysfs)
    steal(board, {SELECT: "in"})
    assert board.probe(board[SPI].sysfs)
    with Framebuffer(board, board[SPI]) as fb:
        fb.show(fb.noise(random))
        fb.assert_on_glass()
    board.take_warnings(WARNINGS)
