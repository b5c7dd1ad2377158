# SPDX-License-Identifier: MIT
"""The controllers' commands, as programs send them"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Mapping

COLUMNS, WRITE_RAM, ROWS, REMAP, START_LINE, OFFSET = 0x15, 0x5c, 0x75, 0xa0, 0xa1, 0xa2
ALL_ON, INVERSE, SLEEP, WAKE, LOCK = 0xa5, 0xa7, 0xae, 0xaf, 0xfd
MODES = range(0xa4, 0xa8)

# The bits of the remap register that all chips agree on, as far as they have them
RED_FIRST, REVERSE_SCAN, COM_SPLIT, DEPTH, DEPTH_262K = 0x04, 0x10, 0x20, 0xc0, 0x80


@dataclass(frozen=True)
class Chip:
    name: str
    usual_size: tuple[int, int]
    counts: Mapping[int, int]  # how many parameters each command has
    after_reset: Mapping[int, bytes]
    contrasts: tuple[int, ...] = (0xc1,)
    master: int | None = 0xc7
    precharge: int = 0xbb
    precharge_mask: int = 0x1f
    multiplex: int = 0xca
    normal: int = 0xa6
    all_off: int = 0xa4
    partial: tuple[int, int] | None = None  # the commands that begin and end that mode
    scroll_area: int | None = None
    guarded: tuple[int, ...] = ()  # ignored from a reset until FD B1
    beyond_us: Mapping[int, str] = field(default_factory=dict)  # what the drivers cannot show
    vertical_bit: int = 0x01
    mirror_bit: int = 0x02
    nibble_bit: int = 0
    pair_bits: int = 0  # each swaps the two segments of a column, as mirroring by columns does
    has_low_nibble_first: bool = False  # on its glass, as the driver sets it up
    has_data_parameters: bool = True  # if not, they come with D/C low, and all data is pixels
    has_i2c: bool = False
    most_lines: int = 256  # given only where it tells the chip from a sister that we do not have
    has_65k: bool = False  # its overlays take that parameter


def _counts(none: str, one: str, more: Mapping[int, int]) -> dict[int, int]:
    return {**dict.fromkeys(bytes.fromhex(f"a4 a5 a6 a7 ae af b9 {none}"), 0),
            **dict.fromkeys(bytes.fromhex(f"a0 a1 a2 b1 b3 be fd {one}"), 1),
            COLUMNS: 2, ROWS: 2, **more}


CHIPS = {chip.name: chip for chip in (
    Chip("ssd1322", (256, 64),
         _counts("00 5c 5d a9 e3", "ab b5 b6 bb c1 c7 ca",
                 {REMAP: 2, 0xa8: 2, 0xb4: 2, 0xb8: 15, 0xd1: 2}),
         {REMAP: b"\x00\x01", 0xc1: b"\x7f"}, partial=(0xa8, 0xa9), nibble_bit=0x04),
    Chip("ssd1351", (128, 128),
         _counts("5c 5d 9e 9f ad b0 d1 e3", "ab b5 b6 bb c7 ca",
                 {0x96: 5, 0xb2: 3, 0xb4: 3, 0xb8: 63, 0xc1: 3}),
         {REMAP: b"\x20", OFFSET: b"\x60", 0xc1: b"\x8a\x51\x8a"},
         guarded=(OFFSET, 0xb1, 0xb3, 0xbb, 0xbe, 0xc1), beyond_us={0x9f: "start scrolling"},
         has_65k=True),
    Chip("ssd1333", (160, 128),
         _counts("5c 5d e3", "ad b6 bb c7 ca", {0xb8: 63, 0xbc: 31, 0xbd: 31, 0xc1: 3}),
         {REMAP: b"\x60", 0xc1: b"\x7f\x7f\x7f"}, has_i2c=True, has_65k=True),
    Chip("ssd1353", (160, 128),
         _counts("2e 2f 5c 5d ac e2 e3", "26 81 82 83 87 8a a8 b4 bb",
                 {0x21: 7, 0x22: 10, 0x23: 6, 0x24: 4, 0x25: 4, 0x27: 5, 0xa3: 2, 0xab: 5,
                  0xb8: 63}),
         {REMAP: b"\x40", 0x81: b"\x80", 0x82: b"\x80", 0x83: b"\x80"},
         contrasts=(0x81, 0x82, 0x83), master=0x87, precharge_mask=0x3e, multiplex=0xa8,
         normal=0xa4, all_off=0xa6,
         beyond_us={0x21: "draw a line", 0x22: "draw a rectangle", 0x23: "copy", 0x24: "dim",
                    0x25: "clear", 0x2f: "start scrolling", 0xac: "dim mode"}, has_65k=True),
    Chip("ssd1362", (256, 64),
         _counts("e3", "23 81 a8 ab ad b5 b6 bc bd", {0xa3: 2, 0xb8: 15}),
         {REMAP: b"\x40", 0x81: b"\x7f"}, contrasts=(0x81,), master=None, precharge=0xbc,
         multiplex=0xa8, normal=0xa4, all_off=0xa6, scroll_area=0xa3, vertical_bit=0x04,
         mirror_bit=0x01, nibble_bit=0x02, pair_bits=0x81, has_low_nibble_first=True,
         has_data_parameters=False, has_i2c=True, most_lines=64),
    Chip("ssd1363", (256, 128),
         _counts("5c a9 e3", "ad b6 ba bb c1 ca", {REMAP: 2, 0xb4: 2, 0xb8: 15}),
         {REMAP: b"\x00\x00", 0xc1: b"\x7f"}, master=None, has_low_nibble_first=True,
         has_i2c=True))}
