# SPDX-License-Identifier: GPL-2.0-only
"""The FT5426's reports, quirks included, as evdev events"""

import math
import re

import numpy as np
import pytest

from clients import evdev
from clients.evdev import Touchscreen
from clients.fbdev import Framebuffer
from models import ft5426
from models.events import Kind
from models.ft5426 import DOWN, UP, Finger, report
from rig import fdt
from rig.board import Board

WIRED, POLLED = "nhd-12864wd-ctp", "nhd-12864wd-ctp,poll"
BEYOND = "is beyond 128x64: set sizex and sizey"


@pytest.fixture(scope="module")
def board():
    with Board([WIRED, f"{POLLED},i2c0,spi0-1,dc_pin=40,reset_pin=41,touch_reset_pin=42"]) as board:
        yield board


@pytest.fixture(params=[WIRED, POLLED])
def touch(request, board):
    with Touchscreen(board, board.refit(request.param)) as touch:
        yield touch
        assert touch.after(report()) == {} and not touch.touching


def test_the_device_is_a_touchscreen_of_the_glass_size(board, touch):
    assert touch.name == "Newhaven FT5426 Touchscreen" and touch.is_direct
    assert touch.ranges == {evdev.X: (0, 127), evdev.Y: (0, 63), evdev.SLOT: (0, 9),
                            evdev.MT_X: (0, 127), evdev.MT_Y: (0, 63),
                            evdev.TRACKING_ID: (0, 65535)}
    assert "chip 0x54, firmware 0x01, vendor 0x79" in board.guest.run("dmesg")
    assert touch.module.sensor.resets == 1


def test_one_finger_also_moves_the_single_touch_axes(board, touch):
    assert touch.after(report(Finger(0, 100, 20, DOWN))) == {0: (100, 20)}
    assert touch.after(report(Finger(0, 127, 63))) == {0: (127, 63)}
    assert touch.touching and (touch.axes[evdev.X], touch.axes[evdev.Y]) == (127, 63)
    assert touch.contacts == 1


@pytest.mark.parametrize("place", [(23, 14), (20, 14), (0, 0)])
def test_each_new_contact_reports_both_axes(touch, place):
    """LVGL and pygame do not ask where the last finger was before they started."""
    touch.after(report(Finger(0, min(place[0], 20), place[1], DOWN)), report())
    touch.axes.update({evdev.X: -1, evdev.Y: -1})
    touch.slots[0].update({evdev.MT_X: -1, evdev.MT_Y: -1})
    assert touch.after(report(Finger(0, *place, DOWN))) == {0: place}
    assert (touch.axes[evdev.X], touch.axes[evdev.Y]) == place


def test_ten_fingers_keep_their_ids_in_any_order(board, touch):
    fingers = [Finger(n, 12 * n + 1, 6 * n + 2) for n in range(10)]
    for listed in (fingers, fingers[::-1], fingers[3::2]):
        assert touch.after(report(*listed)) == {f.id: (f.x, f.y) for f in listed}
    assert touch.contacts == 10


@pytest.mark.parametrize("count", [1, 2], ids=["uncounted", "counted"])
def test_an_up_record_may_stand_before_a_live_one(board, touch, count):
    touch.after(report(Finger(1, 50, 50)))
    lifted = Finger(0, 5, 5, UP)
    assert touch.after(report(lifted, Finger(1, 51, 52), count=count)) == {1: (51, 52)}


def test_a_finger_that_vanishes_is_released(board, touch):
    touch.after(report(Finger(0, 5, 5), Finger(1, 50, 50)))
    assert touch.after(report(Finger(1, 50, 50))) == {1: (50, 50)}


def test_the_position_in_an_up_record_is_ignored(board, touch):
    touch.after(report(Finger(0, 5, 6)))
    assert touch.after(report(Finger(0, 99, 33, UP), count=1)) == {}
    assert (touch.slots[0][evdev.MT_X], touch.axes[evdev.Y]) == (5, 6)


