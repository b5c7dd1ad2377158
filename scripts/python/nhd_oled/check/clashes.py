# SPDX-License-Identifier: MIT
"""Two things in one place on a bus. Their nodes merge into one, so the kernel sees no clash."""

from __future__ import annotations

import re
from typing import Container, Iterator, NamedTuple

from ..config_txt import Config, Overlay, Parameter
from . import values
from .parameters import Catalogue

_SELECT = r"spi\d-\d|cs_pin"
_PARALLEL = "the parallel bus"


class _Occupant(NamedTuple):
    place: str
    what: str
    ways_out: dict[str, str]  # other places, each with the parameter that leads there


def _given(overlay: Overlay, pattern: str) -> list[Parameter]:
    return [each for each in overlay.parameters if re.fullmatch(pattern, each.name)]


def _choice(overlay: Overlay, pattern: str, default: str) -> str:
    return [default, *(each.name for each in _given(overlay, pattern))][-1]


def _number(parameter: Parameter) -> int | None:
    return 1 if parameter.value is None else values.number(parameter.value)


def _value(overlay: Overlay, pattern: str, default: int) -> int:
    """Return a parameter's last value that is a number, since the firmware passes over any other.
    """
    numbers = map(_number, _given(overlay, pattern))
    return [default, *(number for number in numbers if number is not None)][-1]


def _list_occupants(overlay: Overlay, known: Container[str]) -> Iterator[_Occupant]:
    """Yield what an overlay puts on the buses, with the panel first."""
    i2c = _choice(overlay, r"i2c\d", "i2c1")
    if "spi0-0" in known:
        select = _choice(overlay, _SELECT, "spi0-0")
        yield _Occupant(select, overlay.name, {each: each for each in ("spi0-0", "spi0-1")})
        if "sd" in known and _value(overlay, "sd|sd_cd_pin", 0):
            bus = "spi0" if select == "cs_pin" else select[:4]
            yield _Occupant(f"{bus}-{_value(overlay, 'sd_cs', 1)}", "a microSD slot",
                            {f"{bus}-{each}": f"sd_cs={each}" for each in (0, 1)})
    elif "addr" in known:
        yield _Occupant(f"{i2c}, {_value(overlay, 'addr', 0x3c):#x}", overlay.name,
                        {f"{i2c}, {each}": f"addr={each}" for each in ("0x3c", "0x3d")})
    elif "d0_pin" in known:
        yield _Occupant(_PARALLEL, overlay.name, {})
    if "int_pin" in known and _value(overlay, "touch", "touch" not in known):
        yield _Occupant(f"{i2c}, 0x38", "a touch sensor", {})


def _doubtful_pin(places: list[Parameter]) -> Iterator[str]:
    """Yield the mistakes with cs_pin, which is itself a place on SPI0, beside that bus's own two.
    """
    for pin in (each for each in places if each.name == "cs_pin"):
        if usual := {8: "spi0-0", 7: "spi0-1"}.get(_number(pin) or 0):
            yield (f"{pin.line.place}: GPIO {_number(pin)} is a chip select already, and naming it "
                   f"again stops all of SPI0. Put this in place of cs_pin:\ndtparam={usual}")
        elif places[-1].name != "cs_pin" or any(each.name[3] in "123456" for each in places):
            yield (f"{pin.line.place}: cs_pin puts the panel on SPI0, in place of a parameter such "
                   "as spi0-1. Remove one of the two. Another bus's own overlay can move its pins.")


def _cure(occupant: _Occupant, taken: Container[str]) -> str:
    if occupant.place == _PARALLEL:
        return "Only one panel can be there, so remove one of the two."
    way = next((word for place, word in occupant.ways_out.items() if place not in taken), "")
    where = "in place of cs_pin" if occupant.place == "cs_pin" else "below this line"
    return "Remove one of the two, or " + (
        f"put this {where}:\ndtparam={way}" if way else "move one: see \"Bus\" in parameters.md.")


def find(config: Config, catalogue: Catalogue) -> Iterator[str]:
    firsts: dict[str, tuple[Overlay, str]] = {}
    seen = set()
    for overlay in config.our_overlays():
        known = catalogue.parameters(overlay.name)
        if overlay.line.depends_on:
            continue
        if "spi0-0" in known:
            yield from _doubtful_pin(_given(overlay, _SELECT))
        occupants = list(_list_occupants(overlay, known))
        # To name the same panel twice does no harm.
        wiring = (overlay.name, *(each.place for each in occupants[:1]), frozenset(
            {each.name: _number(each) for each in _given(overlay, r"\w+_pin")}.items()))
        if wiring in seen:
            continue
        seen.add(wiring)
        for occupant in occupants:
            if occupant.place not in firsts:
                firsts[occupant.place] = overlay, occupant.what
                continue
            first, what = firsts[occupant.place]
            cause = ("the microSD slot and the panel are both" if first is overlay else
                     f"{first.line.place} has already put {what}")
            yield f"{overlay.line.place}: {cause} at {occupant.place}. {_cure(occupant, firsts)}"
