# SPDX-License-Identifier: MIT
"""Wrong names of overlays and parameters, of which the firmware tells only its own log"""

from __future__ import annotations

import difflib
import os
import re
from typing import Iterable, Mapping

from .. import host
from ..config_txt import Overlay
from ..install import overlays
from ..install.overlays import Place
from . import dtbo, values
from .values import Fault

# What luma.oled, fbtft and other overlays call them
_OTHER_NAMES = {"rst": "reset_pin", "gpio_rst": "reset_pin", "gpio_dc": "dc_pin",
                "bus_speed_hz": "speed", "hz": "speed", "frequency": "speed", "address": "addr",
                "h_offset": "x_offset", "v_offset": "y_offset", "gpio_cs": "cs_pin",
                "dc_gpio": "dc_pin", "reset_gpio": "reset_pin"}
# Parameters of every Pi's own tree that resemble ours. They are listed for hosts with no such tree.
_ANY_PIS = {"spi", "i2c", "i2s", "i2c_arm", "i2c_vc"}


def _nearest(name: str, names: Iterable[str], cutoff: float = 0.6) -> str:
    names, name = sorted(names, key=len), name.strip().lower()
    likely = [name, _OTHER_NAMES.get(name.replace("-", "_"), ""), f"{name}_pin", f"nhd-{name}"]
    return next((each for each in likely if each in names), "") or "".join(
        difflib.get_close_matches(name, names, n=1, cutoff=cutoff))


def _core(name: str) -> str:
    """Reduce a file's path, or a part number with the size in inches, to an overlay's name."""
    name = re.sub(r".*/|\d\.\d+-|(-overlay)?\.dt\w+$", "", name.lower())
    return re.sub(r"^(newhaven|oled)[-_]?(?=\d|ssd)", "nhd-", name)


def _opposite(name: str, value: str | None, known: Mapping[str, bytes]) -> str:
    """Return the right word for a switch that was given with a "no" too many or too few."""
    name = re.sub("[-_]", "", name.lower())
    other = name[2:] if name.startswith("no") else f"no{name}"
    if name in known or other not in known or dtbo.kind(known[other]) == dtbo.Kind.NUMBER:
        return ""
    meant = values.meant_switch("on" if value is None else value)
    return {0: other, 1: f"{other}=off"}.get(meant, "") if meant is not None else ""


class Catalogue:
    """The overlays that the firmware finds, or else those that are shipped, each read once"""

    def __init__(self, places: list[Place]) -> None:
        self._places = [*places[:1], Place(overlays.SHIPPED)]
        self._read: dict[str, dict[str, bytes]] = {}
        self._needs: dict[str, dict[str, list[str]]] = {}
        self.damaged: list[str] = []  # as sentences
        self.ours = sorted({path.stem[len(place.start):] for place in self._places
                            for path in place.folder.glob("*nhd-*.dtbo")
                            if path.name.startswith(f"{place.start}nhd-")})
        self._pis_own = {path.name for path in host.TREE.glob("__overrides__/*")}

    def parameters(self, overlay: str) -> dict[str, bytes]:
        """Return an overlay's parameters by name. One that is missing or damaged has none."""
        if overlay not in self._read:
            self._read[overlay] = {}
            files = (place.file(f"{overlay}.dtbo") for place in self._places)
            if file := next(filter(os.path.isfile, files), None):
                try:
                    blob = host.read(file)
                    self._read[overlay] = dtbo.overrides(blob)
                    self._needs[overlay] = dtbo.needs(blob)
                except ValueError:
                    self.damaged += [f"{file} is damaged. Run: sudo /usr/share/nhd-oled/overlays "
                                     "install"] * (overlay in self.ours)
        return self._read[overlay]

    def needs(self, overlay: str, name: str) -> list[str]:
        """Return the parameters of which one must be given for this one to have an effect."""
        return self._needs[overlay].get(name, []) if self.parameters(overlay) else []

    def is_meant_for_ours(self, name: str) -> bool:
        if name.lower() in self.ours:
            return True
        return not self.parameters(name) and bool(re.search("nhd|newhaven", name.lower())
                                                  or _nearest(_core(name), self.ours, 0.85))

    def is_for_the_pi(self, name: str) -> bool:
        """Tell whether the Pi's own tree has this parameter. It gets what the overlay leaves."""
        return name in self._pis_own or name in _ANY_PIS

    def may_be_for_the_pi(self, name: str, overlay: str) -> bool:
        known = self.parameters(overlay)
        return name not in known and (self.is_for_the_pi(name)
                                      or not (self._pis_own or _nearest(name, known)))

    def overlay_fault(self, name: str) -> Fault | None:
        if name in self.ours:
            return None
        # Do not call such an overlay missing, since the boot partition ignores case.
        if name.lower() in self.ours:
            return Fault("the names of overlays are in lower case", name.lower())
        nearest = _nearest(_core(name), self.ours)
        return Fault(f"there is no overlay {name}. " + (
            f"Did you mean {nearest}?" if nearest else
            f"Choose from {', '.join(self.ours)}" if self.ours else "None is installed"), nearest)

    def _unknown(self, overlay: str, name: str, value: str | None) -> Fault:
        known, lack = self.parameters(overlay), f"{overlay} has no parameter {name!r}"
        for other in self.ours:
            if other.startswith(f"{overlay}-") and name in self.parameters(other):
                return Fault(f"{lack}, but {other} has")
        if name == "cs" and f"spi0-{value}" in known:
            name, value = f"spi0-{value}", None
        if word := _opposite(name, value, known):
            return Fault(f"{lack}. Did you mean {word}?", word)
        # Accept only an exact match for a bus or another overlay's parameter, which is no typo.
        if bus := re.fullmatch(r"(spi|i2c)[-_]?(\d)(?:[-_.]?(\d))?", name.lower()):
            name = bus[1] + bus[2] + f"-{bus[3] or 0}" * (bus[1] == "spi")
        is_exact = bus or any(name in self.parameters(other) for other in self.ours)
        if not (nearest := _nearest(name, known, 1 if is_exact else 0.6)):
            return Fault(f"{lack}. parameters.md lists those that it has")
        word = nearest if value is None else f"{nearest}={value}"
        if fault := values.fault(nearest, value, known):
            word = fault.cure
        return Fault(f"{lack}. Did you mean {word or nearest}?", word)

    def parameter_fault(self, overlay: str, word: str) -> Fault | None:
        known, (name, sign, value) = self.parameters(overlay), word.partition("=")
        if name not in known:
            return None if not known or self.is_for_the_pi(name) else self._unknown(
                overlay, name, value if sign else None)
        bus = re.search(rb"target-path=(\w+)", known[name])
        if bus and self._pis_own and not (host.TREE / "aliases" / bus[1].decode()).exists():
            return Fault(f"this Pi has no {bus[1].decode().upper()}. Use another bus")
        return values.fault(name, value if sign else None, known)


def mistakes(overlay: Overlay, places: list[Place]) -> list[str]:
    """Return a line for each mistake in one overlay, as the firmware reads it."""
    catalogue = Catalogue(places)
    if fault := catalogue.overlay_fault(overlay.name):
        return [f"{overlay.line.place}: {fault.cause}"]
    if not catalogue.parameters(overlay.name):
        return catalogue.damaged
    return [f"{each.line.place}: {each.text}: {fault.cause}" for each in overlay.parameters
            if each.line == overlay.line
            or not catalogue.may_be_for_the_pi(each.name, overlay.name)
            if (fault := catalogue.parameter_fault(overlay.name, each.text))]
