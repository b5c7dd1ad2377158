# SPDX-License-Identifier: MIT
"""The command line"""

from __future__ import annotations

import argparse
import os
import re
import sys
from typing import Iterator

_TEXT = ("-t", "--t", "--te", "--tex", "--text")
_OPTION = re.compile(r"-[dht]|-d.*[0-9/].*|--[a-z][a-z-]*(=.*)?")
# This marks a line of text, since no real argument can hold it.
_SHIELD = "\0"


def _shield_lines(words: list[str]) -> Iterator[str]:
    """Put _SHIELD before each line of text, or argparse would take -5°C for an option."""
    is_line = False
    for index, word in enumerate(words):
        rest = words[index + 1:]
        if word == "--" and not is_line:
            yield from words[index:]
            return
        if word == "--" and words[index - 1] in _TEXT and rest:
            yield from (_SHIELD + line for line in rest)
            return
        if _OPTION.fullmatch(word):
            is_line = word in _TEXT
        elif is_line:
            word = _SHIELD + word
        yield word


def _parse_colour(name: str) -> tuple[int, ...]:
    from PIL import ImageColor
    try:
        red, green, blue, *_ = ImageColor.getrgb(name)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{name!r} is no colour. Give a name such as white, or '#ff8000' in quotes") from None
    return min(red, 255), min(green, 255), min(blue, 255)


def parse_options(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    source = parser.add_mutually_exclusive_group()
    source.add_argument("file", nargs="?", help="a picture or a text; - or none for standard input")
    source.add_argument("-t", "--text", nargs="+", metavar="LINE", help="show these lines",
                        type=lambda line: line.removeprefix(_SHIELD))
    parser.add_argument("-d", "--device", default="", help="which panel, such as spi0.0")
    parser.add_argument("--background", type=_parse_colour, default=(0, 0, 0), metavar="COLOUR",
                        help="what lies around the input and shows through it; else black")
    parser.add_argument("--font", help="for text: a name such as 'Serif Bold', or a font's file")
    parser.add_argument("--scroll", action="store_true", help="move text that is too long")
    parser.add_argument("--once", action="store_true", help="play or scroll only once")
    parser.add_argument("--if-first", action="store_true",
                        help="do nothing if a program has drawn on the panel since it appeared")
    options = parser.parse_args(list(_shield_lines(sys.argv[1:])))
    if not (options.file or options.text) and os.isatty(0):
        parser.error("name a file, give --text, or pipe something in")
    return options
