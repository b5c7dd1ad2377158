# SPDX-License-Identifier: MIT
# mypy: disallow-subclassing-any=False
"""From a program's output to the lines that a terminal would show, by way of pyte"""

from __future__ import annotations

import re

import pyte
from wcwidth import wcwidth

_COLUMNS = 500
# Pango takes minutes to shape a pile of accents, and a flag needs eight characters.
_MOST_IN_A_CELL = 10
_LINE_END = re.compile("[\n\v\f\x85\u2028\u2029]")
_COLOUR = re.compile(r"\033\[[0-9:;]*m")


def count_cells(text: str) -> int:
    return sum(max(wcwidth(character), 0) for character in text)


class Terminal(pyte.Screen):
    """pyte's screen, which any output can be fed to. make try uses it too."""

    def __init__(self, columns: int, rows: int) -> None:
        super().__init__(columns, rows)
        self.wrapped_rows: set[int] = set()
        self._stream = pyte.Stream(self)

    def feed(self, output: str) -> None:
        for character in output:
            # End any unfinished title with its line, or it would swallow all later output.
            if character == "\n":
                self._stream = pyte.Stream(self)
            try:
                self._stream.feed(character)
            except (TypeError, ValueError, AttributeError, UnboundLocalError):
                # Start a new parser, since pyte's stops at an escape with unusual parameters.
                self._stream = pyte.Stream(self)

    def linefeed(self) -> None:
        """Also return to the left edge, as a tty's driver would have it."""
        super().linefeed()
        self.carriage_return()

    def draw(self, data: str) -> None:
        """Add a character with no width to the cell before it.

        pyte would drop most of those, which Thai, Hindi, Persian and emoji cannot do without.
        """
        if wcwidth(data) == 0:
            row, x = self.buffer[self.cursor.y], max(self.cursor.x - 1, 0)
            row[x] = row[x]._replace(data=(row[x].data + data)[:_MOST_IN_A_CELL])
            return
        if self.cursor.x == self.columns:
            self.wrapped_rows.add(self.cursor.y)
        super().draw(data)


def count_lines(output: str) -> int:
    return len(_LINE_END.findall(output.rstrip())) + 1


def render_lines(output: str) -> list[str]:
    """Return at least one line, and no blank line at either end."""
    # Take returns for line ends if there are no others, or only the last line would be left.
    if "\n" not in output and "\033" not in output:
        output = output.replace("\r", "\n")
    output = _LINE_END.sub("\n", _COLOUR.sub("", output.rstrip()))
    # Give it rows to spare, so that nothing scrolls out of sight.
    terminal = Terminal(_COLUMNS, count_lines(output) + 8 * len(output) // _COLUMNS + 100)
    terminal.feed(output)
    text = ""
    for y in range(max(terminal.buffer, default=0) + 1):
        row = terminal.buffer[y]
        text += "".join(row[x].data for x in range(max(row, default=0) + 1))
        text += "" if y in terminal.wrapped_rows else "\n"
    return "\n".join(line.rstrip() for line in text.split("\n")).strip("\n").split("\n")
