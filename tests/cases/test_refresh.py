# SPDX-License-Identifier: GPL-2.0-only
"""A controller that noise has disturbed comes right again, and a healthy one shows no sign."""

import numpy as np
import pytest

from clients import pictures
from clients.fbdev import Framebuffer
from models import noise
from models.chips import ILLEGAL_DUAL_COM
from models.controller import NOISE, WRONG_COMS
from models.events import MS, US
from rig.board import Board
from rig.modules import side_by_side

SPI = ["nhd-12864wd,shdn_pin=60", "nhd-25664,3wire,noreset", "nhd-12896asc3,srgb", "nhd-160128b"]
I2C, PARALLEL = "nhd-160128b-i2c", "nhd-12864wd-parallel"
PERIOD = 6
UNLOCK, DISPLAY_OFF, WRITE_RAM = (0xfd, b"\x12"), (0xae, b""), (0x5c, b"")


@pytest.fixture(scope="module")
def board():
    with Board(side_by_side([*SPI, I2C, PARALLEL])) as board:
        yield board


@pytest.fixture
def lit(board, random):
    """Lights a panel, and takes it away again so that it does not slow the next case."""
    screens = []

    def light(line, parameters=f"refresh={PERIOD}"):
        screens.append(Framebuffer(board, board.refit(line, parameters)))
        screens[-1].show(screens[-1].noise(random))
        return screens[-1]

    yield light
    for fb in screens:
        fb.close()
        board.unbind(fb.module.sysfs)


def still(fb, random):
    pass


def ticking(fb, random):
    fb.show(pictures.noise(random, 8, 8))


def scrolling(fb, random):
    fb.show(np.roll(fb.picture, -1, 0))


def carry_on(fb, random, program, seconds):
    end = fb.guest.now + seconds * 10**9
    while fb.guest.now < end:
        program(fb, random)
        fb.guest.sleep(min(0.5, max(end - fb.guest.now, 0) / 1e9))


def heals(fb, random, kind, program, period=PERIOD):
    """While it is disturbed, the model rightly objects to much of what it is sent."""
    chip = fb.module.chip
    healthy = noise.settings(chip)
    carry_on(fb, random, program, random.uniform(0, period))
    assert not chip.violations
    kind(chip, random)
    assert noise.settings(chip) != healthy or kind == noise.cells
    carry_on(fb, random, program, 2 * period)
    chip.violations.clear()
    fb.assert_on_glass()
    assert noise.settings(chip) == healthy


@pytest.mark.parametrize("kind", noise.KINDS)
@pytest.mark.parametrize("line", [SPI[0], SPI[2]])
def test_each_kind_of_disturbance_is_gone_within_two_periods(board, lit, line, kind, random):
    heals(lit(line), random, kind, still)


@pytest.mark.parametrize("line, program", [
    *((line, program) for line in (SPI[1], SPI[3], I2C) for program in (still, ticking, scrolling)),
    (SPI[2], scrolling), (PARALLEL, ticking)])
def test_all_of_it_at_once_heals_on_every_bus_under_any_program(board, lit, line, program, random):
    heals(lit(line), random, noise.everything, program)


def test_the_default_is_a_minute(board, lit, random):
    fb = lit(SPI[0], "")
    fb.module.chip.history.clear()
    board.guest.sleep(125)
    assert fb.module.chip.history.count(UNLOCK) == 2
    heals(fb, random, noise.everything, still, period=60)


def test_the_set_up_heals_while_frames_fill_the_bus(board, lit, random):
    fb = lit(I2C)
    noise.display_off(fb.module.chip, random)
    for _ in range(4 * PERIOD):
        fb.store(fb.noise(random))
        board.guest.sleep(0.5)
    assert fb.module.chip.lit


