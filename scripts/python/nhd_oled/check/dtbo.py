# SPDX-License-Identifier: MIT
"""The parameters of a compiled overlay"""

from __future__ import annotations

import re
from enum import IntEnum
from typing import Iterator

import libfdt

_HEADER_BYTES = 40
_UNTIL_THE_END = (libfdt.NOTFOUND,)

# A phandle, and then a string such as "reg:0", "newhaven,bgr?", "reg:0=" or "+8!9"
_TARGET = re.compile(rb"(....)([^.;:#?![{=\0]*([.;:#?!]?)[^={\0]*([={]?)([^\0]*))\0", re.S)


class Kind(IntEnum):
    """What a parameter does with its value. Of several targets, the highest counts."""
    CHOICE = 0  # nothing: to name it is to choose it
    TEXT = 1
    FRAGMENTS = 2  # it turns parts of the overlay on or off
    SWITCH = 3
    NUMBER = 4


def _open(blob: bytes) -> libfdt.FdtRo:
    """Check a tree whole, since libfdt trusts its sizes, and its binding dies of a garbled name."""
    tree = libfdt.FdtRo(blob.ljust(_HEADER_BYTES))
    libfdt.check_err(libfdt.fdt_check_full(bytearray(blob), len(blob)))
    if not blob[tree.off_dt_strings():][:tree.size_dt_strings()].isascii():
        raise ValueError("a garbled name")
    return tree


def _properties(blob: bytes) -> Iterator[tuple[list[str], str, bytes]]:
    """Yield each property's name and value, after the names of its nodes below the root."""
    try:
        tree = _open(blob)
        path: list[str] = []
        node = depth = 0
        while depth >= 0:
            path[depth:] = [tree.get_name(node)]
            at = tree.first_property_offset(node, _UNTIL_THE_END)
            while at >= 0:
                # libfdt 1.6 lets a length of -1 pass, and its binding then dies.
                if blob.startswith(b"\xff", tree.off_dt_struct() + at + 4):
                    raise ValueError("a negative length")
                found = tree.get_property_by_offset(at)
                yield path[1:], found.name, bytes(found)
                at = tree.next_property_offset(at, _UNTIL_THE_END)
            node, depth = tree.next_node(node, depth)
    except libfdt.FdtException as error:
        raise ValueError(error) from None


def overrides(blob: bytes) -> dict[str, bytes]:
    """Return each parameter's definition. A file that is no overlay raises ValueError."""
    return {name: value for path, name, value in _properties(blob) if path == ["__overrides__"]}


def _targets(definition: bytes) -> Iterator[tuple[bytes, bytes, Kind]]:
    """Yield each target's phandle, its string, and what it does with the value."""
    at = 0
    while target := _TARGET.match(definition, at):
        phandle, form, mark, sign, literal = target.groups()
        at = target.end()
        if not any(phandle):
            yield phandle, form, Kind.FRAGMENTS if re.search(b"[=!]", form) else Kind.CHOICE
        elif sign == b"{":
            yield phandle, form, Kind.TEXT
            return
        elif sign:
            yield phandle, form, Kind.CHOICE
            if not literal:
                # The target brings its own value, in the cell or the string that follows.
                at = at + 4 if mark else definition.find(0, at) + 1 or len(definition)
        else:
            yield phandle, form, (Kind.TEXT if not mark else
                                  Kind.SWITCH if mark in b"?!" else Kind.NUMBER)


def kind(definition: bytes) -> Kind:
    return max((each for _, _, each in _targets(definition)), default=Kind.CHOICE)


def needs(blob: bytes) -> dict[str, list[str]]:
    """For each parameter that changes only a dormant fragment, those that wake the fragment"""
    properties = [each for each in _properties(blob) if each[0]]
    owners = {value: path[0] for path, name, value in properties if name == "phandle"}
    dormant = {path[0] for path, _, _ in properties if path[1:2] == ["__dormant__"]}
    # A fragment that adds to a node of a dormant one sleeps with it.
    hosts = {path[0]: owners.get(value, "") for path, name, value in properties
             if name == "target" and len(path) == 1 and path[0] not in dormant}
    targets = {name: list(_targets(definition)) for name, definition in overrides(blob).items()}
    woken = {name: {f"fragment@{int(number)}" for phandle, form, _ in own if not any(phandle)
                    for number in re.findall(rb"[+=](\d+)", form)} for name, own in targets.items()}
    found = {}
    for name, own in targets.items():
        fragments = {owners.get(phandle, "") for phandle, _, _ in own}
        if all(each in dormant or hosts.get(each) in dormant for each in fragments):
            fragments |= {hosts.get(each, "") for each in fragments}
            found[name] = [other for other in targets if woken[other] & fragments]
    return {name: wakers for name, wakers in found.items() if wakers}
