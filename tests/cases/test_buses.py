# SPDX-License-Identifier: GPL-2.0-only
"""Every way of wiring a module"""

from itertools import permutations

import pytest

from clients import pictures
from clients.evdev import Touchscreen
from clients.fbdev import Framebuffer
from clients.kms import Card
from clients.video import check_that_other_tasks_run
from models.events import MS, US
from models.ft5426 import Finger, report
from rig import fdt
from rig.board import Board
from rig.marks import only_on


def draw_and_check(board, module, random):
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        fb.assert_on_glass()
        for width in range(1, 10):
            fb.show(pictures.noise(random, width, 1), 3, 5 * width)
            fb.assert_on_glass()


def set_on(label, name, value):
    return lambda tree: tree.labelled(label).properties.update({name: value})


class TestSpi:
    """SPI1 has 9-bit words, like a Raspberry Pi 5's."""
    LINES = ["nhd-12864wd,spi0-0,dc_pin=40,reset_pin=41",
             "nhd-12896asc3,spi0-1,dc_pin=42,reset_pin=43",
             "nhd-12864wd,spi1-0,dc_pin=44,reset_pin=45",
             "nhd-12896asc3,spi1-2,dc_pin=46,reset_pin=47",
             "nhd-160128b,spi2-1,speed=20000000"]

    @pytest.fixture(scope="class")
    def board(self):
        with Board(self.LINES, edit=set_on("spi1", "nine-bit-words", b"")) as board:
            board.clock_warnings = board.take_warnings("20000000, above the datasheet's 10000000")
            board.modules[-1].chip.violations.clear()
            yield board

    @pytest.mark.parametrize("limit", [65532, 61, 2])
    @pytest.mark.parametrize("parameters", ["", "3wire"])
    @pytest.mark.parametrize("line", LINES[:4])
    def test_frames_are_exact_within_the_hosts_limit(self, board, line, parameters, limit, random):
        host = line.split(",")[1][:4]
        if limit == 2 and "asc3" in line:
            limit = 4096
        module = board.refit(line, parameters,
                             edit=set_on(host, "max-transfer-size", fdt.cells(limit)))
        draw_and_check(board, module, random)
        transfers = module.display.transfers
        assert max(len(transfer.data) for transfer in transfers) <= limit
        assert {(each.detail, each.hz) for each in transfers} == {
            (9 if parameters and host == "spi1" else 8, 4500000 if "asc3" in line else 10000000)}

    def test_panels_on_one_bus_and_on_two_are_drawn_at_once(self, board, random):
        screens = [Framebuffer(board, board.refit(line)) for line in self.LINES[:4]]
        for fb in screens:
            fb.show(fb.noise(random))
            fb.module.display.transfers.clear()
        # The drawing outruns both buses, and lasts for several of the slowest panel's frames.
        for _ in range(15):
            for fb in screens:
                fb.store(fb.noise(random))
            board.guest.sleep(0.02)
        for fb in screens:
            with fb:
                fb.sync()
                fb.assert_on_glass()
        for one, other in permutations([fb.module.display.transfers for fb in screens], 2):
            assert any(one[0].time < each.time < one[-1].time for each in other)

    def test_a_clock_above_the_datasheets_is_honoured_with_one_warning(self, board, random):
        module = board.modules[-1]
        draw_and_check(board, module, random)
        board.unbind(module.sysfs)
        assert len(board.clock_warnings) == 1
        assert set(module.chip.violations) == {"the clock is too fast: 20000000 Hz"}
        module.chip.violations.clear()

    @pytest.mark.parametrize("line", LINES[:2])
    def test_a_board_with_no_reset_line(self, board, line, random):
        module = board.refit(line, "noreset", probe=False)
        for code, parameters in ((0xa1, b"\x11"), (0xa7, b""), (0xfd, b"\x16")):
            module.chip.command(code)
            module.chip.data(parameters)
        assert board.probe(module.sysfs)
        draw_and_check(board, module, random)

    def test_reset_pulses_low_and_stays_high(self, board, random):
        module = board.refit(self.LINES[0])
        draw_and_check(board, module, random)
        assert [level for _, level in module.display.reset_edges] == [False, True]