@pytest.mark.parametrize("line", [SPI[0], SPI[2], I2C])
def test_rows_out_of_sight_heal_too(board, lit, line, random):
    """The frames are written, since stores that take long may be sent as two frames."""
    fb = lit(line)
    first = fb.picture.copy()
    fb.write(np.concatenate([first[20:], fb.noise(random)[:20]]))
    fb.sync()
    heals(fb, random, noise.cells, still)
    before = board.counters(fb.module)
    fb.write(first)
    fb.sync()
    fb.assert_on_glass()
    assert board.counters(fb.module)["windows"] == before["windows"]


@pytest.mark.parametrize("line, slice_ms", [*((line, 2) for line in SPI), (I2C, 30 / 4)])
def test_a_healthy_panel_shows_no_sign_of_it(board, lit, line, slice_ms, random):
    """The I2C bus runs at four times the clock for which its 30 ms must hold."""
    fb = lit(line)
    chip, display = fb.module.chip, fb.module.display
    board.set_brightness(fb.module, 77)
    seen = set()

    def look():
        seen.add((chip.picture().tobytes(), chip.light, chip.panel_supplied,
                  repr(chip.grey_tables)))

    look()
    chip.on_change = look
    for record in (chip.history, display.transfers, display.reset_edges):
        record.clear()
    board.guest.sleep(PERIOD + 0.1)
    chip.on_change = lambda: None
    assert len(seen) == 1 and not display.reset_edges and DISPLAY_OFF not in chip.history
    assert UNLOCK in chip.history and chip.history.count(WRITE_RAM) >= chip.glass.height

    # A burst ends where the bus rests for a millisecond.
    starts, ends = np.array([(each.time, each.end) for each in display.transfers]).T
    rests = np.flatnonzero(starts[1:] - ends[:-1] > MS)
    firsts, lasts = np.array([0, *rests + 1]), np.array([*rests, len(ends) - 1])
    assert len(firsts) >= chip.history.count(WRITE_RAM), "slices went together"

    # The sanitizers add this between two transfers, and a set-up has nearly forty.
    checking = 80 * US if board.guest.kernel.name == "debug" else 0
    longest = (ends[lasts] - starts[firsts] - (lasts - firsts) * checking).max()
    assert longest < 2 * slice_ms * MS, "more than the set-up and one slice went together"


@pytest.mark.parametrize("way", ["blank", "bl_power"])
@pytest.mark.parametrize("line", [SPI[0], SPI[1], I2C])
def test_a_dark_panel_gets_no_traffic_and_comes_back_right(board, lit, line, way, random):
    fb = lit(line)
    chip = fb.module.chip
    healthy = noise.settings(chip)

    def set_power(level):
        if way == "blank":
            fb.blank(level)
        else:
            board.guest.put(f"/sys/class/backlight/{fb.module.device}/bl_power", level)

    noise.lock(chip, random)
    set_power(4)
    assert not chip.awake and chip.panel_supplied != fb.module.has("shdn_pin")
    fb.module.display.transfers.clear()
    noise.everything(chip, random)
    chip.violations.clear()
    fb.show(fb.noise(random))
    board.guest.sleep(3 * PERIOD)
    assert not fb.module.display.transfers
    # The first command of all unlocks a chip that noise may also have turned on.
    set_power(0)
    assert set(chip.violations) <= {NOISE, WRONG_COMS, ILLEGAL_DUAL_COM}
    chip.violations.clear()
    fb.assert_on_glass()
    assert noise.settings(chip) == healthy


def test_refresh_0_is_silent(board, lit):
    fb = lit(SPI[0], "refresh=0")
    fb.module.display.transfers.clear()
    board.guest.sleep(200)
    assert not fb.module.display.transfers


def test_a_bus_error_in_a_slice_is_retried(board, lit):
    fb = lit(SPI[3])
    board.fail_transfers(1, after=5, percent=50)
    board.guest.sleep(1)
    assert board.counters(fb.module)["errors"] == 1
    fb.assert_on_glass()
    board.take_warnings("cannot update the panel|SPI transfer failed|spi_master")
