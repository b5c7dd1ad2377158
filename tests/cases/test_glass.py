# SPDX-License-Identifier: GPL-2.0-only
"""Glass that config.txt describes: the manual's, any at random, and what no chip can show"""

import numpy as np
import pytest

from clients import pictures
from clients.fbdev import Framebuffer
from clients.kms import Card
from models import noise
from rig import fdt, glasses
from rig.board import Board
from rig.modules import side_by_side

GREY, SMALL, LARGE = "nhd-ssd1322", "nhd-ssd1351", "nhd-ssd1333"
MANUAL = glasses.LINES
OVERLAYS = dict.fromkeys([*glasses.CHIPS, f"{LARGE}-i2c",
                          *(line.partition(",")[0] for line in MANUAL.values())])
POWER_DOWN = 4


@pytest.fixture(scope="module")
def board():
    with Board(side_by_side([f"{overlay},refresh=0" for overlay in OVERLAYS])) as board:
        yield board


def refit(board, line, glass=None, **options):
    overlay, _, parameters = line.partition(",")
    return board.refit(overlay, parameters, glass and vars(glass), **options)


def assert_exact(board, module, random):
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        fb.assert_on_glass()
        fb.show(np.roll(fb.picture, 3, 0))
        fb.assert_on_glass()


@pytest.mark.parametrize("name", glasses.KNOWN)
def test_the_manuals_line_gives_an_exact_picture(board, name, random):
    assert MANUAL.keys() == glasses.KNOWN.keys()
    module = refit(board, MANUAL[name], glasses.KNOWN[name][1])
    assert_exact(board, module, random)
    assert board.counters(module)["scrolls"] == 1


@pytest.mark.parametrize("line", [
    *glasses.CHIPS, f"{GREY},width=64,height=32", f"{GREY},width=480,height=128",
    f"{GREY},width=101,height=65,segments=2", f"{GREY},width=1,height=1",
    f"{SMALL},width=128,height=96", f"{SMALL},width=95,height=7",
    f"{LARGE},width=176,height=176", f"{LARGE},width=1,height=1",
    f"{LARGE}-i2c,width=33,height=21"])
def test_a_size_alone_suits_the_most_common_bonding(board, line, random):
    assert_exact(board, refit(board, line), random)


@pytest.mark.parametrize("overlay", glasses.CHIPS)
def test_small_glass_works_on_a_parallel_bus(overlay, random):
    with Board([f"{overlay}-parallel,width=21,height=9"]) as board:
        assert_exact(board, board.modules[0], random)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("overlay", glasses.CHIPS)
def test_any_glass_is_exact_when_turned_scrolled_and_shifted(board, overlay, seed, random):
    glass, parameters = glasses.at_random(overlay, random)
    parameters.update(rotate=seed % 4 * 90, bpp=random.choice([16, 32]))
    line = ",".join([overlay, *(f"{name}={value}" for name, value in parameters.items())])
    with Framebuffer(board, refit(board, line, glass)) as fb:
        fb.show(fb.noise(random))
        fb.assert_on_glass()
        for _ in range(4):
            fb.show(np.roll(fb.picture, random.integers(glass.height), seed % 2))
            x, y, width, height = pictures.rectangle(random, fb.width, fb.height)
            fb.show(pictures.noise(random, width, height), x, y)
            fb.assert_on_glass()
        x, y = random.integers(-4, 5, 2).tolist()
        board.guest.put(f"{fb.module.sysfs}/shift", f"{x} {y}")
        pictures.assert_shows(fb.module, pictures.shifted(fb.picture, x, y), fb.bpp)


@pytest.mark.parametrize("line, size", [(f"{GREY},width_mm=105,height_mm=56", (105, 56)),
                                        (SMALL, (0, 0)), ("nhd-176176b", (34, 34))])
def test_programs_learn_the_size_in_millimetres(board, line, size):
    with Card(board, refit(board, line)) as card:
        assert tuple(card.size_mm) == size


@pytest.mark.parametrize("line, wanted", [
    ("nhd-176176b", "c1:3c3943 c7:0f b3:80 b1:24 b6:0f bb:1f be:05"),
    (GREY, "b3:91 b1:e2 bb:1f b6:08 be:07")], ids=["as Newhaven", "as u8g2"])
def test_the_analogue_settings_are_those_that_work_on_real_glass(board, line, wanted, random):
    module = refit(board, line)
    assert_exact(board, module, random)
    for code, values in (word.split(":") for word in wanted.split()):
        assert bytes(module.chip.registers[int(code, 16)]).hex() == values, code


