# SPDX-License-Identifier: MIT
"""gpiozero. Its real classes run, and a panel's pins come from a pin factory of their own."""

from __future__ import annotations

import functools
import re
from types import ModuleType
from typing import Any

from ..wire import pins, ports
from . import missing


def _number(name: object) -> int | None:
    if not (found := re.fullmatch(r"(GPIO|BCM|BOARD|J8:)?(\d+)", str(name).upper())):
        return None
    return pins.HEADER.get(int(found[2])) if found[1] in ("BOARD", "J8:") else int(found[2])


@functools.cache
def _factory() -> Any:
    """Make a factory of gpiozero's mock pins, which need no hardware and so no rights."""
    from gpiozero.pins import mock

    class Pin(mock.MockPin):
        _state: bool

        def _change_state(self, value: bool) -> bool:
            """Set the state, without the original's ever-growing list of changes."""
            is_new, self._state = self._state != value, value
            return bool(is_new)

    factory = mock.MockFactory(pin_class=Pin)
    factory.pins = {}  # Before gpiozero 2, all factories share theirs.
    return factory


def _adapt_real(module: ModuleType) -> None:
    start, start_output = module.GPIODevice.__init__, module.OutputDevice.__init__
    write = module.OutputDevice._write

    @functools.wraps(start)
    def new_start(self: Any, pin: Any = None, **options: Any) -> None:
        self._nhd_oled_pin = _number(pin)
        if ports.has_pin(self._nhd_oled_pin):
            options["pin_factory"] = _factory()
            ports.note_claim(self._nhd_oled_pin)
            if isinstance(self, module.InputDevice):
                ports.note_reading(self._nhd_oled_pin)
        start(self, pin, **options)

    @functools.wraps(start_output)
    def new_start_output(self: Any, *arguments: Any, **options: Any) -> None:
        start_output(self, *arguments, **options)
        if self._nhd_oled_pin is not None:
            pins.drive(self._nhd_oled_pin, self.pin.state)

    @functools.wraps(write)
    def new_write(self: Any, value: Any) -> None:
        write(self, value)
        if self._nhd_oled_pin is not None:
            pins.drive(self._nhd_oled_pin, bool(value) == self.active_high)

    module.GPIODevice.__init__, module.OutputDevice.__init__ = new_start, new_start_output
    module.OutputDevice._write = new_write


class _Output:
    """An output, for where gpiozero is not installed"""

    def __init__(self, pin: Any, active_high: bool = True, initial_value: bool | None = False,
                 pin_factory: Any = None) -> None:
        if (number := _number(pin)) is None:
            raise ValueError(f"{pin!r} is no GPIO.")
        self._number, self.active_high, self.closed = number, active_high, False
        ports.note_claim(number)
        if not ports.has_pin(number):
            missing.pin("gpiozero", number)
        if initial_value is not None:
            self.value = initial_value

    @property
    def value(self) -> int:
        return int(bool(pins.levels.get(self._number)) == self.active_high)

    @value.setter
    def value(self, value: int) -> None:
        pins.drive(self._number, bool(value) == self.active_high)

    @property
    def is_active(self) -> bool:
        return bool(self.value)

    def on(self) -> None:
        pins.drive(self._number, self.active_high)

    def off(self) -> None:
        pins.drive(self._number, not self.active_high)

    def toggle(self) -> None:
        self.value = not self.value

    def close(self) -> None:
        pins.release(self._number)
        self.closed = True

    def __enter__(self) -> _Output:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def adapt(module: ModuleType, is_real: bool) -> None:
    if is_real:
        _adapt_real(module)
    else:
        vars(module).update(OutputDevice=_Output, DigitalOutputDevice=_Output, LED=_Output)
        missing.explain_the_rest(module)
