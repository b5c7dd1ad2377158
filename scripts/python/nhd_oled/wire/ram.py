# SPDX-License-Identifier: GPL-2.0-only
"""A controller's RAM, with its window and pointer. It is kept as a picture of its segments."""

from __future__ import annotations

from array import array
from typing import NamedTuple

from PIL import Image

from .layout import Layout

_SWAPPED_NIBBLES = bytes(value >> 4 | value << 4 & 0xf0 for value in range(256))
_SIX_BITS = bytes(value << 2 & 0xff for value in range(256))
# Pillow fills the low bits of a 65k colour, which a panel at 262k would show.
_ONLY_565 = [value & mask for mask in (0xf8, 0xfc, 0xf8) for value in range(256)]


class Format(NamedTuple):
    """How the bytes of a cell, which is what one column address holds, are to be read"""
    cell_bytes: int
    is_reversed: bool  # the order of its nibbles, or of its colours
    is_vertical: bool  # the pointer moves down first


class Box(NamedTuple):
    columns: range
    rows: range


def _byte_swapped(data: bytes) -> bytes:
    words = array("H", data)
    words.byteswap()
    return words.tobytes()


class Ram:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.image = Image.new("L" if layout.is_grey else "RGB",
                               (layout.ram_columns * layout.column_segments, layout.ram_rows))
        self.open_window()

    def open_window(self) -> None:
        self._window = [range(self._layout.ram_columns), range(self._layout.ram_rows)]
        self._pointer = [0, 0]

    def set_window(self, is_rows: bool, first: int, last: int | None = None) -> None:
        """Set the window's rows or columns.

        Ends outside RAM are moved in, as no datasheet says what happens.
        """
        most = (self._layout.ram_rows if is_rows else self._layout.ram_columns) - 1
        first = self._pointer[is_rows] = min(first, most)
        last = self._window[is_rows][-1] if last is None else min(last, most)
        self._window[is_rows] = range(first, max(first, last) + 1)

    @property
    def place(self) -> tuple[object, ...]:
        """Return the window and the pointer.

        Equal values mean that the same cells are written next.
        """
        return (*self._window, *self._pointer)

    def cells_left(self, is_vertical: bool) -> int:
        """Count the cells until the pointer returns to the start of the window."""
        line, lines = self._window[is_vertical], self._window[not is_vertical]
        return ((lines[-1] - self._pointer[not is_vertical]) * len(line)
                + line.stop - self._pointer[is_vertical])

    def _decode(self, data: bytes, box: Box, form: Format) -> Image.Image:
        columns, rows = map(len, box)
        if form.is_vertical:
            cells = Image.frombytes(("L", "LA", "RGB")[form.cell_bytes - 1], (rows, columns), data)
            data = cells.transpose(Image.Transpose.TRANSPOSE).tobytes()
        if self._layout.is_grey:
            if form.is_reversed:
                data = data.translate(_SWAPPED_NIBBLES)
                data = _byte_swapped(data) if form.cell_bytes == 2 else data
            return Image.frombytes("L", (columns * self._layout.column_segments, rows), data, "raw",
                                   "L;4")
        if form.cell_bytes == 3:
            return Image.frombytes("RGB", (columns, rows), data.translate(_SIX_BITS), "raw",
                                   "BGR" if form.is_reversed else "RGB")
        return Image.frombytes("RGB", (columns, rows), _byte_swapped(data), "raw",
                               "RGB;16" if form.is_reversed else "BGR;16").point(_ONLY_565)

    def write(self, data: bytes, form: Format) -> list[Box]:
        """Take whole cells, up to the end of the window, and return where they went."""
        along, across = int(form.is_vertical), int(not form.is_vertical)
        line, lines, pointer, boxes = self._window[along], self._window[across], self._pointer, []
        while count := len(data) // form.cell_bytes:
            length = min(count, line.stop - pointer[along])
            number = count // length if length == len(line) else 1
            sides = (range(pointer[along], pointer[along] + length),
                     range(pointer[across], pointer[across] + number))
            box, size = Box(sides[along], sides[across]), length * number * form.cell_bytes
            self.image.paste(self._decode(data[:size], box, form),
                             (box.columns.start * self._layout.column_segments, box.rows.start))
            boxes.append(box)
            data = data[size:]
            pointer[along] += length
            if pointer[along] == line.stop:
                pointer[along] = line.start
                pointer[across] = sides[1].stop if sides[1].stop in lines else lines.start
        return boxes
