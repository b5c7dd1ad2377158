# SPDX-License-Identifier: GPL-2.0-only
"""Panels that share D/C, reset or a bus"""

from contextlib import ExitStack, contextmanager
from itertools import permutations

import pytest

from clients.fbdev import Framebuffer
from rig import fdt
from rig.board import Board
from rig.marks import only_on
from rig.modules import Fitting

ERRORS = "cannot update the panel|SPI transfer failed|spi_master|spi[01]: |callbacks suppressed"
RESET = 25


@contextmanager
def lit(board, modules, random):
    with ExitStack() as stack:
        screens = [stack.enter_context(Framebuffer(board, module)) for module in modules]
        for fb in screens:
            fb.show(fb.noise(random))
        yield screens


def draw_at_once(board, screens, random, rounds=3):
    for _ in range(rounds):
        for fb in screens:
            fb.store(fb.noise(random))
        board.guest.sleep(0.02)
    for fb in screens:
        fb.sync()
        fb.assert_on_glass()


def assert_right_within_a_second(board, screens):
    board.guest.sleep(1)
    for fb in screens:
        fb.assert_on_glass()


class TestOneDcAndOneReset:
    """The first three are on one bus, and the fourth on another. The fifth shares only reset."""
    LINES = ["nhd-128128,spi1-0", "nhd-12864wd,spi1-1,vdd_pin=60,vcc_pin=61", "nhd-160128b,spi1-2",
             "nhd-12896asc3,spi0-0", "nhd-25664,spi0-1,3wire"]

    @pytest.fixture(scope="class")
    def board(self):
        with Board([f"{line},refresh=0" for line in self.LINES]) as board:
            yield board

    def test_all_are_exact_while_drawn_at_once(self, board, random):
        with lit(board, board.modules, random) as screens:
            for fb in screens:
                fb.module.display.transfers.clear()
            draw_at_once(board, screens, random, 6)
        for one, other in permutations([module.display.transfers for module in board.modules], 2):
            assert any(one[0].time < each.time < one[-1].time for each in other)

    def test_they_may_come_and_go_in_any_order(self, board, random):
        for module in board.modules:
            board.unbind(module.sysfs)
        bound = []
        for index in (2, 0, 1, 2, 2, 0, 3, 1, 4, 0, 1):
            module = board.modules[index]
            with lit(board, [each for each in bound if each is not module], random) as screens:
                if module in bound:
                    board.unbind(module.sysfs)
                    bound.remove(module)
                    assert not module.chip.lit
                else:
                    assert board.probe(module.sysfs)
                    bound.append(module)
                assert_right_within_a_second(board, screens)
        assert len(bound) == len(board.modules)

    def test_blanking_and_a_passing_error_do_not_disturb_the_others(self, board, random):
        with lit(board, board.modules[:3], random) as screens:
            resets = board.watch(RESET)
            for fb in screens:
                fb.blank(4)
                assert_right_within_a_second(board, [each for each in screens if each is not fb])
                fb.blank(0)
                board.fail_transfers(1, after=3, percent=50, select_pin=fb.module.display.cs)
                for each in screens:
                    each.store(each.noise(random))
                assert_right_within_a_second(board, screens)
        assert not resets and len(board.take_warnings("cannot update the panel")) == 3
        board.take_warnings(ERRORS)

    def test_a_panel_that_keeps_failing_resets_the_others_once_and_when_blanked(self, board,
                                                                                random):
        with lit(board, board.modules[:3], random) as (first, failing, last):
            resets = board.watch(RESET)
            board.fail_transfers(10**6, select_pin=failing.module.display.cs)
            failing.show(failing.noise(random))
            for _ in range(8):
                # The others blink at the reset, which may come just after any of these frames.
                for fb in first, last:
                    fb.store(fb.noise(random))
                assert_right_within_a_second(board, [first, last])
            board.guest.sleep(60)
            draw_at_once(board, [first, last], random)
            assert len(resets) == 2
            failing.blank(4)
            assert len(resets) == 4 and not failing.module.chip.panel_supplied
            assert_right_within_a_second(board, [first, last])
            board.fail_transfers(0)
            failing.blank(0)
            board.guest.sleep(2)
            assert_right_within_a_second(board, [first, failing, last])
        board.take_warnings(ERRORS)

    def test_all_come_back_after_a_suspend(self, board, random):
        with lit(board, board.modules, random) as screens:
            board.suspend()
            assert_right_within_a_second(board, screens)

    def test_no_panel_waits_for_anothers_whole_frame(self, board, random):
        """The large panel's frame takes 49 ms."""
        with lit(board, board.modules[1:3], random) as (small, large):
            large.store(large.noise(random))
            board.guest.sleep(0.015)
            small.show(~small.picture[:1])
            large.sync()
        assert small.module.display.transfers[-1].end < large.module.display.transfers[-1].time

    @pytest.mark.parametrize("index", [2, 4], ids=["4-wire", "3-wire"])
    def test_no_transfer_times_out_while_the_core_clock_is_low(self, board, index, random):
        with lit(board, board.modules[index:index + 1], random) as (fb,):
            board.limit_core(5)
            fb.show(fb.noise(random))
            board.limit_core(100)
            fb.assert_on_glass()

    @pytest.mark.parametrize("name, pin, flags, message", [
        ("dc", RESET, 1, "dc-gpios is already in use as reset-gpios"),
        ("reset", RESET, 0, "reset-gpios is shared, but its flags differ")])
    def test_sharing_that_cannot_work_is_named(self, board, name, pin, flags, message, random):
        def edit(tree):
            tree.at("spi1/display@0").properties[f"{name}-gpios"] = fdt.cells(
                tree.labelled("gpio").cell("phandle"), pin, flags)

        with lit(board, board.modules[1:3], random) as screens:
            assert not board.is_bound(board.refit(self.LINES[0], edit=edit).sysfs)
            assert board.take_warnings(message) and board.take_warnings("failed with error")
            assert_right_within_a_second(board, screens)


