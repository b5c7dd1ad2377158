# SPDX-License-Identifier: MIT
"""A parameter's value, as the firmware reads it and as it was meant

The firmware's rules are those of Raspberry Pi's dtmerge. The drivers judge the ranges that depend
on the chip.
"""

from __future__ import annotations

import re
from typing import Mapping, NamedTuple

from . import dtbo
from .dtbo import Kind

_WORDS = {**dict.fromkeys(("y", "yes", "on", "true", "down"), 1), "up": 2,
          **dict.fromkeys(("n", "no", "off", "false"), 0)}
_MEANT_WORDS = {**_WORDS, "enable": 1, "enabled": 1, "disable": 0, "disabled": 0, "none": 0}
_CHOICES = {"rotate": (0, 90, 180, 270), "bpp": (16, 32)}
_PINS = range(54)
_CLOCKS = range(100_000, 2**31)
_ADDRESSES = range(0x08, 0x78)
# With their slips: i2cdetect prints no 0x, and datasheets count the bit for reading in.
_USUAL_ADDRESSES = {0x3c: r"(0x)?(3c|78)h?|0+60", 0x3d: r"(0x)?(3d|7a)h?|0+61"}
_CELLS = range(-2**31, 2**32)
_WITHOUT = {"reset_pin": "noreset", "touch_reset_pin": "touch_noreset", "dc_pin": "3wire",
            "int_pin": "poll"}


class Fault(NamedTuple):
    cause: str
    cure: str = ""  # what to write instead, unless only the user can know


def number(text: str) -> int | None:
    """Read a number as the firmware does: one of a few words, or as strtoull(), where a leading 0
    is octal.
    """
    if not re.fullmatch(r"[ \t]*[+-]?(0[xX][0-9a-fA-F]+|0[0-7]*|[1-9][0-9]*)", text):
        return _WORDS.get(text) if text else 0
    return int(text, 8 if re.fullmatch(r"\s*[+-]?0[0-7]+", text) else 0)


def _meant_number(text: str) -> int | None:
    """Read a number as it was meant: without its unit, and in decimal despite a leading 0."""
    found = re.fullmatch(r"(?:gpio|bcm)?[ _-]??([+-]?[0-9]+)(?:\.0*)? ?(?:°|deg\w*|px|mm|s|bits?)?",
                         text.lower())
    return int(found[1]) if found else number(text) if re.search("[0-9]", text) else None


def meant_switch(text: str) -> int | None:
    return _MEANT_WORDS.get(text.lower(), _meant_number(text))


def _switch(name: str, value: str, kind: Kind) -> Fault | None:
    meant = meant_switch(value)
    if kind == Kind.CHOICE:
        return Fault(f"{name} acts whatever its value is. Leave it out") if meant == 0 else None
    if value and (number(value) is not None or (kind == Kind.FRAGMENTS and meant)):
        return None
    outcome = ("takes an empty value for off" if not value else
               f"takes {value} for on" if kind == Kind.FRAGMENTS else f"refuses {value}")
    return Fault(f"{name} is a switch, and the firmware {outcome}. Write {name}, or {name}=off",
                 "" if meant is None else name if meant else f"{name}=off")


def _pin(name: str, value: str, known: Mapping[str, bytes]) -> Fault | None:
    meant = _meant_number(value)
    if meant in _PINS and meant == number(value):
        return None
    without = _WITHOUT[name] if _WITHOUT.get(name) in known else ""
    is_none = meant == -1 or _MEANT_WORDS.get(value.lower()) == 0
    return Fault(f"give the number of a GPIO, as in {name}={meant if meant in _PINS else 5}"
                 + f", or {without} for none" * bool(without),
                 f"{name}={meant}" if meant in _PINS else without * is_none)


def _clock(value: str) -> Fault | None:
    if (number(value) or 0) in _CLOCKS and not re.match(r"\s*\+?0[0-9]", value):
        return None
    hz = 0
    if found := re.fullmatch(r"([0-9]{1,10}(?:\.[0-9]+)?(?:e[0-9])?) ?([km]?)(?:hz)?",
                             value.lower().replace("_", "")):
        size = float(found[1])
        unit = found[2] or ("m" if size < 100 else "k" if size < _CLOCKS.start else "")
        hz = round(size * {"m": 1e6, "k": 1e3, "": 1}[unit])
    return Fault(f"give the clock in Hz, as in speed={hz if hz in _CLOCKS else 8_000_000}",
                 f"speed={hz}" * (hz in _CLOCKS))


def _address(value: str) -> Fault | None:
    read = number(value)
    if read in _USUAL_ADDRESSES:
        return None
    cure = next((f"addr={address:#x}" for address, slips in _USUAL_ADDRESSES.items()
                 if re.fullmatch(slips, value.lower())), "")
    if not cure and read in _ADDRESSES and read == _meant_number(value):
        return None
    return Fault(f"give the address in 7 bits, as in {cure or 'addr=0x3c'}", cure)


def _quantity(name: str, value: str) -> Fault | None:
    read, meant = number(value), _MEANT_WORDS.get(value.lower(), _meant_number(value))
    if value and read is not None and read == meant and read in _CHOICES.get(name, _CELLS):
        return None
    if name == "rotate" and meant is not None:
        meant %= 360
    is_plain = meant is not None and meant in _CHOICES.get(name, _CELLS)
    cause = (f"must be one of {', '.join(map(str, _CHOICES[name]))}" if name in _CHOICES else
             f"is {read}, because a leading 0 means octal" if is_plain and read is not None else
             "takes a whole number")
    return Fault(f"{name} {cause}", f"{name}={meant}" * is_plain)


def fault(name: str, value: str | None, known: Mapping[str, bytes]) -> Fault | None:
    """Return what is wrong with the value of one of the known parameters, if anything."""
    value, kind = "true" if value is None else value, dtbo.kind(known[name])
    if kind == Kind.TEXT:
        return None
    if kind != Kind.NUMBER:
        return _switch(name, value, kind)
    if name.endswith("_pin"):
        return _pin(name, value, known)
    return (_clock(value) if name == "speed" else _address(value) if name == "addr" else
            _quantity(name, value))
