# SPDX-License-Identifier: GPL-2.0-only
"""A program's output as a terminal would show it: numbered lines, with colours, for the page"""

from itertools import groupby
from typing import NamedTuple

from pyte.screens import Char

from nhd_oled.show.terminal import Terminal

_MOST_LINES, _MOST_COLUMNS = 500, 1000
# pyte's named colours, made light enough for the page's dark background
_NAMED = {"default": "", "black": "#5c6370", "red": "#e06060", "green": "#60c060",
          "brown": "#d0b050", "blue": "#6090f0", "magenta": "#c070d0", "cyan": "#50b8c0",
          "white": "#c8ccd0"}


class Style(NamedTuple):
    colour: str = ""
    background: str = ""
    bold: bool = False


Line = tuple[int, list[tuple[str, Style]]]  # a number that it keeps, and its runs of one style


def _read_style(cell: Char) -> Style:
    colour, background = (_NAMED.get(name.removeprefix("bright"), f"#{name}")
                          for name in (cell.fg, cell.bg))
    return Style(colour, background, cell.bold)


def _split_runs(row: dict[int, Char]) -> list[tuple[str, Style]]:
    end = max((x + 1 for x, cell in row.items() if cell.data != " "), default=0)
    return [("".join(cell.data for cell in run), style)
            for style, run in groupby((row[x] for x in range(end)), _read_style)]


class Transcript(Terminal):
    def __init__(self) -> None:
        super().__init__(_MOST_COLUMNS, _MOST_LINES)
        self._first_number = 0
        self._known: dict[int, tuple[dict[int, Char], Line]] = {}

    def index(self) -> None:
        """Move down a row, and count the rows that scroll out at the top."""
        self._first_number += self.cursor.y == self.lines - 1
        super().index()

    def list_lines(self) -> list[Line]:
        """Split only the rows that have changed, since a busy program prints between all frames."""
        known, self._known = self._known, {}
        for y in range(max([self.cursor.y, *self.buffer]) + 1):
            number, row = self._first_number + y, self.buffer[y]
            is_same = number in known and known[number][0] == row
            self._known[number] = (known[number] if is_same else
                                   (dict(row), (number, _split_runs(row))))
        lines = [line for _, line in self._known.values()]
        while len(lines) > self.cursor.y + 1 and not lines[-1][1]:
            lines.pop()
        return lines
