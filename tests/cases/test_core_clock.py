# SPDX-License-Identifier: GPL-2.0-only
"""The buses of an idle Raspberry Pi are slow, unless the driver asks for the core clock."""

import pytest

from clients.fbdev import Framebuffer
from clients.kms import Card
from clients.pictures import noise
from clients.video import playing
from rig import fdt
from rig.board import Board
from rig.modules import side_by_side

SPI, THREE_WIRE, I2C, DECLINING = LINES = [
    "nhd-160128b", "nhd-25664,3wire", "nhd-ssd1333-i2c,width=160,height=32", "nhd-12864wd,noboost"]
HZ = {SPI: 10_000_000, THREE_WIRE: 10_000_000, I2C: 400_000, DECLINING: 10_000_000}
IDLE_SHARE = 0.4


def speeds(fb, random):
    """Those of a new frame's transfers, but for the first few, which do not wait for the clock"""
    fb.module.display.transfers.clear()
    fb.show(fb.noise(random))
    fb.assert_on_glass()
    transfers = fb.module.display.transfers
    return {each.hz for each in transfers[len(transfers) // 2:]}


class TestPi4:
    @pytest.fixture(scope="class")
    def board(self):
        with Board(side_by_side([f"{line},refresh=2" for line in LINES])) as board:
            board.set_idle(True)
            yield board

    @pytest.mark.parametrize("line", LINES[:3])
    def test_a_frame_has_the_full_clock_which_is_let_go_soon_after(self, board, line, random):
        with Framebuffer(board, board[line]) as fb:
            for _ in range(2):
                assert not board.core_is_held
                assert speeds(fb, random) == {HZ[line]}
                assert board.core_is_held
                board.guest.sleep(0.6)
        assert not board.core_is_held

    def test_so_has_a_kms_clients_frame(self, board, random):
        with Framebuffer(board, board[SPI]) as fb, Card(board, board[SPI]) as card:
            card.set_mode(card.buffer(fb.noise(random)))
            assert fb.module.display.transfers[-1].hz == HZ[SPI]
        board.guest.sleep(0.6)

    def test_the_refresh_the_light_and_an_unchanged_frame_ask_for_nothing(self, board, random):
        with Framebuffer(board, board[SPI]) as fb:
            fb.show(fb.noise(random))
            board.guest.sleep(0.6)
            requests, before = board.core_requests, len(fb.module.display.transfers)
            fb.show(fb.picture)
            board.set_brightness(fb.module, 200)
            board.guest.sleep(3)
            assert len(fb.module.display.transfers) > before + fb.height
            assert board.core_requests == requests
            board.set_brightness(fb.module, 256)

    @pytest.mark.parametrize("line", LINES[:3])
    @pytest.mark.parametrize("side, period_s", [(8, 0.2), (20, 1)], ids=["a cursor", "a clock"])
    def test_small_changes_with_pauses_ask_for_nothing(self, board, line, side, period_s, random):
        """The clock wipes its digits in a frame of their own."""
        with Framebuffer(board, board[line]) as fb:
            fb.show(fb.noise(random))
            board.guest.sleep(2)
            requests = board.core_requests
            for _ in range(5):
                if period_s == 1:
                    fb.show(0 * noise(random, side, side))
                fb.show(noise(random, side, side))
                board.guest.sleep(period_s)
            assert board.core_requests == requests

    @pytest.mark.parametrize("line", LINES[:3])
    def test_a_small_animation_gets_the_full_clock(self, board, line, random):
        with Framebuffer(board, board[line]) as fb:
            for _ in range(8):
                fb.show(noise(random, 16, 16))
                board.guest.sleep(0.03)
            assert fb.module.display.transfers[-1].hz == HZ[line]
        board.guest.sleep(0.6)

    def test_a_film_is_one_request_which_outlasts_another_panels(self, board, random):
        requests = board.core_requests
        with playing(board, board[SPI], random), Framebuffer(board, board[THREE_WIRE]) as other:
            other.show(other.noise(random))
            board.guest.sleep(1)
            assert board[SPI].display.transfers[-1].hz == HZ[SPI]
        board.guest.sleep(0.6)
        assert board.core_requests == requests + 2

    def test_a_film_that_began_on_a_busy_processor_keeps_the_clock(self, board, random):
        """The clock framework tells the firmware nothing while the rate is already right."""
        board.set_idle(False)
        with playing(board, board[SPI], random):
            board.set_idle(True)
            board.guest.sleep(0.4)
            assert board[SPI].display.transfers[-1].hz == HZ[SPI]
        board.guest.sleep(0.6)

    def test_noboost_asks_for_nothing(self, board, random):
        with Framebuffer(board, board[DECLINING]) as fb:
            assert speeds(fb, random) == {HZ[DECLINING] * IDLE_SHARE}

    def test_a_failing_bus_a_suspend_and_an_unbind_leave_nothing_held(self, board, random):
        with Framebuffer(board, board[SPI]) as fb:
            board.fail_transfers(1, after=6)
            fb.show(fb.noise(random))
            board.suspend()
            board.guest.sleep(1.5)
            assert not board.core_is_held
            fb.show(fb.noise(random))
            board.unbind(fb.module.sysfs)
            assert not board.core_is_held
        board.take_warnings("cannot update the panel|SPI transfer failed|spi_master|spi0: ")

    def test_a_rate_that_the_clock_cannot_have_is_named_and_does_no_harm(self, board, random):
        def edit(tree):
            tree.labelled("spi0").properties["clocks"] = fdt.cells(
                tree.labelled("too_fast").cell("phandle"))

        with Framebuffer(board, board.refit(THREE_WIRE, edit=edit)) as fb:
            assert speeds(fb, random) == {HZ[THREE_WIRE] * IDLE_SHARE}
        assert board.take_warnings("cannot raise the bus's clock to 600000000 Hz")


def test_a_late_clock_delays_nothing_and_is_used_once_it_is_there(random):
    def edit(tree):
        tree.labelled("firmware_clocks").properties["late"] = b""

    with Board([SPI], edit=edit) as board:
        board.set_idle(True)
        with Framebuffer(board, board[SPI]) as fb:
            assert speeds(fb, random) == {HZ[SPI] * IDLE_SHARE}
            board.change_property("/core", "late", None)
            assert board.probe("/sys/bus/platform/devices/core")
            board.guest.sleep(0.3)
            assert speeds(fb, random) == {HZ[SPI]}
        # Some kernels say this of any supplier that comes after a child node's device is bound.
        board.take_warnings("Failed to create device link")


def test_nothing_is_held_on_a_pi_5(random):
    """Its hosts divide a clock of their own, which is slower than the core ever is."""
    def edit(tree):
        tree.labelled("host_clock").set_cell("clock-frequency", 0, 200_000_000)
        tree.labelled("firmware_clocks").properties.update({
            "hosts-apart": b"", "least-hz": fdt.cells(500_000_000),
            "most-hz": fdt.cells(910_000_000)})

    with Board([SPI], edit=edit) as board, Framebuffer(board, board[SPI]) as fb:
        board.set_idle(True)
        assert speeds(fb, random) == {HZ[SPI]}
        assert board.core_requests == 0
