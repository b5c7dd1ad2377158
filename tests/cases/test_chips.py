# SPDX-License-Identifier: GPL-2.0-only
"""What every controller must do. A new one joins these cases through glasses.CHIPS."""

import struct

import numpy as np
import pytest

from clients import fbdev, pictures
from clients.fbdev import Framebuffer
from clients.kms import Card
from models import noise
from rig import glasses
from rig.board import Board
from rig.host import SOURCE
from rig.modules import side_by_side

pytestmark = pytest.mark.every_panel

SMALL = "width=40,height=24"
I2C = [line for overlay in glasses.CHIPS
       if (SOURCE / f"dts/{(line := f'{overlay}-i2c')}.dtso").exists()]
THREE_WIRE = ["nhd-ssd1362,3wire"]
EVERY_BUS = [*glasses.CHIPS, *I2C, *THREE_WIRE]
ERRORS = "cannot update the panel|SPI transfer failed|spi_master|spi.: |callbacks suppressed"


@pytest.fixture(scope="module")
def board():
    with Board(side_by_side([f"{line},refresh=0" for line in EVERY_BUS])) as board:
        yield board


@pytest.fixture
def lit(board, random):
    screens = []

    def light(line, parameters=SMALL):
        screens.append(fb := Framebuffer(board, board.refit(line, parameters)))
        fb.show(fb.noise(random))
        fb.assert_on_glass()
        return fb

    yield light
    for fb in screens:
        fb.close()
        board.unbind(fb.module.sysfs)


@pytest.mark.parametrize("line", EVERY_BUS)
def test_the_usual_glass_is_exact_through_fbdev_and_kms(board, lit, line, random):
    fb = lit(line, "")
    with Card(board, fb.module) as card:
        card.set_mode(card.buffer(picture := fb.noise(random)))
        pictures.assert_shows(fb.module, picture)
    fb.assert_on_glass()


@pytest.mark.parametrize("line", glasses.CHIPS)
def test_light_rises_with_brightness(board, lit, line):
    fb = lit(line)
    chip, lights = fb.module.chip, []
    full = chip.light
    board.set_brightness(fb.module, 0)
    assert not chip.lit
    for level in (1, 31, 32, 33, 100, 255, 256):
        board.set_brightness(fb.module, level)
        lights.append(chip.light[0] * int(chip.picture().max()))
    assert lights == sorted(lights) and 0 < lights[0] < lights[-1] / 20 and chip.light == full
    fb.assert_on_glass()


@pytest.mark.parametrize("line", glasses.CHIPS)
def test_inversion_and_exact_currents_reach_the_registers(lit, line):
    fb = lit(line)
    chip, claim = fb.module.chip, fb.claim()
    normal, contrasts = chip.picture(), bytes([9, 8, 7][:len(chip.contrasts)])
    master = None if chip.master is None else 2
    fb.guest.ioctl(claim, fbdev.SET_INVERSE, 1)
    fb.guest.ioctl(claim, fbdev.SET_CURRENTS,
                   struct.pack("3sBB3x", contrasts, master or fbdev.USUAL, 6))
    assert (bytes(chip.contrasts), chip.master, chip.precharge) == (contrasts, master, 6)
    pictures.assert_equal(chip.picture(), ~normal)
    if master is None:
        with pytest.raises(OSError, match="Invalid argument"):
            fb.guest.ioctl(claim, fbdev.SET_CURRENTS, struct.pack("3sBB3x", contrasts, 2, 6))
    fb.guest.close_file(claim)
    fb.assert_on_glass()


@pytest.mark.parametrize("line", glasses.CHIPS)
def test_exact_contrasts_of_0_give_dark_glass(lit, line):
    """The SSD1362 must not be sent that value."""
    fb = lit(line)
    claim = fb.claim()
    fb.guest.ioctl(claim, fbdev.SET_CURRENTS, struct.pack("3xBB3x", fbdev.USUAL, fbdev.USUAL))
    assert not fb.module.chip.picture().any()
    fb.guest.close_file(claim)
    fb.assert_on_glass()


