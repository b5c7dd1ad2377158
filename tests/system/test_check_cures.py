# SPDX-License-Identifier: GPL-2.0-only
"""Following nhd-oled-check's advice, from a wrong description of each glass to an exact picture

That takes many reboots. So the command's questions run on the host here, and draw through the
board's framebuffer. test_check.py runs the whole command on the board.
"""

import io
import re
import tempfile
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from clients import owner, pictures
from clients.fbdev import Framebuffer
from models.controller import Coms
from nhd_oled.check import card, cures
from nhd_oled.devices import Panel
from rig import glasses
from rig.board import Board
from rig.modules import side_by_side

MANUAL = glasses.LINES
OVERLAYS = dict.fromkeys([*glasses.CHIPS, *(line.partition(",")[0] for line in MANUAL.values())])

# Added to the manual's line
MISTAKES = {
    "SSD1322, 256x64": "reverse_nibbles=0,reverse_scan=0,first_column=31,dual_com=0,com_split",
    "SSD1322, 128x64": "segments=1,reverse_nibbles=0,flipy",
    "SSD1322, 240x128": "com_split=0,reverse_columns=0,reverse_scan=0,x_offset=-40",
    "SSD1351, 128x128, Freetronics": "flipx,reverse_scan=0,y_offset=1",
    "SSD1351, 128x96": "top_line=0,reverse_columns,com_split=0",
    "SSD1351, 96x96": "com_offset=0,first_column=0,bgr=off,reverse_scan=0",
    "SSD1333, 176x176": "com_split=0,reverse_scan=0,com_offset=170,bpp=16"}


@pytest.fixture(scope="module")
def board():
    with Board(side_by_side([f"{overlay},refresh=0" for overlay in OVERLAYS])) as board:
        yield board


@pytest.fixture
def consult(board, monkeypatch, capsys, tmp_path):
    """Boot with a line, and return the module and what the command advises."""
    def consult(line, glass, typed=None):
        overlay, _, parameters = line.partition(",")
        trees, folder = [], Path(tempfile.mkdtemp(dir=tmp_path))
        module = board.refit(overlay, parameters, vars(glass), edit=trees.append)
        node = trees[0].at("{}/display@{}".format(*module.device.split(".")))
        for name, value in node.properties.items():
            (folder / name).write_bytes(value)
        panel = Panel(Path(module.sysfs), folder)
        vars(panel).update(driver=module.driver, glass=board.glass_facts(module))
        module.chip.ram[:] = 0

        with Framebuffer(board, module) as fb:
            screen = SimpleNamespace(panel=panel, width=fb.width, height=fb.height,
                                     show=lambda picture: fb.show(np.array(picture, np.uint8)))
            screen.black = lambda: card.Canvas.black(screen)
            right = pictures.on_glass(module, np.array(card.draw_card(screen), np.uint8), fb.bpp)
            looker = SimpleNamespace(readline=lambda: owner.answer(
                capsys.readouterr().out, module.chip.picture(), right, module.depth == 4) + "\n")
            monkeypatch.setattr("sys.stdin", looker if typed is None else io.StringIO(typed))
            advice = cures.examine(screen)
        if advice or typed is not None:
            board.unbind(module.sysfs)
            module.chip.violations.clear()
        return module, advice

    return consult


def follow_advice(board, consult, line, glass, random):
    """Return how many reboots it took."""
    for reboots in range(8):
        module, advice = consult(line, glass)
        if not advice:
            with Framebuffer(board, module) as fb:
                for picture in (fb.noise(random), None):
                    fb.show(np.roll(fb.picture, 9, 0) if picture is None else picture)
                    fb.assert_on_glass()
            return reboots
        found = re.search(r"^(dtoverlay|dtparam)=(.{,88})$", advice, re.M)
        assert found, f"{line}: {advice}"
        line = found[2] if found[1] == "dtoverlay" else f"{line},{found[2]}"
    pytest.fail(f"the advice goes on and on: {line}")


@pytest.mark.parametrize("name", ["SSD1322, 128x64", "SSD1322, 240x128", "SSD1351, 96x96",
                                  "SSD1351, 128x128, Freetronics", "SSD1333, 176x176"])
