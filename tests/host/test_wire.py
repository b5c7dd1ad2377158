# SPDX-License-Identifier: GPL-2.0-only
"""nhd_oled's model of the controllers, judged by the tests' own models on the same bytes"""

import warnings
import weakref
from dataclasses import replace

import numpy as np
import pytest

from clients import pictures
from desk import inside
from desk.desk import DRIVERS, Desk
from nhd_oled.wire import display as display_module
from nhd_oled.wire.display import Display
from nhd_oled.wire.guess import check_chip
from nhd_oled.wire.watchdog import Watchdog
from rig import glasses


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """The cases say when time passes, in place of the watchdog's thread."""
    for replacement in inside.replacements(tmp_path):
        monkeypatch.setattr(*replacement)
    monkeypatch.setattr(Watchdog, "start", lambda self, look: True)
    monkeypatch.setattr(display_module, "_displays", type(display_module._displays)())
    return Desk(tmp_path)


class Pair:
    """Both models after a reset and the driver's set-up, with all of RAM black"""

    def __init__(self, panel, bonding=None):
        self.panel, self.judge = panel, panel.chip_type(bonding or panel.bonding)
        self.ours, glass = Display(panel.name, wait=False), panel.glass
        self.remap = glass["remap"] | 0x40 * (not panel.is_grey)
        self.ours.reset()
        self.send(0xfd, 0xb1 if 0xb1 in self.judge.SYNTAX[0xfd][0] else 0x12)
        self.set_remap(self.remap)
        self.send(self.judge.MULTIPLEX, glass["multiplex"] - 1)
        self.send(0xa2, glass["com_offset"])
        self.send(0xa1, -glass["top_line"] % self.judge.ROWS)
        self.write(bytes(self.judge.ROWS * self.judge.COLUMNS * self.judge.cell_bytes()))
        self.send(0xaf)
        self._frames = 0
        self.new_frames()

    def data(self, values):
        self.judge.data(bytes(values))
        self.ours.data(values)

    def send(self, code, *values):
        codes = [code] if self.judge.PARAMETERS_ARE_DATA else [code, *values]
        for each in codes:
            self.judge.command(each)
            self.ours.commands([each])
        if self.judge.PARAMETERS_ARE_DATA:
            self.data(values)

    def set_remap(self, remap):
        self.remap = remap
        self.send(0xa0, *remap.to_bytes(2, "little")[:len(self.judge.SYNTAX[0xa0])])

    def write(self, values, columns=None, rows=None):
        for code, ends in ((0x15, columns), (0x75, rows)):
            if ends:
                self.send(code, *ends)
        if self.judge.PARAMETERS_ARE_DATA:
            self.send(0x5c)
        self.data(values)

    def noise(self, random, cells):
        most = 64 if self.judge.cell_bytes() == 3 else 256
        return random.integers(0, most, cells * self.judge.cell_bytes(), np.uint8).tobytes()

    def fill(self, random, rows):
        """Noise across the glass, in these rows of RAM"""
        first, count = self.columns()
        self.write(self.noise(random, count * len(rows)), (first, first + count - 1),
                   (rows[0], rows[-1]))

    def columns(self):
        glass = self.panel.glass
        return glass["first_column"], glass["width"] // glass["column_pixels"]

    def new_frames(self):
        before, self._frames = self._frames, len(self.panel.requests("frame"))
        return self._frames - before

    def wait(self, ticks):
        for tick in range(1, ticks + 1):
            if not self.ours._look(tick):
                break

    def assert_same(self):
        """The driver inverts, and darkens the glass."""
        last = {name: value for name, value, *_ in self.panel.requests(
            "set_dark", "set_inverse")}
        levels = self.panel.requests("set_level", "reset_level", "set_currents")
        assert self.judge.lit == (not last["set_dark"] and levels[-1] != ("set_level", 0))
        if self.judge.lit:
            assert self.judge.inverted == last["set_inverse"]
            mode, self.judge.display_mode = self.judge.display_mode, (
                self.judge.NORMAL if self.judge.inverted else self.judge.display_mode)
            # Where a pixel's two segments differ, the models may round their mean differently.
            slack = self.panel.glass["column_pixels"] < self.judge.SEGMENTS // self.judge.COLUMNS
            assert np.abs(self.panel.picture().astype(int) - self.judge.picture()).max() <= slack
            self.judge.display_mode = mode


