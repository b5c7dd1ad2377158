# SPDX-License-Identifier: MIT
"""Pins that a program has taken from a bus or a sensor, as a Raspberry Pi's debugfs shows them

The file pinmux-pins has the function that the kernel gave each pin, and the file pins has what the
registers say now. These are lines of the two, from a Pi 4 or earlier and then from a Pi 5:

    pin 11 (gpio11): fe204000.spi (GPIO UNCLAIMED) function alt0 group gpio11
    pin 11 (gpio11) 11:pinctrl-bcm2711 function alt0 in lo; irq 0 (none)

    pin 11 (gpio11): 1f00050000.spi (GPIO UNCLAIMED) function spi0 group gpio11
    pin 11 (gpio11) 11:pinctrl-rp1 function alt0 (spi0) in lo; irq 0 (none)

Other boards do not show the registers in this way, so nothing is found on them.
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import Iterator, NamedTuple

from . import gpio, host
from .devices import Device, Panel

_DEBUGFS = Path("/sys/kernel/debug/pinctrl")
_GIVEN = re.compile(r"^pin (\d+) \S+ (?:device )?(\S+) .*function (\S+) group (\S+)$", re.M)
_PRESENT = re.compile(r"^pin (\d+) .*function (\S+)(?: \((\S+)\))? in (hi|lo);", re.M)


class State(NamedTuple):
    functions: tuple[str, str]  # A Pi 5 has two names for a function.
    is_high: bool


class StolenPin(NamedTuple):
    line: gpio.Line
    owner: str  # the device that it belongs to
    function: str  # the one that it should have
    group: str


def _find_folder(chip: Path) -> Path | None:
    """Return a GPIO chip's folder in debugfs, whose name starts with that of its controller."""
    return next(_DEBUGFS.glob(f"{chip.parent.name}*"), None)


def _read(chip: Path, name: str) -> str:
    folder = _find_folder(chip)
    return host.read(folder / name).decode(errors="replace") if folder else ""


def read_states(chip: Path) -> dict[int, State]:
    return {int(pin): State((function, alias), level == "hi")
            for pin, function, alias, level in _PRESENT.findall(_read(chip, "pins"))}


def find_stolen_pins(panel: Panel) -> Iterator[StolenPin]:
    """Yield the pins of the panel, its sensor and their buses that have lost their function.

    Chip selects are left out, since the driver takes its own back. A Pi 5's would also always seem
    stolen: their group has the host's function, and the kernel then makes them outputs.
    """
    clients = [Device(folder.resolve()) for folder in Path("/sys/bus/i2c/devices").glob("*")]
    folders = [panel.folder, *(each.folder for each in clients if each.lies_on(panel))]
    owners = {each.name for folder in folders for each in (folder, *folder.parents)}
    selects = gpio.find_lines(Device(panel.folder.parent, panel.node.resolve().parent), "cs-gpios")
    for chip in gpio.find_chips():
        states = read_states(chip.folder)
        for pin, owner, function, group in _GIVEN.findall(_read(chip.folder, "pinmux-pins")):
            line, state = gpio.Line(chip.folder, int(pin)), states.get(int(pin))
            is_changed = state is not None and function not in state.functions
            if is_changed and owner in owners and line not in selects:
                yield StolenPin(line, owner, function, group)


def restore_pins(panel: Panel) -> None:
    """Give each stolen pin its function again. Other devices on the bus are not disturbed."""
    for pin in list(find_stolen_pins(panel)):
        pin.line.unexport()
        if folder := _find_folder(pin.line.chip):
            (folder / "pinmux-select").write_text(f"{pin.group} {pin.function}")