@pytest.mark.parametrize("registers", [
    pytest.param(bytes(64), id="all 00"), pytest.param(b"\xff" * 64, id="all FF"),
    pytest.param(report(Finger(0, 5, 5), count=0), id="count 0"),
    pytest.param(report(Finger(0, 5, 5), count=11), id="count 11"),
    pytest.param(report(count=3), id="unused records"),
    pytest.param(report(Finger(10, 4063, 3557)), id="ID 10"),
    pytest.param(report(Finger(2, 5, 5), Finger(2, 9, 9)), id="repeated ID")])
def test_rubbish_starts_no_contact(board, touch, registers):
    assert touch.after(registers) == {} and touch.contacts == 0 and not touch.gestures


def test_a_repeated_id_ends_no_contact(board, touch):
    touch.after(report(Finger(2, 5, 5)))
    assert touch.after(report(Finger(2, 6, 6), Finger(2, 90, 9))) == {2: (6, 6)}


def test_a_position_beyond_the_size_tells_the_user_what_to_set(board):
    with Touchscreen(board, board.refit(WIRED)) as touch:
        assert touch.after(*[report(Finger(0, 4063, 3557))] * 50) == {}
        assert 1 <= len(board.take_warnings(f"4063,3557 {BEYOND}")) <= 10
        assert touch.after(report(Finger(0, 120, 60)), report(Finger(0, 128, 70))) == {0: (127, 63)}
        touch.after(report())
    board.take_warnings(f"{BEYOND}|callbacks suppressed")


def test_each_gesture_comes_once(board, touch):
    gestures = [ft5426.SWIPE_UP, ft5426.SWIPE_LEFT, ft5426.SWIPE_DOWN, ft5426.SWIPE_RIGHT,
                ft5426.ZOOM_IN, ft5426.ZOOM_OUT, 0, 0x77, ft5426.ZOOM_OUT]
    for gesture in gestures:
        touch.after(*(report(Finger(0, x, 5), gesture=gesture) for x in (1, 2, 3)))
    assert touch.gestures == [gesture for gesture in gestures if gesture not in (0, 0x77)]


def test_a_bus_failure_releases_fingers_and_logs_once(board, touch):
    touch.after(report(Finger(0, 5, 5)))
    board.fail_transfers(1000)
    assert touch.after(*[report(Finger(0, 6, 6))] * 20) == {}
    board.fail_transfers(0)
    assert len(board.take_warnings("cannot read touches")) == 1
    board.guest.sleep(0.3)
    board.take_warnings("resetting the sensor")
    assert touch.after(report(Finger(0, 7, 7))) == {0: (7, 7)}


def hang(board, module):
    """The sensor acknowledges nothing. Returns a list that gains the time of each reset."""
    board.fail_transfers(10**6)
    return board.watch(module.sensor.reset)


def test_a_sensor_that_hangs_is_reset_and_works_again(board, touch):
    """One with an interrupt gives no sign, and is found out by the check once a minute."""
    touch.after(report())
    edges = hang(board, touch.module)
    while not edges:
        assert board.guest.now - touch.module.sensor.transfers[0].time < 70e9
        board.guest.sleep(0.25)
    board.fail_transfers(0)
    board.guest.sleep(1)
    assert touch.after(report(Finger(0, 7, 7))) == {0: (7, 7)}
    board.guest.sleep(3)
    assert len(edges) == 2 and board.take_warnings("resetting the sensor until it answers")
    board.take_warnings("cannot read touches")


def test_a_sensor_that_stays_dead_costs_few_resets_and_two_lines(board):
    with Touchscreen(board, board.refit(WIRED)) as touch:
        edges = hang(board, touch.module)
        touch.after(report(Finger(0, 5, 5)))
        board.guest.sleep(600)
        gaps = np.diff([time for time, level in edges if not level]) / 1e9
        assert gaps[0] < 2 and (gaps[-3:] > 60).all() and gaps.max() < 75
        assert len(board.take_warnings("cannot read touches|resetting the sensor")) == 2
        board.fail_transfers(0)
        board.touch(touch.module, report())