def any_glass(desk, driver, random):
    if driver == "ssd1362":
        panel = desk.panel(driver, glass={"remap": 0xc3})
        return Pair(panel, replace(panel.bonding, swapped_segments=True))
    bonding, given = glasses.at_random(f"nhd-{driver}", random)
    bits = {"reverse_columns": 0x02, "reverse_nibbles": 0x04, "reverse_scan": 0x10,
            "com_split": 0x20, "dual_com": 0x1000}
    glass = {name: given[name] for name in ("width", "height", "first_column", "multiplex",
                                            "com_offset", "top_line")}
    glass["remap"] = (0x100 if driver == "ssd1322" else 0x04) | sum(
        bit for name, bit in bits.items() if given.get(name))
    if driver == "ssd1322":
        glass.update(column_pixels=4 // given["segments"], segments=given["segments"])
    return Pair(desk.panel(driver, glass=glass, bgr=bonding.blue_first),
                replace(bonding, supply_gpio=None))


def do_anything(pair, random):
    judge = pair.judge

    def ends(count):
        return sorted(map(int, random.integers(0, count, 2)))

    kind = random.choice(["window"] * 5 + ["more", "remap", "remap", "line", "offset", "lines",
                                           "mode", "sleep", "part", "lock"])
    if kind == "window":
        columns, rows = ends(judge.COLUMNS), ends(judge.ROWS)
        cells = (columns[1] - columns[0] + 1) * (rows[1] - rows[0] + 1)
        values = pair.noise(random, int(random.choice([cells, cells, 2 * cells + 3, cells // 2])))
        cuts = sorted(random.integers(0, len(values) + 1, 3))
        pair.write(b"", *[(columns, rows), (columns, None), (None, rows)][random.integers(3)])
        for start, end in zip([0, *cuts], [*cuts, len(values)]):
            pair.data(values[start:end])
    elif kind == "more":
        pair.write(pair.noise(random, int(random.integers(1, 999))))
    elif kind == "remap":
        bits = {"SSD1362": [1, 2, 4, 0x10, 0x80], "SSD1363": [1, 2, 0x10],
                "SSD1322": [1, 2, 4, 0x10]}.get(type(judge).__name__, [1, 2, 4, 0x10, 0xc0])
        pair.set_remap(pair.remap ^ int(random.choice(bits)))
    elif kind in ("line", "offset"):
        pair.send(0xa1 if kind == "line" else 0xa2, int(random.integers(judge.ROWS)))
    elif kind == "lines":
        pair.send(judge.MULTIPLEX, int(random.integers(15, judge.ROWS // 2)))
    elif kind == "mode":
        pair.send(int(random.choice([0xa4, 0xa5, 0xa6, 0xa7, *[judge.NORMAL] * 4])))
    elif kind == "sleep":
        pair.send(int(random.choice([0xae, 0xaf, 0xaf])))
    elif kind == "part" and judge.PARTIAL:
        pair.send(*[(0xa8, *ends(judge.ROWS)), (0xa9,)][random.integers(2)])
    elif kind == "part" and 0xa3 in judge.SYNTAX:
        fixed = int(random.integers(32))
        pair.send(0xa3, fixed, int(random.integers(1, 65 - fixed)))
    elif kind == "lock":
        for words in (0xfd, 0x16), (0xa5,), (0xfd, 0x12):
            pair.send(*words)


@pytest.mark.parametrize("driver, seed", [
    *((driver, 0) for driver in DRIVERS), ("ssd1362", 1),
    *((driver, seed) for driver in ("ssd1322", "ssd1351", "ssd1333") for seed in range(1, 7))])
def test_any_commands_give_the_chips_picture(desk, random, driver, seed):
    pair = any_glass(desk, driver, random) if seed else Pair(desk.panel(driver))
    pair.write(pair.noise(random, pair.judge.ROWS * pair.judge.COLUMNS))
    for _ in range(120):
        do_anything(pair, random)
        pair.ours.flush()
        pair.assert_same()


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_reset_darkens_the_glass_and_keeps_only_ram(desk, random, driver):
    pair = Pair(desk.panel(driver))
    pair.write(pair.noise(random, pair.judge.ROWS * pair.judge.COLUMNS))
    for words in (0xa1, 9), (0x15, 3, 9), (0xa7,):
        pair.send(*words)
    pair.judge.reset()
    pair.ours.reset()
    pair.assert_same()
    pair.set_remap(pair.remap)
    pair.send(0xa2, 5)  # An SSD1351 is deaf to this now.
    pair.write(pair.noise(random, 999))
    pair.send(0xaf)
    pair.assert_same()
    assert pair.panel.picture().any()


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize("piece", [1, 4096, 10**6])
def test_a_whole_picture_is_one_frame_and_needs_no_pause(desk, random, driver, piece):
    pair = Pair(desk.panel(driver))
    (first, count), height = pair.columns(), pair.panel.glass["height"]
    values = pair.noise(random, count * height)
    pair.write(b"", (first, first + count - 1), (0, height - 1))
    for start in range(0, len(values), piece):
        pair.ours.data(values[start:start + piece])
        assert pair.ours._look(1) or start + piece >= len(values)
    pair.judge.data(values)
    assert pair.new_frames() == 1
    pair.assert_same()


def test_a_picture_that_comes_row_by_row_is_one_frame(desk, random):
    pair = Pair(desk.panel("ssd1351"))
    for row in range(128):
        pair.fill(random, [row])
    assert pair.new_frames() == 1
    pair.assert_same()


def test_a_page_out_of_sight_is_one_frame_when_the_start_line_moves(desk, random):
    pair = Pair(desk.panel("ssd1322"))
    for top in 64, 0, 64:
        pair.fill(random, range(top, top + 64))
        pair.wait(9)
        assert pair.new_frames() == 0
        pair.send(0xa1, top)
        assert pair.new_frames() == 1
        pair.assert_same()


def test_small_windows_are_a_frame_when_one_comes_again_or_at_a_pause(desk, random):
    pair = Pair(desk.panel("ssd1351"))
    for top in 3, 19, 40:
        pair.fill(random, range(top, top + 8))
    first = pair.judge.picture()
    assert pair.new_frames() == 0
    pair.fill(random, range(3, 11))
    assert pair.new_frames() == 1
    pictures.assert_equal(pair.panel.picture(), first)
    pair.wait(2)
    assert pair.new_frames() == 1
    pair.assert_same()


def test_a_few_pixels_that_come_again_and_again_are_not_a_frame_each_time(desk, random):
    pair = Pair(desk.panel("ssd1351"))
    for place in 50 * [(0, 0), (127, 127)]:
        pair.write(pair.noise(random, 1), place, place)
    assert pair.new_frames() <= 2
    pair.wait(2)
    pair.assert_same()


def test_half_a_window_is_shown_after_a_longer_pause(desk, random):
    pair = Pair(desk.panel("ssd1351"))
    pair.write(pair.noise(random, 300), (0, 127), (0, 127))
    pair.wait(2)
    assert pair.new_frames() == 0
    pair.wait(9)
    pair.assert_same()


def test_a_program_that_never_pauses_is_shown_all_the_same(desk, random):
    pair = Pair(desk.panel("ssd1351"))
    for tick in range(1, 5):
        pair.fill(random, [tick])
        pair.ours._look(tick)
    pair.assert_same()


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_program_draws_over_what_the_one_before_has_left(desk, random, driver):
    pair = Pair(desk.panel(driver))
    pair.fill(random, range(pair.panel.glass["height"]))
    pair.ours = Display(pair.panel.name, wait=False)
    pair.fill(random, range(5, 9))
    pair.ours.flush()
    pair.assert_same()


def test_what_was_left_does_not_cover_a_page_that_is_drawn_in_the_dark(desk, random):
    pair = Pair(desk.panel("ssd1322"))
    pair.fill(random, range(64))
    pair.ours = Display(pair.panel.name, wait=False)
    pair.send(0xae)
    pair.fill(random, range(64, 128))
    for words in (0xa1, 64), (0xaf,), (0xa1, 32):
        pair.send(*words)
    pair.assert_same()


@pytest.mark.parametrize("driver, commands, wanted", [
    ("ssd1322", [(0xc1, 71), (0xc7, 3)], ([71], 3, None)),
    ("ssd1351", [(0xc7, 9)], ([0x8a, 0x51, 0x8a], 9, None)),
    ("ssd1333", [(0xc7, 0), (0xc1, 4, 5, 6), (0xbb, 7)], ([4, 5, 6], 0, 7)),
    ("ssd1353", [(0x81, 9), (0x83, 7), (0x87, 2), (0xbb, 0x3e)], ([9, 0x80, 7], 2, 0x3e)),
    ("ssd1362", [(0x81, 9), (0xbc, 4)], ([9], None, 4)),
    ("ssd1363", [(0xc1, 9)], ([9], None, None))])
def test_a_programs_own_currents_reach_the_driver_exactly(desk, driver, commands, wanted):
    pair = Pair(desk.panel(driver))
    assert not pair.panel.requests("set_currents")
    for words in commands:
        pair.send(*words)
    assert pair.panel.requests("set_currents")[-1][1:] == wanted


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("driver", DRIVERS)
def test_no_bytes_make_the_model_raise(desk, random, driver):
    """Most commands are the chip's own, with too few or too many parameters of any value."""
    panel = desk.panel(driver)
    ours, log = Display(panel.name, wait=False), []
    codes = [*ours.model.chip.counts, *[0x15, 0x75, 0x5c, 0xa0] * 3, 0x00, 0xff]
    for _ in range(1500):
        values = random.bytes(int(random.choice([0, 1, 1, 2, 2, 3, 70, 999])))
        log += [(False, bytes([random.choice(codes)]) + values[:random.integers(3)]),
                (True, values)]
        ours.commands(log[-2][1])
        ours.data(values)
        if not (chance := random.integers(40)):
            ours.reset()
        elif chance < 4:
            ours.flush()
            check_chip(ours.panel, log[-40:], None)
    assert len(panel.requests("frame")) > 20


def test_pixels_end_a_command_that_lacks_its_last_parameter(desk):
    pair = Pair(desk.panel("ssd1362"))
    pair.ours.commands([0x15, 2])
    pair.ours.data([0xff])
    pair.ours.commands([0xa4])
    pair.ours.flush()
    assert np.argwhere(pair.panel.picture()[..., 0]).tolist() == [[0, 4], [0, 5]]


@pytest.mark.parametrize("driver", DRIVERS)
def test_what_another_process_draws_while_a_window_waits_is_kept(desk, random, driver):
    pair = Pair(desk.panel(driver))
    pair.fill(random, range(3, 9))
    first, pair.ours = pair.ours, Display(pair.panel.name, wait=False)
    pair.fill(random, range(20, 30))
    first.flush()
    pair.ours.flush()
    pair.assert_same()


def test_a_display_that_is_closed_and_dropped_is_freed_at_once(desk):
    ours = Display(desk.panel("ssd1351").name, wait=True)
    ours.commands([0xaf])
    ours.close()
    model = weakref.ref(ours.model)
    del ours
    assert model() is None


def said_in(caught):
    return [str(each.message) for each in caught if each.category is UserWarning]


def test_more_current_than_the_overlays_gets_one_warning_with_the_line(desk, recwarn):
    pair = Pair(desk.panel("ssd1351", contrast=138))
    for words in (0xae,), (0xc1, 200, 128, 200), (0xc7, 10), (0xaf,):
        pair.send(*words)
    assert not said_in(recwarn)
    for master in 13, 14:
        pair.send(0xc7, master)
    said, = said_in(recwarn)
    assert said.endswith("\ndtparam=contrast_a=175,contrast_c=175")


def test_what_the_driver_cannot_do_gets_one_warning(desk, recwarn):
    pair = Pair(desk.panel("ssd1351"))
    warnings.simplefilter("always")
    for words in 2 * [(0xb3, 0xf1), (0xbe, 5), (0xbe, 4), (0x9f,), (0xb9,)]:
        pair.send(*words)
    first, second = said_in(recwarn)
    assert "0xBE" in first and "Set vcomh" in first and "0x9F (start scrolling)" in second