@pytest.mark.parametrize("parameters", [SMALL, f"{SMALL},srgb"])
@pytest.mark.parametrize("line", glasses.CHIPS)
def test_any_gamma_gives_a_table_that_the_chip_takes(board, lit, line, parameters, random):
    module = lit(line, parameters).module
    levels, tables = 16 if module.depth == 4 else 64, set()
    with Card(board, module) as card:
        for lut in (np.zeros(levels), np.full(levels, 65535), np.linspace(0, 65535, levels),
                    random.integers(65536, size=levels)):
            card.set_legacy_gamma(lut.astype(int).tolist())
            tables.add(tuple(module.chip.grey_tables[0xb8]))
    assert len(tables) >= 3


@pytest.mark.parametrize("line", EVERY_BUS)
def test_all_that_noise_does_is_healed(board, lit, line, random):
    fb = lit(line, f"{SMALL},refresh=2")
    healthy = noise.settings(fb.module.chip)
    noise.everything(fb.module.chip, random)
    board.guest.sleep(5)
    fb.module.chip.violations.clear()
    fb.assert_on_glass()
    assert noise.settings(fb.module.chip) == healthy


@pytest.mark.parametrize("line", ["nhd-ssd1362", "nhd-ssd1362-i2c"])
def test_a_command_that_broke_off_does_not_swallow_the_next_ones(board, lit, line):
    """Only this chip cannot tell a command from a parameter. With noreset, commands must do."""
    fb = lit(line, f"{SMALL},noreset,srgb")
    for position in range(24):
        fb.blank(4)
        board.fail_transfers(1, after=position, percent=50)
        fb.blank(0)
        board.guest.sleep(0.1)
        fb.assert_on_glass()
    board.take_warnings(ERRORS)


@pytest.mark.parametrize("parameters, scrolls", [(SMALL, 0), (f"{SMALL},scroll", 1)])
def test_the_ssd1363_scrolls_only_on_request(board, lit, parameters, scrolls):
    fb = lit("nhd-ssd1363", parameters)
    fb.show(np.roll(fb.picture, 3, 0))
    fb.assert_on_glass()
    assert board.counters(fb.module)["scrolls"] == scrolls


def test_the_ssd1362_drives_glass_whose_columns_are_swapped_in_pairs(board, random):
    module = board.refit("nhd-ssd1362", "reverse_nibbles", {"swapped_segments": True})
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        fb.assert_on_glass()


@pytest.mark.parametrize("line, wanted", [
    ("nhd-ssd1353", "81:75 82:60 83:6a 87:0f a0:b4 a8:7f b1:22 b3:40 bb:08"),
    ("nhd-ssd1362", "81:7f a0:43 a8:3f ad:9e b1:11 b3:f0 bc:04 be:05"),
    ("nhd-ssd1363", "a0:3200 a2:20 ad:90 b1:74 b3:30 b6:c8 ba:03 bb:0c be:04 c1:a0 ca:7f")],
    ids=["as Newhaven", "as luma.oled", "as u8g2"])
def test_the_set_up_is_one_that_works_on_real_glass(lit, line, wanted):
    registers = lit(line, "").module.chip.registers
    for code, values in (word.split(":") for word in wanted.split()):
        assert bytes(registers[int(code, 16)]).hex() == values, code


@pytest.mark.parametrize("line, wanted", [("nhd-ssd1362", 0x8e), ("nhd-ssd1363", 0x80)])
def test_a_module_with_its_own_resistor_gets_the_external_reference(lit, line, wanted):
    assert lit(line, f"{SMALL},external_iref").module.chip.registers[0xad] == (wanted,)


def test_a_setting_with_unused_bits_takes_only_its_steps(board, lit):
    assert not board.is_bound(board.refit("nhd-ssd1353", "vcomh=5").sysfs)
    assert "vcomh-level is 5, but must be a multiple of 4" in "".join(board.take_warnings("error"))
    with pytest.raises(OSError, match="Invalid argument"):
        board.guest.put(f"{lit('nhd-ssd1353').module.sysfs}/precharge", 7)