def test_it_leads_from_another_module_with_the_same_chip(board, consult, name, random):
    chip, glass = glasses.KNOWN[name]
    other = next(other for other, (its_chip, _) in glasses.KNOWN.items()
                 if its_chip is chip and other != name and "Freetronics" not in other)
    assert follow_advice(board, consult, MANUAL[other], glass, random)


@pytest.mark.parametrize("name", MISTAKES)
def test_it_leads_from_many_mistakes_at_once(board, consult, name, random):
    line = f"{MANUAL[name]},{MISTAKES[name]}"
    assert follow_advice(board, consult, line, glasses.KNOWN[name][1], random) > 1


@pytest.mark.parametrize("line, differences", [
    ("nhd-ssd1322", {"coms": Coms.SPLIT}), ("nhd-ssd1322", {"crossed_segments": True}),
    ("nhd-ssd1322,segments=2,width=128", {"width": 128, "left_segment": 176}),
    ("nhd-ssd1351", {"coms": Coms.SEQUENTIAL}),
    ("nhd-ssd1333", {"top_com": 30, "com_step": 1, "left_segment": 162, "segment_step": -1}),
    ("nhd-ssd1322,height=32", {"height": 32, "top_com": 31}),
    ("nhd-ssd1333,height=48", {"height": 48, "top_com": 60}),
    ("nhd-ssd1353", {"top_com": 0, "com_step": 1, "blue_first": True}),
    ("nhd-ssd1362", {"swapped_segments": True, "top_com": 63, "com_step": -1}),
    ("nhd-ssd1363", {"coms": Coms.SEQUENTIAL, "left_segment": 16, "segment_step": 1})],
    ids=["split", "crossed", "one segment", "sequential", "turned and moved", "low", "far away",
         "SSD1353", "SSD1362", "SSD1363"])
def test_it_leads_to_glass_that_no_table_has(board, consult, line, differences, random):
    _, glass = glasses.usual(line.partition(",")[0], {})
    assert follow_advice(board, consult, line, replace(glass, **differences), random)


@pytest.mark.parametrize("typed, words", [
    ("\n", ""), ("0\n99\nF\n\n", ""), ("1\nbig\n481 x 64\n", "from 1x1 to 480x128"),
    ("12\n" + "y\n" * 9, "no shift"), ("12\n" + "n\n" * 9, "no shift"),
    ("12\n" + "y\n" * 7 + "n\n", "2 columns are lost")])
def test_answers_that_make_no_sense_give_no_line(consult, typed, words):
    _, advice = consult("nhd-25664", glasses.KNOWN["SSD1322, 256x64"][1], typed)
    assert words in advice and bool(advice) == bool(words) and "\ndt" not in advice


@pytest.mark.parametrize("typed", ["", "1\n", "12\nmaybe\n"])
def test_the_end_of_the_input_is_no_answer(consult, typed):
    with pytest.raises(EOFError):
        consult("nhd-25664", glasses.KNOWN["SSD1322, 256x64"][1], typed)


@pytest.mark.parametrize("width, height", [(1, 1), (9, 128), (128, 3), (33, 17)])
def test_the_card_fits_any_size(consult, width, height):
    _, glass = glasses.usual("nhd-ssd1351", {"width": width, "height": height})
    module, _ = consult(f"nhd-ssd1351,width={width},height={height}", glass, "\n")
    assert module.chip.written.sum() == width * height


@pytest.mark.parametrize("properties, overlay", [(["reg"], "nhd-ssd1333-i2c"),
                                                 (["data-gpios"], "nhd-ssd1333-parallel")])
def test_another_size_stays_on_the_same_bus(properties, overlay, monkeypatch, tmp_path):
    for name in properties:
        (tmp_path / name).touch()
    monkeypatch.setattr("sys.stdin", io.StringIO("176x176\n"))
    screen = SimpleNamespace(panel=Panel(tmp_path, tmp_path), width=160, height=128)
    vars(screen.panel).update(driver="ssd1333", glass={"ram_columns": 176, "ram_rows": 176,
                                                       "column_pixels": 1, "gpios": 0})
    assert cures.symptoms(screen)[0].cure().endswith(f"\ndtoverlay={overlay},width=176,height=176")