class TestSlowI2c:
    @pytest.fixture(scope="class")
    def board(self):
        with Board(["nhd-160128b-i2c,addr=0x3d", "nhd-12864wd-ctp,dc_pin=40,reset_pin=41"],
                   i2c_hz=100_000) as board:
            yield board

    def test_no_drm_time_out_fires_at_100_khz(self, board, random):
        with Card(board, board.refit("nhd-160128b-i2c")) as card:
            frames = [pictures.noise(random, card.width, card.height) for _ in range(3)]
            buffers = [card.buffer(frame) for frame in frames]
            card.set_mode(buffers[0])
            card.start_flip(buffers[1])
            card.set_mode(buffers[2])
            assert card.wait_for_flip() == buffers[1].id
            pictures.assert_shows(card.module, frames[2])
            card.flip(buffers[0])
            assert card.last_flip.time > card.module.display.transfers[0].time + 20_000 * MS
        assert not board.take_warnings("timed out|timeout")

    def test_touch_gets_its_turn_during_a_frame(self, board, random):
        with Framebuffer(board, board.refit("nhd-160128b-i2c")) as fb, \
                Touchscreen(board, board.modules[1]) as touch:
            fb.store(fb.noise(random))
            board.guest.sleep(1)
            start = board.guest.now
            assert touch.after(report(Finger(0, 9, 9))) == {0: (9, 9)} and not fb.module.chip.lit
            assert touch.module.sensor.transfers[-1].time - start < 50 * MS
            touch.after(report())
            fb.sync()
            fb.assert_on_glass()


def test_i2c_messages_fit_an_adapter_with_a_limit(random):
    with Board(["nhd-160128b-i2c,i2c0"],
               edit=set_on("i2c0", "max-transfer-size", fdt.cells(32))) as board:
        draw_and_check(board, board.modules[0], random)
        assert max(len(each.data) for each in board.modules[0].display.transfers) == 31


@pytest.mark.parametrize("line", ["nhd-12864wd-parallel,touch", "nhd-160128b-parallel,bpp=16"])
def test_parallel_buses_keep_the_datasheets_timing(line, random):
    with Board([line]) as board:
        for parameters in ("", "6800,strobe_pin=40,cs_pin=41,d3_pin=42"):
            module = board.refit(line, parameters)
            draw_and_check(board, module, random)
            assert module.display.data_line_changes <= module.display.bytes_latched + 8
        if module.sensor:
            with Touchscreen(board, module) as touch:
                assert touch.after(report(Finger(0, 9, 9))) == {0: (9, 9)}
        else:
            check_that_other_tasks_run(board, module, random)
        board.guest.run(f"rmmod {module.driver}")
        assert not module.chip.lit


@only_on("6.12", because="only the overlays differ from the 160x128 glass's")
def test_the_176x176_glass_on_i2c_and_on_a_parallel_bus(random):
    with Board(["nhd-176176b-i2c,65k", "nhd-176176b-parallel,65k"]) as board:
        for module in board.modules:
            with Framebuffer(board, module) as fb:
                fb.show(fb.noise(random))
                fb.assert_on_glass()
                assert module.chip.registers[0xc1] == (0x3c, 0x39, 0x43)


class TestTearingEffect:
    @pytest.fixture(scope="class")
    def board(self):
        with Board(["nhd-160128b,te_pin=40"]) as board:
            yield board

    @pytest.mark.parametrize("parameters, level", [("", 1), ("te_falling", 0)])
    def test_large_writes_start_on_the_edge(self, board, parameters, level, random):
        with Framebuffer(board, board.refit("nhd-160128b", parameters)) as fb:
            fb.show(fb.noise(random))
            edges, transfers = board.watch(40), fb.module.display.transfers
            board.toggle(40, 10**6, 7000)
            for _ in range(5):
                transfers.clear()
                fb.show(fb.noise(random))
                assert any(0 < transfers[0].time - time < 500 * US
                           for time, after in edges if after == level)
                fb.assert_on_glass()
            board.toggle(40, 0)
            fb.show(pictures.noise(random, 5, 5))
            fb.assert_on_glass()

    def test_a_line_that_never_moves_costs_one_warning(self, board, random):
        with Framebuffer(board, board.refit("nhd-160128b")) as fb:
            for _ in range(4):
                fb.show(fb.noise(random))
                fb.assert_on_glass()
        assert len(board.take_warnings("te-gpios does not move")) == 1

    def test_a_line_that_has_stood_still_is_used_again_once_it_moves(self, board, random):
        with Framebuffer(board, board.refit("nhd-160128b", "refresh=0")) as fb:
            for _ in range(2):
                fb.show(fb.noise(random))
            assert board.take_warnings("te-gpios does not move")
            edges, transfers = board.watch(40), fb.module.display.transfers
            board.toggle(40, 10**6, 7000)
            board.guest.sleep(0.1)
            for _ in range(3):
                transfers.clear()
                fb.show(fb.noise(random))
                assert any(0 < transfers[0].time - time < 500 * US for time, up in edges if up)
            board.toggle(40, 0)
