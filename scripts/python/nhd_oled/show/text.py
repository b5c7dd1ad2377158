# SPDX-License-Identifier: MIT
"""Some lines of text, as large as fit"""

from __future__ import annotations

import re
import warnings
from typing import Iterator

from . import ShowError, ShowWarning, Size, fonts, scroll, terminal
from .block import Block
from .film import Film, Frame

_SMALLEST = 8
# Lines are broken only where the letters would otherwise be smaller than this.
_COMFORTABLE = 12
# With --scroll, they move where the letters would otherwise be smaller than this.
_MOVING = 16
_MOST_STILL, _MOST_MOVING, _MOST_MOVING_LINES = 2000, 20_000, 1000
# A wider line moves upwards instead, since cairo cannot draw one that is much wider.
_WIDEST = 30_000
# An indent, a gap that does not end a sentence, or a line of a box
_COLUMNS = re.compile(r"^ |[^.!?] {2}|[\u2500-\u257f]")


def _list_heights(largest: int) -> Iterator[int]:
    while largest >= _SMALLEST:
        yield largest
        largest -= max(largest // 12, 1)


def _fits(block: Block, panel: Size) -> bool:
    return block.size[0] <= panel[0] and block.size[1] <= panel[1]


def _hold_still(block: Block, grey: int) -> Film:
    image = block.draw(grey)
    frame = Frame(image.crop(image.getchannel("A").getbbox()))
    return Film(lambda: iter([frame]))


class _Text:
    def __init__(self, lines: list[str], font: str | None, panel: Size, is_table: bool) -> None:
        self.font = fonts.Font(font, is_table)
        self._lines, self._panel, self._is_table = lines, panel, is_table
        self._largest = max(panel[1] // len(lines), _COMFORTABLE)

    def _set_unbroken(self, height: int) -> Block:
        return Block(self.font, height, self._lines, self._is_table)

    def _set_wrapped(self, height: int) -> Block:
        """Wrap to the panel's width, or to two pixels less if a letter's ink juts out."""
        for width in (self._panel[0], self._panel[0] - 2):
            block = Block(self.font, height, [part for line in self._lines
                                              for part in self.font.wrap(line, height, width)])
            if block.size[0] <= self._panel[0]:
                break
        return block

    def make_still(self, grey: int) -> Film | None:
        if len("".join(self._lines)) > _MOST_STILL or len(self._lines) > self._panel[1] // 4:
            return None
        # Try one size less for prose as a last resort, since hinting makes small letters wider.
        for height in [*_list_heights(self._largest), *[_SMALLEST - 1] * (not self._is_table)]:
            block = self._set_unbroken(height)
            if not _fits(block, self._panel) and height <= _COMFORTABLE and not self._is_table:
                block = self._set_wrapped(height)
            if _fits(block, self._panel):
                return _hold_still(block, grey)
        return None

    def make_moving(self, grey: int) -> Film | None:
        """Move too long a line sideways, and too many lines upwards. Text that fits stands."""
        if len("".join(self._lines)) > _MOST_MOVING or len(self._lines) > _MOST_MOVING_LINES:
            return None
        width, room = self._panel
        is_short = len("".join(self._lines)) <= _MOST_STILL and len(self._lines) <= room // 4
        for block in map(self._set_unbroken, _list_heights(self._largest) if is_short else ()):
            if _fits(block, self._panel):
                return _hold_still(block, grey)
            if block.height <= _MOVING and _fits(block, (_WIDEST, room)):
                return scroll.move_sideways(block, self._panel, grey)
        if not self._is_table:
            return scroll.move_upwards(self._set_wrapped(_COMFORTABLE), self._panel, grey)
        if max(map(len, self._lines)) < width:
            for block in map(self._set_unbroken, _list_heights(_COMFORTABLE)):
                if block.size[0] <= width:
                    return scroll.move_upwards(block, self._panel, grey)
        return None


def make_film(output: str, panel: Size, grey: int, font: str | None, scrolls: bool) -> Film:
    too_much = ShowError(f"is too much text to scroll: it may have {_MOST_MOVING} characters in "
                         f"{_MOST_MOVING_LINES} lines" if scrolls else
                         f"is too much text for {panel[0]}x{panel[1]} pixels. Try --scroll")
    if terminal.count_lines(output) > _MOST_MOVING_LINES:
        raise too_much
    lines = terminal.render_lines(output)
    has_columns = len(lines) > 1 and any(map(_COLUMNS.search, lines))
    for is_table in (True, False) if has_columns else (False,):
        text = _Text(lines, font, panel, is_table)
        if result := text.make_moving(grey) if scrolls else text.make_still(grey):
            fonts.warn_of_missing(text.font, "".join(lines))
            if has_columns and not is_table:
                warnings.warn("is too wide to keep its columns in line"
                              + ("" if scrolls else ". Try --scroll"), ShowWarning)
            return result
    raise too_much
