# SPDX-License-Identifier: MIT
"""A setting's value, however it was typed. A ValueError says what is wrong with it."""

from __future__ import annotations

import csv
import math
import re
import unicodedata
from typing import NamedTuple

from ..devices import FULL

NEVER = math.inf
OFF = 0
DAY = 24 * 3600

USUAL_ORBIT, _MAX_SHIFT = 2, 4
_YES = ("on", "yes", "true")
_NO = ("never", "off", "no", "none", "false", "0")
_UNITS = {**dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
          **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
          **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
          **dict.fromkeys(("d", "day", "days"), DAY)}
# The unit of a last number that has none, as in 1h30
_NEXT_UNIT = {DAY: "h", 3600: "min", 60: "s"}
_NAMED_TIMES = {"midnight": 0, "noon": DAY // 2, "midday": DAY // 2}
# Three digits after the mark may as well be thousands.
_NUMBER = r"[0-9]{1,6}(?:[.,][0-9]{1,2})?"
_TIME = re.compile(r"([0-9]{1,2})(?:[:.h]?([0-9]{2})(?::00)?|h)? ?(?:([ap])\.? ?m\.?)?")

# What word processors and web pages make of quotation marks and hyphens, and what they hide
_TYPOGRAPHY = {**dict.fromkeys(map(ord, "\u201c\u201d\u201e"), '"'),
               **dict.fromkeys(map(ord, "\u2018\u2019"), "'"),
               **dict.fromkeys(map(ord, "\u2010\u2012\u2013\u2014\u2212"), "-"),
               **dict.fromkeys(map(ord, "\ufeff\u200b\x1a"), "")}


class Hours(NamedTuple):
    """A span of the day, in seconds after midnight. The end may be on the next day."""
    start: int
    end: int

    def __str__(self) -> str:
        return "-".join(f"{time // 3600:02}:{time // 60 % 60:02}" for time in self)


def tidy(text: str) -> str:
    """Give spaces, dashes and quotation marks one form each, and drop invisible characters."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY).split())


def _plain(text: str) -> str:
    return text.lower().lstrip("\"' ").rstrip("\"' .,")


def _whole_number(text: str, least: int, most: int, cure: str) -> int:
    number = re.fullmatch(r"\+?([0-9]{1,6})(?:[.,]00?)?", text)
    if not number or not least <= int(number[1]) <= most:
        raise ValueError(cure)
    return int(number[1])


def pixels(text: str) -> int:
    text = re.sub(r" ?(px|pixels?)$", "", _plain(text))
    if text in _YES:
        return USUAL_ORBIT
    return 0 if text in _NO else _whole_number(
        text, 0, _MAX_SHIFT, f"give a number of pixels from 1 to {_MAX_SHIFT}, or off")


def _level(text: str, cure: str) -> int:
    if share := re.fullmatch(f"({_NUMBER}) ?(?:%|percent)", text):
        percent = float(share[1].replace(",", "."))
        if not 0 < percent <= 100:
            raise ValueError(cure)
        return max(round(percent * FULL / 100), 1)
    return _whole_number(text, 1, FULL, cure)


def brightness(text: str) -> int:
    return _level(_plain(text), f"give a level from 1 to {FULL}, or a share such as 10%")


def brightness_or_off(text: str) -> int:
    return OFF if _plain(text) in ("off", "0", "0%", "0 %") else _level(
        _plain(text), f"give a level from 1 to {FULL}, a share such as 10%, or off")


def duration(text: str) -> float:
    """Return a time in seconds."""
    text = _plain(text)
    if text in _NO:
        return NEVER
    if re.fullmatch(_NUMBER, text):
        raise ValueError(f"add a unit, as in {text} s or {text} min")
    if (last := re.search(r"[0-9] ?([a-z]+) ?[0-5][0-9]$", text)) and last[1] in _UNITS:
        text += _NEXT_UNIT.get(_UNITS[last[1]], "")
    part = rf"({_NUMBER}) ?([a-z]+) ?"
    parts = re.findall(part, text)
    if not re.fullmatch(f"(?:{part})+", text) or any(unit not in _UNITS for _, unit in parts):
        raise ValueError("give a time such as 30 s, 5 min or 1 h 30 min, or never")
    seconds = sum(float(number.replace(",", ".")) * _UNITS[unit] for number, unit in parts)
    if seconds < 1:
        raise ValueError("give at least 1 s, or never")
    return seconds


def _time_of_day(text: str) -> tuple[int, bool | None]:
    """Return the seconds after midnight, and whether am or pm was given, unless neither applies."""
    if text in _NAMED_TIMES:
        return _NAMED_TIMES[text], None
    found = _TIME.fullmatch(text)
    if found:
        hour, minute, half = int(found[1]), int(found[2] or 0), found[3]
        if minute < 60 and (1 <= hour <= 12 if half else (hour, minute) <= (24, 0)):
            hour = hour % 12 + 12 * (half == "p") if half else hour % 24
            return 3600 * hour + 60 * minute, bool(half)
    raise ValueError(f"{text} is no time of day: write it as in 22:30 or 10:30 pm")


def hours(text: str) -> Hours | None:
    text = _plain(text)
    if text in _NO:
        return None
    times = re.split(r" ?(?:-+|\.\.|to|until) ?", re.sub("^from ", "", text))
    if len(times) != 2 or not all(times):
        raise ValueError("give a start and an end, as in 22:00-07:00, or never")
    (start, start_has_half), (end, end_has_half) = map(_time_of_day, times)
    if {start_has_half, end_has_half} == {True, False}:
        raise ValueError("put am or pm on both times, or on neither")
    if start == end:
        raise ValueError("the start and the end must differ")
    return Hours(start, end)


def names(text: str) -> tuple[str, ...]:
    if _plain(text) in _NO:
        return ()
    if text.count('"') % 2:
        raise ValueError("a quotation mark is missing")
    found = (name.strip(" '") for name in next(csv.reader([text], skipinitialspace=True)))
    return tuple(filter(None, found))
