# SPDX-License-Identifier: GPL-2.0-only
"""Other glass on the models: with others' set-ups, the datasheets, and convert and plan"""

import re

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from luma.oled import device

import pure
from clients import pictures
from models.chips import ILLEGAL_DUAL_COM, SSD1322, SSD1351
from models.controller import WRONG_COMS, Coms, Glass
from rig import glasses, peers
from rig.host import SOURCE


def send(chip, commands):
    for command in commands.split():
        chip.command(int(command[:2], 16))
        chip.data(bytes.fromhex(command[3:]))


def write(chip, column, row, cells):
    """The cells are by row, by column address, and by byte."""
    rows, columns = cells.shape[:2]
    send(chip, f"15:{column:02x}{column + columns - 1:02x} 75:{row:02x}{row + rows - 1:02x} "
               f"5c:{cells.tobytes().hex()}")


def test_the_manual_gives_the_lines_that_are_tested():
    page = (SOURCE / "Documentation/glass.md").read_text()
    rows = re.findall(r"^\| (SSD.*?) \| .*? \| `dtoverlay=(.*?)` \|", page, re.M)
    assert dict(rows) == glasses.LINES


@pytest.mark.parametrize("size", device.ssd1322._supported_dimensions(None), ids=str)
def test_each_ssd1322_size_of_luma_oled_has_the_most_common_bonding(size, random):
    luma = peers.Luma("nhd-ssd1322,width={},height={}".format(*size))
    picture = pictures.noise(random, *size)
    luma.show(picture)
    pictures.assert_shows(luma.module, picture)
    assert luma.module.chip.violations == ["command B1 has the illegal parameters f0"]


@pytest.mark.parametrize("size", device.ssd1351._supported_dimensions(None), ids=str)
def test_each_ssd1351_size_of_luma_oled_suits_the_glass_in_the_manual(size, random):
    options = {(128, 128): {"bgr": True}, (128, 96): {"bgr": True, "v_offset": 32},
               (96, 96): {"h_offset": 16}}[size]
    _, glass = glasses.KNOWN["SSD1351, {}x{}".format(*size)]
    luma = peers.Luma("nhd-ssd1351", vars(glass), **options)
    picture = pictures.noise(random, *size)
    luma.show(picture)
    # Its first version for 96x96 reversed the columns, and today's has no way to.
    pictures.assert_shows(luma.module, picture[:, ::-1] if size == (96, 96) else picture)
    assert not luma.module.chip.violations


@pytest.mark.parametrize("name, setup, column, row", [
    pytest.param("SSD1322, 256x64, ZJY", "ca:3f a0:1611", 24, 0, id="u8g2 zjy"),
    pytest.param("SSD1322, 240x128", "ca:7f a0:3601", 24, 0, id="u8g2 topwin"),
    pytest.param("SSD1351, 96x96", "fd:b1 ca:5f a2:20 a0:32", 16, 0, id="oledc"),
    pytest.param("SSD1351, 96x96", "fd:b1 ca:7f a2:10 a0:32", 16, 16, id="lcdgfx"),
    pytest.param("SSD1351, 128x128, Freetronics", "fd:b1 a2:00 a0:74 b5:03", 0, 0, id="fbtft"),
    pytest.param("SSD1333, 176x176", "ca:af a2:00 a0:74", 0, 0, id="pifinder")])
def test_a_set_up_that_works_on_real_glass_works_on_its_model(name, setup, column, row, random):
    chip_type, glass = glasses.KNOWN[name]
    chip, is_grey = chip_type(glass), chip_type is SSD1322
    picture = pictures.quantise(pictures.noise(random, glass.width, glass.height),
                                4 if is_grey else 16)
    cells = (picture[:, ::2, 0] & 0xf0 | picture[:, 1::2, 0] & 0x0f if is_grey else
             np.frombuffer(pictures.encode(picture, 16), np.uint16).byteswap().view(np.uint8))
    send(chip, setup)
    write(chip, column, row, cells.reshape(glass.height, -1, 2))
    send(chip, "af")
    pictures.assert_equal(chip.picture(), picture)
    assert not chip.violations


def rows_shown(coms, height, setup):
    """The RAM row on each row of an SSD1322's glass, from COM0 on"""
    chip = SSD1322(Glass(4, height, top_com=0, com_step=1, coms=coms))
    send(chip, setup)
    write(chip, 0, 0, np.repeat(np.arange(128, dtype=np.uint8), 2).reshape(128, 1, 2))
    send(chip, "af")
    levels = chip.picture()[..., 0] // 17
    return (levels[:, 0] * 16 + levels[:, 1]).tolist(), chip.violations


@pytest.mark.parametrize("coms, height, setup, rows", [
    (Coms.SEQUENTIAL, 128, "a0:0401", range(128)), (Coms.SPLIT, 128, "a0:2401", range(128)),
    (Coms.DUAL, 64, "a0:0411 ca:3f", range(64)),
    (Coms.SEQUENTIAL, 90, "a0:0401 ca:59 a1:28", [*range(40, 128), 0, 1])])