class TestOtherWirings:
    """The second panel's /RES is on the first one's pin, which the driver is not told."""
    FIRST, SECRET = "nhd-128128", "nhd-128128,spi0-1,noreset"

    @pytest.fixture(scope="class")
    def board(self):
        with Board([self.FIRST, Fitting(f"{self.SECRET},dc_pin=40", secret_reset=True),
                    "nhd-ssd1351-parallel,width=64,height=32,reset_pin=41",
                    "nhd-12864wd-ctp,spi1-0,reset_pin=42,touch_reset_pin=42",
                    "nhd-128128,spi1-1,speed=500000,reset_pin=43"],
                   load=False) as board:
            # Nothing tells the second panel's driver to wait for the first one's reset.
            board.guest.put("/sys/bus/spi/drivers_autoprobe", 0)
            board.guest.run("modprobe -a ssd1351 ssd1322")
            assert all(board.probe(module.sysfs) for module in board.modules)
            # The sensor is wired wrongly on purpose, and finds the panel's pulse too short.
            board.modules[3].sensor.violations.clear()
            yield board

    def test_a_panel_with_noreset_survives_all_that_resets_another(self, board, random):
        first, second = board.modules[:2]
        with lit(board, [first, second], random) as screens:
            board.fail_transfers(1)
            screens[0].show(screens[0].noise(random))
            assert_right_within_a_second(board, screens)
        with lit(board, [second], random) as screens:
            resets = board.watch(RESET)
            board.unbind(first.sysfs)
            assert board.probe(first.sysfs) and resets
            assert_right_within_a_second(board, screens)
        board.take_warnings(ERRORS)

    def test_a_parallel_panel_shares_dc_with_one_on_spi(self, board, random):
        with lit(board, board.modules[:3:2], random) as screens:
            draw_at_once(board, screens, random)

    def test_a_slow_panel_gets_its_frames_on_a_slow_core(self, board, random):
        board.limit_core(40)
        with lit(board, board.modules[4:], random) as (fb,):
            fb.assert_on_glass()
            assert {transfer.hz for transfer in fb.module.display.transfers[-9:]} == {200_000}

    def test_a_sensor_cannot_have_a_panels_reset_line(self, board):
        resets = board.watch(42)
        board.guest.run("modprobe ft5426")
        assert not board.is_bound(board.modules[3].sensor_sysfs) and not resets
        assert board.take_warnings("ft5426.*(cannot get reset-gpios|reset-gpios cannot be shared)")
        board.take_warnings("failed with error")


@only_on("6.12", because="the SPI core gives out chip selects alike on every kernel")
def test_a_third_panel_on_spi0_has_its_chip_select_on_any_pin(random):
    with Board(["nhd-128128", "nhd-25664,cs_pin=22", "nhd-160128b,spi0-1"]) as board, \
            lit(board, board.modules, random) as screens:
        assert board.modules[1].device == "spi0.2"
        draw_at_once(board, screens, random)


def test_a_panel_without_its_supply_is_held_in_reset_beside_one_with_noreset(random):
    with Board(["nhd-128128,spi0-1,noreset", "nhd-25664,vdd_pin=60"]) as board, \
            lit(board, board.modules[:1], random) as screens:
        resets, supply = board.watch(RESET), board.watch(60)
        board.unbind(board.modules[1].sysfs)
        assert resets[-1][1] == supply[-1][1] == 0 and resets[-1][0] < supply[-1][0]
        assert board.probe(board.modules[1].sysfs)
        assert_right_within_a_second(board, screens)
