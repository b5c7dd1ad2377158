# SPDX-License-Identifier: GPL-2.0-only
"""The glass that is really there: Newhaven's, other makers', and any that a chip could drive"""

from dataclasses import replace
from typing import Mapping

import numpy as np

from models.chips import SSD1322, SSD1333, SSD1351, SSD1353, SSD1362, SSD1363, Grey
from models.controller import Coms, Controller, Glass

CHIPS: dict[str, type[Controller]] = {
    "nhd-ssd1322": SSD1322, "nhd-ssd1351": SSD1351, "nhd-ssd1333": SSD1333,
    "nhd-ssd1353": SSD1353, "nhd-ssd1362": SSD1362, "nhd-ssd1363": SSD1363}

_NARROW = Glass(128, 64, top_com=63, left_segment=367, segment_step=-2, coms=Coms.DUAL)
_WIDE = Glass(256, 64, top_com=63, left_segment=112, coms=Coms.DUAL)
_SQUARE = Glass(128, 128, top_com=127)

# By the start of the overlay's name
_USUAL: dict[str, tuple[type[Controller], Glass]] = {
    "nhd-12864wd": (SSD1322, _NARROW),
    "nhd-25664": (SSD1322, _WIDE),
    "nhd-12896asc3": (SSD1351, Glass(128, 96, top_com=95)),
    "nhd-128128": (SSD1351, _SQUARE),
    "nhd-160128b": (SSD1333, Glass(160, 128, top_com=175, left_segment=8)),
    "nhd-176176b": (SSD1333, Glass(176, 176, top_com=175)),
    "nhd-ssd1353": (SSD1353, Glass(160, 128, top_com=127)),
    "nhd-ssd1362": (SSD1362, Glass(256, 64, top_com=0, left_segment=255, segment_step=-1,
                                   com_step=1, coms=Coms.SEQUENTIAL)),
    "nhd-ssd1363": (SSD1363, Glass(256, 128, top_com=159, left_segment=287, segment_step=-1)),
}
_USUAL.update({"nhd-ssd1322": _USUAL["nhd-25664"], "nhd-ssd1351": _USUAL["nhd-128128"],
               "nhd-ssd1333": _USUAL["nhd-160128b"]})

# As the manual's table names them
KNOWN: dict[str, tuple[type[Controller], Glass]] = {
    "SSD1322, 256x64": (SSD1322, _WIDE),
    "SSD1322, 256x64, ZJY": (SSD1322, replace(_WIDE, left_segment=383, segment_step=-1)),
    "SSD1322, 128x64": (SSD1322, _NARROW),
    "SSD1322, 240x128": (SSD1322, Glass(240, 128, top_com=127, left_segment=383, segment_step=-1)),
    "SSD1351, 128x128": (SSD1351, _SQUARE),
    "SSD1351, 128x128, Freetronics": (SSD1351, replace(_SQUARE, supply_gpio=0)),
    "SSD1351, 128x96": _USUAL["nhd-12896asc3"],
    "SSD1351, 96x96": (SSD1351, Glass(96, 96, top_com=127, left_segment=111, segment_step=-1,
                                      blue_first=True)),
    "SSD1333, 160x128": _USUAL["nhd-160128b"],
    "SSD1333, 176x176": _USUAL["nhd-176176b"],
}
# The line of config.txt for each, without its "dtoverlay="
LINES = {
    "SSD1322, 256x64": "nhd-25664",
    "SSD1322, 256x64, ZJY": "nhd-25664,first_column=24,reverse_columns",
    "SSD1322, 128x64": "nhd-12864wd",
    "SSD1322, 240x128": "nhd-ssd1322,width=240,height=128,first_column=24,reverse_columns",
    "SSD1351, 128x128": "nhd-128128",
    "SSD1351, 128x128, Freetronics": "nhd-128128,supply_gpio=0",
    "SSD1351, 128x96": "nhd-12896asc3",
    "SSD1351, 96x96": "nhd-ssd1351,width=96,height=96,com_offset=32,reverse_columns,bgr",
    "SSD1333, 160x128": "nhd-160128b",
    "SSD1333, 176x176": "nhd-176176b",
}


def usual(overlay: str, settings: Mapping[str, int]) -> tuple[type[Controller], Glass]:
    """With a size, this is the bonding that the manual calls the most common."""
    chip, glass = _USUAL["-".join(overlay.split("-")[:2])]
    if not {"width", "height"} & settings.keys():
        return chip, glass
    width, height = settings.get("width", glass.width), settings.get("height", glass.height)
    step, per_column = settings.get("segments", 1), chip.SEGMENTS // chip.COLUMNS
    left = (chip.SEGMENTS - width * step) // (2 * per_column) * per_column
    if chip in (SSD1362, SSD1363):
        return chip, replace(glass, width=width, height=height,
                             left_segment=chip.SEGMENTS - 1 - left, segment_step=-step)
    top = max(height, 64 if chip is SSD1322 else chip.ROWS if chip is SSD1333 else 16) - 1
    coms = Coms.DUAL if chip is SSD1322 and height <= 64 else Coms.SPLIT
    return chip, Glass(width, height, top, left, step, coms=coms)


def at_random(overlay: str, random: np.random.Generator) -> tuple[Glass, dict[str, int]]:
    """Any glass that the overlay's chip can drive, and parameters that describe it"""
    def between(least: int, most: int) -> int:
        """Faults gather at the ends of a range."""
        return int(random.choice([least, most, *random.integers(least, most + 1, 4)]))

    chip, _ = _USUAL[overlay]
    is_grey, per_column = issubclass(chip, Grey), chip.SEGMENTS // chip.COLUMNS
    coms = list(Coms)[random.integers(1 if chip is SSD1362 else 3 if is_grey else 2)]
    most_lines = chip.ROWS // 2 if coms == Coms.DUAL else chip.ROWS
    segments = between(1, 2) if chip is SSD1322 else 1
    width, height = between(1, chip.SEGMENTS // segments), between(1, most_lines)
    leftwards, upwards, blue_first, crossed = (between(0, 1) for _ in range(4))

    column = between(0, (chip.SEGMENTS - width * segments) // per_column)
    left = chip.SEGMENTS - 1 - column * per_column if leftwards else column * per_column
    top = between(0, most_lines - height) + upwards * (height - 1)
    fewest_lines = 4 if chip in (SSD1333, SSD1362, SSD1363) else 16
    lines = between(max(height, fewest_lines), most_lines)
    top_line = between(0, lines - height)
    glass = Glass(width, height, top, left, -segments if leftwards else segments,
                  -1 if upwards else 1, bool(blue_first and not is_grey), coms,
                  bool(crossed and chip is SSD1322),
                  None if 0xb5 not in chip.SYNTAX or between(0, 1) else between(0, 1))

    parameters = {
        "width": width, "height": height, "first_column": column, "multiplex": lines,
        "com_offset": (top_line - (lines - 1 - top if upwards else top)) % chip.ROWS,
        "top_line": top_line, "reverse_columns": leftwards, "reverse_scan": upwards,
        "bgr": int(glass.blue_first)}
    if chip is not SSD1362:
        parameters["com_split"] = int(coms == Coms.SPLIT)
    if chip is SSD1322:
        parameters.update(segments=segments, reverse_nibbles=1 - crossed)
    if chip in (SSD1322, SSD1363):
        parameters["dual_com"] = int(coms == Coms.DUAL)
    if glass.supply_gpio is not None:
        parameters["supply_gpio"] = glass.supply_gpio
    return glass, parameters
