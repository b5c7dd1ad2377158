# SPDX-License-Identifier: MIT
"""A controller's RAM, with its window and pointer

It is kept as a picture of its segments. A call to Pillow costs more than a small window takes on
the wire, so written cells are kept as bytes until settle() decodes them all at once.
"""

from __future__ import annotations

from array import array
from typing import NamedTuple

from PIL import Image

from .layout import Layout

_SWAPPED_NIBBLES = bytes(value >> 4 | value << 4 & 0xf0 for value in range(256))
_SIX_BITS = bytes(value << 2 & 0xff for value in range(256))
# Pillow fills the low bits of a 65k colour, which a panel at 262k would show.
_ONLY_565 = [value & mask for mask in (0xf8, 0xfc, 0xf8) for value in range(256)]

Box = tuple[int, int, int, int]  # the first column and row, and those after the last


class Format(NamedTuple):
    """How the bytes of a cell, which is what one column address holds, are to be read"""
    cell_bytes: int
    is_reversed: bool  # the order of its nibbles, or of its colours
    is_vertical: bool  # the pointer moves down first


def _byte_swapped(data: bytes) -> bytes:
    words = array("H", data)
    words.byteswap()
    return words.tobytes()


class Ram:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._size = (layout.ram_columns, layout.ram_rows)
        self.image = Image.new("L" if layout.is_grey else "RGB",
                               (layout.ram_columns * layout.column_segments, layout.ram_rows))
        self._marks = bytearray(layout.ram_columns * layout.ram_rows)  # 1 for each waiting cell
        self._is_settled = True
        self.set_format(Format(1, False, False))
        self.open_window()

    def set_format(self, form: Format) -> None:
        """Say how later bytes are to be read. Waiting cells lie in the order of the pointer."""
        self.settle()
        self._format, self.cell_bytes = form, form.cell_bytes
        self._along, self._across = int(form.is_vertical), int(not form.is_vertical)
        self._cells = bytearray(len(self._marks) * form.cell_bytes)

    def open_window(self) -> None:
        # Each has a number for the columns, and then one for the rows.
        self._starts, self._stops, self._pointer = [0, 0], list(self._size), [0, 0]

    def set_window(self, is_rows: bool, ends: bytes) -> None:
        """Set the first of the window's rows or columns, and the last if that is given.

        Ends outside RAM are moved in, as no datasheet says what happens.
        """
        size = self._size[is_rows]
        start = ends[0] if ends[0] < size else size - 1
        stop = ends[1] + 1 if len(ends) > 1 else self._stops[is_rows]
        self._starts[is_rows] = self._pointer[is_rows] = start
        self._stops[is_rows] = start + 1 if stop <= start else stop if stop < size else size

    @property
    def place(self) -> tuple[int, ...]:
        """Return the window and the pointer.

        Equal values mean that the same cells are written next.
        """
        return (*self._starts, *self._stops, *self._pointer)

    def count_room(self) -> int:
        """Count the bytes until the pointer returns to the start of the window."""
        along, across, stops, pointer = self._along, self._across, self._stops, self._pointer
        return self.cell_bytes * ((stops[across] - pointer[across])
                                  * (stops[along] - self._starts[along])
                                  - pointer[along] + self._starts[along])

    def write(self, data: bytearray) -> list[Box]:
        """Take whole cells, up to the end of the window, and return where they went."""
        along, across, pointer, size = self._along, self._across, self._pointer, self.cell_bytes
        start, stop, pitch = self._starts[along], self._stops[along], self._size[along]
        cells, marks, boxes, done = self._cells, self._marks, [], 0
        self._is_settled = False
        while count := (len(data) - done) // size:
            first, line = pointer[along], pointer[across]
            length = count if count < stop - first else stop - first
            after = line + (count // length if length == stop - start else 1)
            ones, step = b"\1" * length, length * size
            for at in range(line * pitch + first, after * pitch + first, pitch):
                cells[at * size:at * size + step] = data[done:done + step]
                marks[at:at + length] = ones
                done += step
            boxes.append((line, first, after, first + length) if along
                         else (first, line, first + length, after))
            if first + length < stop:
                pointer[along] += length
            else:
                pointer[along] = start
                pointer[across] = after if after < self._stops[across] else self._starts[across]
        return boxes

    def _decode(self, data: bytes, columns: int, rows: int) -> Image.Image:
        form = self._format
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

    def settle(self) -> None:
        """Put the waiting cells into the image, and leave all its other cells as they are."""
        if self._is_settled:
            return
        width, height, size = self._size[self._along], self._size[self._across], self.cell_bytes
        marks = Image.frombuffer("L", (width, height), bytes(self._marks), "raw", "L", 0, 1)
        left, top, right, bottom = box = marks.getbbox() or (0, 0, 1, 1)
        data = Image.frombuffer("L", (width * size, height), bytes(self._cells), "raw", "L", 0,
                                1).crop((left * size, top, right * size, bottom)).tobytes()
        if self._format.is_vertical:
            left, top, right, bottom = top, left, bottom, right
        part, mask = self._decode(data, right - left, bottom - top), None
        if self._marks.count(1) < (right - left) * (bottom - top):
            mask = Image.frombytes("1", (width, height), bytes(self._marks), "raw", "1;8").crop(box)
            if self._format.is_vertical:
                mask = mask.transpose(Image.Transpose.TRANSPOSE)
            mask = mask.resize(part.size, Image.Resampling.NEAREST)
        self.image.paste(part, (left * self._layout.column_segments, top), mask)
        self._marks, self._is_settled = bytearray(len(self._marks)), True