@pytest.mark.parametrize("parameters", ["refresh=0", "touch_noreset"])
def test_an_idle_sensor_is_left_alone_without_refresh_or_a_reset_line(board, parameters):
    module = board.refit(WIRED, parameters)
    module.sensor.transfers.clear()
    board.guest.sleep(200)
    assert not module.sensor.transfers


def test_a_failure_in_the_second_read_starts_no_contact(board):
    with Touchscreen(board, board.refit(WIRED)) as touch:
        board.fail_transfers(1, after=2)
        assert touch.after(report(Finger(0, 5, 5), Finger(1, 6, 6))) == {}
        assert board.take_warnings("cannot read touches")
        touch.after(report())


def test_a_lost_last_interrupt_leaves_no_finger_down(board):
    with Touchscreen(board, board.refit(WIRED)) as touch:
        touch.after(report(Finger(0, 5, 5)))
        board.guest.sleep(1)
        assert touch.fingers() == {0: (5, 5)}
        board.touch(touch.module, report(), interrupt=False)
        board.guest.sleep(0.2)
        assert touch.fingers() == {}


@pytest.mark.parametrize("count", [1, 3])
def test_only_the_records_in_use_are_read(board, count):
    with Touchscreen(board, board.refit(WIRED)) as touch:
        registers = report(*(Finger(n, n, n) for n in range(count)))
        touch.after(registers)
        touch.module.sensor.transfers.clear()
        touch.after(registers)
        assert [(each.kind, len(each.data)) for each in touch.module.sensor.transfers] == [
            (Kind.I2C_WRITE, 1), (Kind.I2C_READ, 2 + 6 * count)]
        touch.after(report())


def test_the_bus_is_quiet_unless_a_polled_device_is_open(board):
    def reads_in_a_second(module):
        module.sensor.transfers.clear()
        board.guest.sleep(1)
        return len(module.sensor.transfers) // 2

    # The manual's 16 ms is rounded up to whole ticks of the kernel's clock.
    config = (board.guest.kernel.headers / ".config").read_text()
    tick_ms = 1000 / int(re.search(r"^CONFIG_HZ=(\d+)", config, re.M)[1])
    poll_ms = math.ceil(16 / tick_ms) * tick_ms
    wired, polled = board.refit(WIRED), board.refit(POLLED)
    with Touchscreen(board, wired), Touchscreen(board, polled):
        assert reads_in_a_second(wired) == 0
        assert reads_in_a_second(polled) == pytest.approx(1000 / poll_ms, abs=1.5)
    assert reads_in_a_second(polled) == 0


def test_opening_a_polled_device_replays_nothing(board):
    module = board.refit(POLLED)
    with Touchscreen(board, module) as touch:
        touch.after(report(Finger(0, 5, 5)))
    board.touch(module, report(gesture=ft5426.ZOOM_IN))
    with Touchscreen(board, module) as touch:
        board.guest.sleep(0.1)
        assert touch.fingers() == {} and not touch.gestures


@pytest.mark.parametrize("line, parameters", [(WIRED, ""), (POLLED, ""), (WIRED, "touch_noreset")])
@pytest.mark.parametrize("failures", [3, 5, 8])
def test_a_sensor_that_misses_its_first_reads_works_within_seconds(board, line, parameters,
                                                                   failures):
    module = board.refit(line, parameters, probe=False)
    board.guest.run("dmesg -c")
    board.fail_transfers(failures)
    assert board.probe(module.sensor_sysfs)
    with Touchscreen(board, module) as touch:
        board.guest.sleep(9)
        board.fail_transfers(0)
        assert touch.after(report(Finger(0, 7, 7))) == {0: (7, 7)}
        touch.after(report())
    assert board.guest.run("dmesg").count("chip 0x54") == 1
    assert bool(board.take_warnings("the sensor does not answer")) == (failures >= 5)
    board.take_warnings("resetting the sensor")