def test_the_chips_own_pin_has_the_supply_on_only_while_the_glass_is_lit(board, random):
    name = "SSD1351, 128x128, Freetronics"
    with Framebuffer(board, refit(board, MANUAL[name], glasses.KNOWN[name][1])) as fb:
        assert not fb.module.chip.supply_switched_on
        fb.show(fb.noise(random))
        fb.blank(POWER_DOWN)
        assert not fb.module.chip.supply_switched_on
        fb.blank(0)
        fb.assert_on_glass()
    board.unbind(fb.module.sysfs)
    assert not fb.module.chip.supply_switched_on


def test_the_refresh_mends_a_supply_that_noise_switched_off(board, random):
    name = "SSD1351, 128x128, Freetronics"
    module = refit(board, f"{MANUAL[name]},refresh=2", glasses.KNOWN[name][1])
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        noise.registers(module.chip, random)
        module.chip.execute(0xb5, (0,))
        board.guest.sleep(4)
        fb.assert_on_glass()
    board.unbind(module.sysfs)


def test_the_console_copes_with_odd_glass_and_with_less_than_a_letter():
    lines = side_by_side([f"{GREY},width=5,height=3", f"{SMALL},width=37,height=43"])
    with Board(lines, console=True) as board:
        for module in board.modules:
            board.put_console_on(module)
            board.guest.run("seq 40 >/dev/tty1")
            board.guest.sleep(1)
            with Framebuffer(board, module) as fb:
                fb.sync()
                fb.assert_on_glass()
        assert module.chip.picture().any()


def assert_refused(board, module, message):
    assert not board.is_bound(module.sysfs) and not module.chip.history
    assert message in "\n".join(board.take_warnings("error -"))


@pytest.mark.parametrize("line, parameter, name, least, most", [
    (GREY, "width", "hactive", 1, 480), (f"{GREY},segments=2", "width", "hactive", 1, 240),
    (SMALL, "width", "hactive", 1, 128), (LARGE, "height", "vactive", 1, 176),
    (GREY, "height", "vactive", 1, 128), (GREY, "segments", "segments-per-pixel", 1, 2),
    (SMALL, "width_mm", "width-mm", 0, 1000), (SMALL, "height_mm", "height-mm", 0, 1000),
    (f"{GREY},width=253", "first_column", "first-column", 0, 56),
    ("nhd-160128b", "first_column", "first-column", 0, 16),
    (f"{GREY},height=8", "multiplex", "multiplex", 16, 64),
    (f"{GREY},dual_com=0", "multiplex", "multiplex", 64, 128),
    (f"{LARGE},height=2", "multiplex", "multiplex", 4, 176),
    (LARGE, "com_offset", "display-offset", 0, 175),
    (f"{SMALL},height=90,multiplex=100", "top_line", "top-line", 0, 10),
    (SMALL, "supply_gpio", "supply-switch", 0, 1),
    *((GREY, name, name.replace("_", "-"), 0, 1) for name in (
        "reverse_columns", "reverse_nibbles", "reverse_scan", "com_split", "dual_com"))])
def test_what_the_chip_cannot_show_is_refused_with_its_range(board, line, parameter, name, least,
                                                             most):
    _, glass = glasses.usual(line.partition(",")[0], {})
    for value in (least - 1, most + 1):
        assert_refused(board, refit(board, f"{line},{parameter}={value}", glass),
                       f"{name} is {value}, but must be from {least} to {most}")


@pytest.mark.parametrize("parameters", ["com_split", "height=65,com_split=0,dual_com"])
def test_dual_com_is_refused_where_the_datasheet_forbids_it(board, parameters):
    assert_refused(board, refit(board, f"{GREY},{parameters}"), "dual-com must be 0 with")


@pytest.mark.parametrize("overlay, name", [(SMALL, "dual-com"), (SMALL, "reverse-nibbles"),
                                           (LARGE, "segments-per-pixel"), (LARGE, "supply-switch")])
def test_another_chips_property_is_refused(board, overlay, name):
    def edit(tree):
        node, = (node for node in tree.walk()
                 if node.strings("compatible") == [f"newhaven,{overlay}"]
                 and "spi-max-frequency" in node.properties)
        node.properties[f"newhaven,{name}"] = fdt.cells(1)

    assert_refused(board, refit(board, overlay, edit=edit), f"{name} is not for this controller")


def test_a_chips_compatible_without_a_size_is_refused():
    with Board([GREY], edit=lambda tree: tree.at("spi0/display@0").children.clear()) as board:
        assert_refused(board, board.modules[0], "hactive is 0, but must be from 1 to 480")
