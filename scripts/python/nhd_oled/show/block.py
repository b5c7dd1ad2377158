# SPDX-License-Identifier: MIT
"""Lines of text at one size, centred or in columns"""

from __future__ import annotations

import re
from typing import NamedTuple

from PIL import Image

from .fonts import Font
from .terminal import count_cells

# This splits a table's row into words and ruled lines. It keeps a run of right-to-left words
# together, so that they come in their order.
_RULE, _FROM_RIGHT = "|\u2500-\u257f", "\u0590-\u08ff"
_WORD = re.compile(f"[{_RULE}]+|(?:[{_FROM_RIGHT}]+ (?=[{_FROM_RIGHT}]))*[^ {_RULE}]+")


class Piece(NamedTuple):
    """Text with the box of its ink"""

    text: str
    left: int
    top: int
    right: int
    bottom: int


class Block:
    """Its pieces lie within its size. A centred line is one piece, and a table has one a word."""

    def __init__(self, font: Font, height: int, lines: list[str], is_table: bool = False) -> None:
        self.height, self.is_table, self._font = height, is_table, font
        rows = self._align_columns(lines) if is_table else self._centre_lines(lines)
        # Set lines close, since the panel has few rows, but leave a tall script its room.
        pitch = max([round(0.93 * height) + 1] + [
            max(piece.bottom for piece in upper) - min(piece.top for piece in lower)
            for upper, lower in zip(rows, rows[1:]) if upper and lower])
        pieces = [piece._replace(top=piece.top + at * pitch, bottom=piece.bottom + at * pitch)
                  for at, row in enumerate(rows) for piece in row]
        _, lefts, tops, rights, bottoms = zip(*pieces or [Piece("", 0, 0, 0, 0)])
        x, y = min(lefts), min(tops)
        self.size: tuple[int, int] = (max(rights) - x, max(bottoms) - y)
        self.pieces = [Piece(text, left - x, top - y, right - x, bottom - y)
                       for text, left, top, right, bottom in pieces]

    def _place(self, text: str, x: int | None) -> list[Piece]:
        """Return the text's piece at x, or else centred on zero. Text with no ink has none."""
        (left, top, right, bottom), _ = self._font.measure(text, self.height)
        x = -((left + right) // 2) if x is None else x
        return [Piece(text, x + left, top, x + right, bottom)] * (left < right and top < bottom)

    def _centre_lines(self, lines: list[str]) -> list[list[Piece]]:
        return [self._place(line.strip(), None) for line in lines]

    def _align_columns(self, lines: list[str]) -> list[list[Piece]]:
        """Place each word at its own column, since fonts for other scripts have other widths."""
        rows = [list(_WORD.finditer(line)) for line in lines]
        cell = max([self._font.measure("0", self.height)[1]] + [
            self._font.measure(word[0], self.height)[1] / (count_cells(word[0]) + 0.5)
            for row in rows for word in row])
        return [[piece for word in row
                 for piece in self._place(word[0], round(cell * count_cells(line[:word.start()])))]
                for line, row in zip(lines, rows)]

    def draw_piece(self, piece: Piece, grey: int) -> Image.Image:
        return self._font.draw(piece.text, self.height, grey)

    def draw(self, grey: int) -> Image.Image:
        image = Image.new("RGBA", self.size)
        for piece in self.pieces:
            image.alpha_composite(self.draw_piece(piece, grey), (piece.left, piece.top))
        return image