@pytest.mark.parametrize("line", [WIRED, POLLED])
def test_the_state_asks_the_sensor_and_errors_and_resets_are_counted(board, line):
    def health():
        return board.guest.run(f"cd {module.sensor_sysfs}; cat state bus_errors resets").split()

    module = board.refit(line)
    assert health() == ["ok", "0", "1"]
    board.fail_transfers(2)
    assert health() == ["failing", "1", "1"]
    board.guest.sleep(3)
    assert health() == ["ok", "2", "2"]
    board.take_warnings("cannot read touches|resetting the sensor")


@pytest.mark.parametrize("line", [WIRED, POLLED])
def test_an_absent_sensor_costs_few_resets_and_two_lines(board, line):
    module = board.refit(line, probe=False)
    edges = hang(board, module)
    assert board.probe(module.sensor_sysfs)
    with Touchscreen(board, module):
        board.guest.sleep(5)
    board.guest.sleep(600)
    gaps = np.diff([time for time, level in edges if not level]) / 1e9
    assert gaps[0] < 2 and (gaps[-3:] > 60).all() and gaps.max() < 75
    assert len(board.take_warnings("the sensor does not answer|resetting the sensor")) == 2
    board.unbind(module.sensor_sysfs)
    board.fail_transfers(0)


@pytest.mark.parametrize("parameters, size, position", [
    ("sizex=4096,sizey=800", (4096, 800), (100, 10)), ("invx", (128, 64), (27, 10)),
    ("invy", (128, 64), (100, 53)), ("swapxy", (64, 128), (10, 100)),
    ("sizex=200,sizey=300,invx,swapxy,rotate=90", (200, 300), (100, 10))])
def test_the_sensor_is_corrected_before_it_is_rotated(board, parameters, size, position):
    with Touchscreen(board, board.refit(WIRED, parameters)) as touch:
        assert (touch.ranges[evdev.MT_X][1] + 1, touch.ranges[evdev.MT_Y][1] + 1) == size
        assert touch.after(report(Finger(0, 100, 10))) == {0: position}
        touch.after(report())


def test_the_standard_minimum_bounds_positions(board):
    def edit(tree):
        tree.at("i2c1/touchscreen@38").properties["touchscreen-min-x"] = fdt.cells(10)

    with Touchscreen(board, board.refit(WIRED, edit=edit)) as touch:
        assert touch.ranges[evdev.MT_X] == (10, 127)
        assert touch.after(report(Finger(0, 9, 5))) == {}
        assert touch.after(report(Finger(0, 11, 5)), report(Finger(0, 2, 5))) == {0: (10, 5)}
        touch.after(report())


@pytest.mark.parametrize("angle, swipe", [(0, ft5426.SWIPE_UP), (90, ft5426.SWIPE_RIGHT),
                                          (180, ft5426.SWIPE_DOWN), (270, ft5426.SWIPE_LEFT)])
def test_touch_turns_with_the_picture(board, angle, swipe):
    module = board.refit(WIRED, f"rotate={angle}")
    with Touchscreen(board, module) as touch, Framebuffer(board, module) as fb:
        for x, y in ((0, 0), (127, 0), (0, 63), (127, 63), (30, 20)):
            (column, row), = touch.after(report(Finger(0, x, y))).values()
            picture = 0 * fb.picture
            picture[row, column] = 255
            fb.show(picture)
            assert module.chip.picture()[y, x, 0] == 255
        touch.after(report(gesture=ft5426.SWIPE_UP), report())
        assert touch.gestures == [swipe]


@pytest.mark.parametrize("weight, misc, reported", [(0, 0, (1, 1)), (200, 0x07, (200, 7)),
                                                    (255, 0xc0, (255, 12))])
def test_pressure_is_never_zero_for_a_finger_that_is_down(board, weight, misc, reported):
    with Touchscreen(board, board.refit(WIRED, "pressure")) as touch:
        touch.after(report(Finger(0, 5, 5, weight=weight, misc=misc)))
        assert (touch.slots[0][evdev.MT_PRESSURE], touch.slots[0][evdev.MT_MAJOR]) == reported
        assert touch.axes[evdev.PRESSURE] == reported[0]
        touch.after(report())
        assert touch.axes[evdev.PRESSURE] == 0
