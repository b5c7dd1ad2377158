# SPDX-License-Identifier: MIT
"""Each panel as a program reaches it: by an address, and by pins that the kernel now holds"""

from __future__ import annotations

import os
import sys
import time
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Iterator

from .. import host, panels
from ..devices import Panel
from ..held_pins import HeldPin, find_held_pins
from ..messages import warn_once
from . import pins, wiring
from .guess import Log, check_chip, has_set_up_ended

if TYPE_CHECKING:
    from .display import Display

_CONTINUES, _IS_DATA = 0x80, 0x40
# To look through sysfs takes far longer than to open a device, which some do for each write.
_BETWEEN_LOOKS_S = 1

_reserved: set[int] = set()  # the pins that are followed
_held: dict[int, HeldPin] = {}
_resetting: list[Port | None] = []


@contextmanager
def resetting_only(port: Port | None) -> Iterator[None]:
    """Let a reset pin reach only one panel, so that starting it does not darken another on that
    pin.
    """
    _resetting.append(port)
    try:
        yield
    finally:
        _resetting.pop()


class Port:
    def __init__(self, panel: Panel) -> None:
        self.panel, self.name = panel, panel.name
        self.dc, self.reset = wiring.pin_of(panel, "dc"), wiring.pin_of(panel, "reset")
        if not panel.has("compatible"):  # A container hides the device tree.
            self.dc, self.reset = wiring.USUAL_DC, wiring.USUAL_RESET
        self.select = wiring.select_of(panel)
        _held.update(find_held_pins(panel))
        if self.select is not None:
            _held[self.select] = HeldPin(self.name, "the chip select",
                                         "cs_pin" if self.name.startswith("spi0.") else "")
        self.pins: set[int] = set()
        self.reserve_pins(self.dc, self.reset, self.select)
        self.is_known = False  # whether the program's pins and chip have been compared with ours
        self.display: Display | None = None
        self._was_reset = False
        self._log: Log = []  # the first writes on I2C
        pins.on_fall.append(self._pin_fell)

    def reserve_pins(self, *numbers: int | None) -> None:
        """Count these pins as the panel's, so that no call for them reaches a real library."""
        self.pins.update(pin for pin in numbers if pin is not None)
        _reserved.update(self.pins)

    def _pin_fell(self, pin: int) -> None:
        if pin == self.reset and all(port is self for port in _resetting):
            self._was_reset = True
            if self.display:
                self.display.reset()

    def open(self) -> Display:
        """Return the panel's Display.

        Pillow is imported only now, since a child may just want a button.
        """
        if not self.display:
            try:
                from .display import Display
            except ModuleNotFoundError as error:
                if error.name != "PIL":
                    raise
                raise panels.PanelError(f"{sys.executable} has no Pillow: run sudo apt install "
                                        "python3-pil, or pip install pillow.") from None
            self.display = Display(self.name, wait=False)
            if self._was_reset:
                self.display.reset()
        return self.display

    def leave(self) -> None:
        if self.display:
            self.display.device_has_closed()

    def write_i2c(self, message: bytes) -> None:
        """Split a message into commands and data.

        Each byte has a control byte, until one covers the rest.
        """
        display = self.display or self.open()
        while len(message) > 1:
            end = 2 if message[0] & _CONTINUES else len(message)
            is_data, sent, message = bool(message[0] & _IS_DATA), message[1:end], message[end:]
            (display.data if is_data else display.commands)(sent)
            if not self.is_known:
                self._log.append((is_data, sent))
                if has_set_up_ended(self._log):
                    self.is_known = True
                    check_chip(self.panel, self._log, None)


_ports: dict[str, Port] = {}
_next_looks: dict[str, float] = {}  # by the name of a device that was no panel


def _look(name: str) -> None:
    """Add the panels that have appeared, and wait a few seconds for one that is still expected."""
    deadline = time.monotonic() + panels.PATIENCE_S
    while True:
        _ports.update({panel.name: Port(panel) for panel in panels.present()
                       if panel.name not in _ports})
        find_neighbours.cache_clear()
        if (name in _ports if name else _ports) or not panels.is_expected(name):
            return
        if time.monotonic() > deadline:
            if name:
                raise panels.NoPanel(f"The panel {name} has no driver: 'sudo nhd-oled-check' says "
                                     "why.")
            return
        time.sleep(0.2)


@cache
def _look_once() -> None:
    _look("")


def every() -> list[Port]:
    _look_once()
    return list(_ports.values())


@cache
def find_neighbours(name: str) -> tuple[list[Port], list[int | None]]:
    """Return the other panels on an SPI device's bus that have a select pin, and those pins."""
    bus = name.partition(".")[0]
    others = [port for port in every() if port.name != name and port.name.startswith(f"{bus}.")
              and port.select is not None]
    return others, [port.select for port in others]


def at(name: str) -> Port | None:
    """Return the port of the panel that has a name such as spi0.0 or 1-003c, if there is one."""
    if port := _ports.get(name):
        if port.display:
            port.display.follow_rebinding()
    elif time.monotonic() >= _next_looks.get(name, 0):
        _look(name)
        _next_looks[name] = time.monotonic() + _BETWEEN_LOOKS_S
    return _ports.get(name)


@cache
def _explain_pin(pin: int) -> None:
    warn_once(_held[pin].explain(pin))


def has_pin(pin: int | None) -> bool:
    """Tell whether a pin must be kept from the real libraries."""
    _look_once()
    return pin in _reserved or pin in _held


def note_claim(pin: int | None) -> None:
    """Warn if the program sets up a pin that the kernel holds, and that is not followed."""
    if pin is not None and has_pin(pin) and pin not in _reserved:
        _explain_pin(pin)


def note_reading(pin: int | None) -> None:
    """Warn if the program waits for input on a panel's pin, where none can come.

    To make the pin an input is no sign of that, since Blinka does so with every new pin.
    """
    if pin is not None and pin in _held and pin not in pins.levels:
        _explain_pin(pin)


def is_dc(pin: int | None) -> bool:
    """Tell whether a pin is only D/C, so that its level can be stored straight into pins.levels."""
    return (any(pin == port.dc and port.is_known for port in every())
            and all(pin != port.reset for port in every()))


def is_select(pin: int | None) -> bool:
    return any(pin == port.select and port.is_known for port in every())


def has_pins_on(chip: str) -> bool:
    """Whether a node such as /dev/gpiochip0 is the header's, and no expander's"""
    name = os.path.basename(os.path.realpath(chip))
    phandle = host.read(Path("/sys/bus/gpio/devices", name, "of_node/phandle"))
    owners = {cells[0] for port in every() for line in ("dc", "reset")
              if (cells := port.panel.cells(f"{line}-gpios"))}
    if owners and Path("/sys/bus/gpio/devices", name, "of_node").exists():
        return int.from_bytes(phandle, "big") in owners
    return name == "gpiochip0" or (not owners and os.path.exists(chip))