def test_the_figures_of_the_ssd1322s_datasheet(coms, height, setup, rows):
    """Figures 10-6 to 10-8 of revision 1.2"""
    assert rows_shown(coms, height, setup) == (list(rows), [])


@pytest.mark.parametrize("coms, setup, rows", [
    (Coms.SPLIT, "a0:0401", [0, 64, 1, 65]), (Coms.SEQUENTIAL, "a0:2401", [0, 2, 4, 6]),
    (Coms.SPLIT, "a0:0411 ca:3f", [0, 0, 1, 1])])
def test_the_wrong_com_mode_disorders_the_rows(coms, setup, rows):
    assert rows_shown(coms, 4, setup) == (rows, [WRONG_COMS])


@pytest.mark.parametrize("setup", ["a0:2411 ca:3f", "a0:0411 ca:40"])
def test_dual_com_where_the_datasheet_forbids_it_is_noticed(setup):
    assert rows_shown(Coms.DUAL, 4, setup)[1] == [ILLEGAL_DUAL_COM]


@pytest.mark.parametrize("remap, levels", [("00", [4, 3, 2, 1]), ("04", [1, 2, 3, 4]),
                                           ("02", [8, 7, 6, 5]), ("06", [5, 6, 7, 8])])
def test_the_order_of_nibbles_on_the_first_four_segments(remap, levels):
    """Figure 10-5, with 1234h in the first column address and 8765h in the last"""
    chip = SSD1322(Glass(4, 1, top_com=0, coms=Coms.SEQUENTIAL))
    send(chip, f"a0:{remap}01 5c:1234 15:7777 5c:8765 af")
    assert (chip.picture()[0, :, 0] // 17).tolist() == levels


@pytest.mark.parametrize("commands, lit", [("b5:0c af", True), ("af", False), ("b5:03 af", False),
                                           ("b5:0c af b5:08", False), ("b5:04 af", False)])
def test_glass_with_a_supply_switch_needs_that_pin_high(commands, lit):
    chip = SSD1351(Glass(1, 1, top_com=32, supply_gpio=1))
    send(chip, f"5c:ffff {commands}")
    assert chip.picture().any() == lit and len(chip.violations) == (not lit)


def set_up(chip, given, bits):
    """What the manual says that each parameter does"""
    remap = given["reverse_columns"] << 1 | given["reverse_scan"] << 4 | given["com_split"] << 5
    if isinstance(chip, SSD1322):
        send(chip, f"a0:{remap | given['reverse_nibbles'] << 2:02x}{given['dual_com']}1")
    else:
        send(chip, f"{'fd:b1' * isinstance(chip, SSD1351)} a0:{remap | 4 | bits << 6:02x}")
    send(chip, f"ca:{given['multiplex'] - 1:02x} a2:{given['com_offset']:02x} "
               f"{'b5:0f' * ('supply_gpio' in given)}")


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.sampled_from(["nhd-ssd1322", "nhd-ssd1351", "nhd-ssd1333"]), st.integers(0, 3),
       st.integers(1, 2), st.tuples(st.integers(-4, 4), st.integers(-4, 4)), st.integers(0, 2**32))
def test_convert_and_plan_keep_any_glass_exact_as_it_scrolls(overlay, turns, bits, shift, seed):
    random = np.random.default_rng(seed)
    glass, given = glasses.at_random(overlay, random)
    chip = glasses.CHIPS[overlay](glass)
    cell, depth = ((["grey nibbles", "grey bytes"][given["segments"] - 1], 4)
                   if isinstance(chip, SSD1322) else [("65k", 16), ("262k", 18)][bits - 1])
    pixels, cell_bytes = pure.FORMATS[cell]
    frame = np.zeros((glass.height, -(-glass.width // pixels), cell_bytes), np.uint8)
    planner = pure.Planner(np.zeros((chip.ROWS, *frame.shape[1:]), np.uint8),
                           np.zeros(chip.ROWS, bool), 0, glass.height)
    picture = np.rot90(pictures.noise(random, glass.width, glass.height), -turns)
    set_up(chip, given, bits)

    for _ in range(4):
        rows = np.frombuffer(pictures.encode(picture, 32), np.uint8).reshape(len(picture), -1)
        pure.convert(frame, cell, glass.width, rows, 32, None, transpose=turns % 2,
                     mirror_x=turns > 1, mirror_y=turns in (1, 2), bgr=given["bgr"], shift=shift)
        plan = planner.show(frame, 11)
        for x1, y1, x2, y2 in plan.windows:
            write(chip, given["first_column"] + x1, (plan.start + y1) % chip.ROWS,
                  frame[y1:y2, x1:x2])
        send(chip, f"a1:{(plan.start - given['top_line']) % chip.ROWS:02x} af")
        pictures.assert_equal(chip.picture(), pictures.quantise(
            np.rot90(pictures.shifted(picture, *shift), turns), depth))
        picture = np.roll(picture, random.integers(-20, 20), turns % 2)
    assert not chip.violations
