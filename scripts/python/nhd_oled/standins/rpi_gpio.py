# SPDX-License-Identifier: MIT
"""RPi.GPIO, and rpi-lgpio, which has its name"""

from __future__ import annotations

import threading
from types import ModuleType, SimpleNamespace
from typing import Any, Callable

from ..wire import pins, ports
from ..wire.pins import levels
from . import missing

_OUT, _IN, BOARD, _BCM, _PUD_OFF, _PUD_UP = 0, 1, 10, 11, 20, 22
_CONSTANTS = {"LOW": 0, "HIGH": 1, "OUT": _OUT, "IN": _IN, "BOARD": BOARD, "BCM": _BCM,
              "PUD_OFF": _PUD_OFF, "PUD_DOWN": 21, "PUD_UP": _PUD_UP, "RISING": 31, "FALLING": 32,
              "BOTH": 33, "UNKNOWN": -1, "SERIAL": 40, "SPI": 41, "I2C": 42, "HARD_PWM": 43,
              "VERSION": "0.7.1"}


def _each(channels: Any) -> list[Any]:
    try:
        return list(channels)
    except TypeError:
        return [channels]


def _nothing(*_: object, **__: object) -> None:
    pass


class Gpio:
    """RPi.GPIO's functions.

    setmode() reaches the real library only with its first pin, as it may need rights. So every
    function that takes a pin comes through here. Arguments have both libraries' names.
    """

    def __init__(self, real: Any) -> None:
        self._library = real
        self._mode: int | None = None
        self._is_by_header = self._real_has_mode = False
        # The panels' pins, by their channels
        self._selects: dict[int, int] = {}
        self._dc_pins: dict[int, int] = {}
        self._pulled_up: set[int] = set()

    def pin(self, channel: Any) -> int | None:
        return pins.HEADER.get(channel) if self._is_by_header else channel

    def _real(self, channel: Any) -> Any:
        """Return the real library, or None for a pin that is a panel's or has no library."""
        pin = self.pin(channel)
        if ports.has_pin(pin):
            return None
        if not self._library:
            if pin is None:
                raise ValueError(f"Pin {channel} of the header is no GPIO.")
            missing.pin("RPi.GPIO", pin)
        elif self._mode is not None and not self._real_has_mode:
            self._library.setmode(self._mode)
            self._real_has_mode = True
        return self._library

    def setmode(self, new_mode: int) -> None:
        if new_mode not in (BOARD, _BCM):
            raise ValueError(f"The mode is {new_mode!r}: use GPIO.BCM or GPIO.BOARD.")
        if self._mode not in (None, new_mode):
            raise ValueError("The other numbering of the pins has been chosen already.")
        if self._mode is None:
            self._selects.clear()
            self._dc_pins.clear()
        self._mode, self._is_by_header = new_mode, new_mode == BOARD

    def getmode(self) -> int | None:
        return self._mode

    def setup(self, channel: Any = None, direction: int | None = None,
              pull_up_down: int | None = _PUD_OFF, initial: Any = None, *,
              chanlist: Any = None) -> None:
        channel = chanlist if channel is None else channel
        if channel is None or direction is None:
            raise TypeError("setup() needs a channel and a direction.")
        if self._mode is None:
            raise RuntimeError("Choose the pins' numbering first, with GPIO.setmode(GPIO.BCM) or "
                               "GPIO.setmode(GPIO.BOARD).")
        options = {} if pull_up_down in (None, _PUD_OFF) else {"pull_up_down": pull_up_down}
        if has_level := initial not in (None, -1):
            options["initial"] = initial
        for each in _each(channel):
            if real := self._real(each):
                real.setup(each, direction, **options)
            elif pull_up_down == _PUD_UP:
                self._pulled_up.add(each)
            if (pin := self.pin(each)) is None:
                continue
            ports.note_claim(pin)
            if direction != _OUT:
                pins.release(pin)
            elif has_level:
                pins.drive(pin, initial)

    def output(self, channel: Any, value: Any) -> None:
        """Drive a pin.

        The usual path is short, since some programs come here three times for each byte.
        """
        try:
            if channel in self._dc_pins:
                levels[self._dc_pins[channel]] = 1 if value else 0
                return
            if channel in self._selects:
                pins.drive(self._selects[channel], value)
                return
        except TypeError:
            pass  # It is a list of channels.
        channels, values = _each(channel), _each(value)
        if len(values) not in (1, len(channels)):
            raise RuntimeError(f"There are {len(values)} values for {len(channels)} channels.")
        for each, level in zip(channels, values * len(channels)):
            if real := self._real(each):
                real.output(each, level)
            if (pin := self.pin(each)) is not None:
                pins.drive(pin, level)
                if ports.is_dc(pin):
                    self._dc_pins[each] = pin
                elif ports.is_select(pin):
                    self._selects[each] = pin

    def input(self, channel: int) -> int:
        if real := self._real(channel):
            return int(real.input(channel))
        ports.note_reading(self.pin(channel))
        return levels.get(self.pin(channel) or 0, int(channel in self._pulled_up))

    def gpio_function(self, channel: int) -> int:
        if real := self._real(channel):
            return int(real.gpio_function(channel))
        return _OUT if self.pin(channel) in levels else _IN

    def route(self, name: str, instead: Callable[..., Any]) -> Callable[..., Any]:
        """Return a function for edges, which calls instead() for a pin that has no real library."""
        def call(channel: Any = None, *arguments: Any, gpio: Any = None, **keywords: Any) -> Any:
            channel = gpio if channel is None else channel
            if real := self._real(channel):
                return getattr(real, name)(channel, *arguments, **keywords)
            if name != "remove_event_detect":
                ports.note_reading(self.pin(channel))
            return instead(channel, *arguments, **keywords)

        return call

    def cleanup(self, channel: Any = None, *, chanlist: Any = None) -> None:
        channel = chanlist if channel is None else channel
        if channel is None:
            if self._real_has_mode:
                self._library.cleanup()
            self._mode, self._real_has_mode = None, False
        for each in [] if channel is None else _each(channel):
            if real := self._real(each):
                real.cleanup(each)
            if (pin := self.pin(each)) is not None:
                pins.release(pin)


def _wait_for_edge(channel: int, edge: int, bouncetime: int = 0, timeout: int = -1) -> None:
    threading.Event().wait(timeout / 1000 if timeout and timeout > 0 else None)


_FOR_EDGES: dict[str, Callable[..., Any]] = {
    "wait_for_edge": _wait_for_edge, "event_detected": lambda _: False,
    "add_event_detect": _nothing, "add_event_callback": _nothing, "remove_event_detect": _nothing}


class _Pwm:
    __init__ = start = stop = ChangeDutyCycle = ChangeFrequency = _nothing


def adapt(module: ModuleType, is_real: bool) -> None:
    gpio = Gpio(SimpleNamespace(**vars(module)) if is_real else None)
    if not is_real:
        # setup() has said that nothing happens on other pins.
        vars(module).update(_CONSTANTS, PWM=_Pwm, setwarnings=_nothing)
        missing.explain_the_rest(module)
    vars(module).update({name: getattr(gpio, name) for name in (
        "setmode", "getmode", "setup", "output", "input", "gpio_function", "cleanup")})
    vars(module).update({name: gpio.route(name, instead) for name, instead in _FOR_EDGES.items()})
