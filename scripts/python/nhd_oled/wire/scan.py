# SPDX-License-Identifier: MIT
"""Which part of RAM the glass shows

Nothing says how a glass is bonded, but the driver's set-up is known to show it upright. So a
program's registers are followed as far as they differ from the driver's.
"""

from __future__ import annotations

from typing import NamedTuple

from PIL import Image

from . import chips
from .chips import Chip
from .layout import Layout
from .ram import Box


class View(NamedTuple):
    """The registers that decide what is shown where"""
    remap: int
    multiplex: int
    offset: int
    start_line: int
    lit_lines: range
    scrolled_lines: range
    is_all_on: bool


def _pairs_swapped(image: Image.Image) -> Image.Image:
    left, right = Image.frombytes("LA", (image.width // 2, image.height), image.tobytes()).split()
    return Image.frombytes("L", image.size, Image.merge("LA", (right, left)).tobytes())


def _ram_row(layout: Layout, view: View, y: int) -> int | None:
    """Return the RAM row that a row of the glass shows, or None if it is dark.

    hardware.md has the formula.
    """
    com = layout.top_line + y - layout.com_offset
    if layout.remap & chips.REVERSE_SCAN:
        com = layout.multiplex - 1 - com
    line = view.multiplex - 1 - com if view.remap & chips.REVERSE_SCAN else com
    line, scrolled = (line + view.offset) % layout.ram_rows, view.scrolled_lines
    if line >= view.multiplex or line not in view.lit_lines:
        return None
    if line in scrolled:
        line = scrolled[(line - scrolled.start + view.start_line) % len(scrolled)]
    return line % layout.ram_rows


class Scan:
    def __init__(self, chip: Chip, layout: Layout, view: View) -> None:
        self.view, self._size = view, (layout.width, layout.height)
        changed = view.remap ^ layout.remap
        self._is_mirrored = bool(changed & chip.mirror_bit)
        self._swaps_pairs = bin(changed & chip.pair_bits).count("1") == 1
        self.is_upright = not (self._is_mirrored or self._swaps_pairs
                               or changed & (chips.REVERSE_SCAN | chip.vertical_bit))

        self._pixel_segments = layout.column_segments // layout.column_pixels
        count = -(-layout.width // layout.column_pixels)
        first = (layout.ram_columns - layout.first_column - count if self._is_mirrored
                 else layout.first_column)
        self._columns = range(first, first + count)
        self._left = first * layout.column_segments
        self._right = (first + count) * layout.column_segments

        # Rows that follow each other in RAM and on the glass are copied in one go.
        self._runs: list[tuple[int, range]] = []
        for y in range(layout.height):
            if (row := _ram_row(layout, view, y)) is None:
                continue
            top, rows = self._runs[-1] if self._runs else (-1, range(0))
            if (top + len(rows), rows.stop) == (y, row):
                self._runs[-1] = top, range(rows.start, row + 1)
            else:
                self._runs.append((y, range(row, row + 1)))
        self._rows = {row for _, rows in self._runs for row in rows}
        self._last_row = max((row for row in self._rows
                              if (row + 1) % layout.ram_rows not in self._rows),
                             default=layout.ram_rows - 1)

    def shows(self, box: Box) -> bool:
        left, top, right, bottom = box
        return (left < self._columns.stop and self._columns.start < right
                and (top in self._rows or not self._rows.isdisjoint(range(top, bottom))))

    def ends_in(self, box: Box) -> bool:
        """Whether it has the cell that a program writes last when it fills the glass"""
        left, top, right, bottom = box
        return top <= self._last_row < bottom and left < self._columns.stop <= right

    def _reordered(self, band: Image.Image) -> Image.Image:
        """Turn a band from RAM's order of segments into the glass's, or back."""
        if self._is_mirrored:
            band = band.transpose(Image.Transpose.FLIP_LEFT_RIGHT)
        return _pairs_swapped(band) if self._swaps_pairs else band

    def picture(self, ram: Image.Image) -> Image.Image:
        band = Image.new(ram.mode, (self._right - self._left, self._size[1]))
        for top, rows in self._runs:
            part = ram.crop((self._left, rows.start, self._right, rows.stop))
            band.paste(Image.new(ram.mode, part.size, "white") if self.view.is_all_on else part,
                       (0, top))
        band = self._reordered(band)
        if self._pixel_segments > 1:
            band = band.reduce((self._pixel_segments, 1))
        return band if band.size == self._size else band.crop((0, 0, *self._size))

    def place(self, picture: Image.Image, ram: Image.Image) -> None:
        """Fill RAM so that it shows this picture."""
        width, height = self._right - self._left, self._size[1]
        band = self._reordered(picture.crop((0, 0, width // self._pixel_segments, height)).resize(
            (width, height), Image.Resampling.NEAREST))
        for top, rows in self._runs:
            ram.paste(band.crop((0, top, width, top + len(rows))), (self._left, rows.start))
