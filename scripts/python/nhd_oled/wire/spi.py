# SPDX-License-Identifier: MIT
"""An SPI device that a program has opened: which of its writes are for a panel, and what follows"""

from __future__ import annotations

from contextlib import suppress
from typing import Any, Callable, Iterable, Sequence

from ..messages import LEND, warn_once
from . import pins, ports
from .guess import PinGuess, check_chip
from .pins import levels
from .ports import Port
from .wiring import USUAL_SELECTS, Wiring, list_differences, warn_of

# By the device's name and the panel. A program may open the device anew for each write.
_guesses: dict[tuple[str, Port], PinGuess] = {}
# By the same key: the panel's progress and the level of its D/C, at the last write to another chip
_last_seen: dict[tuple[str, Port], tuple[object, int]] = {}


def numbers_in(values: Iterable[int]) -> Sequence[int]:
    """Return the values as a sequence: an iterator lasts only once, and bytes() takes an array's
    memory.
    """
    return values if isinstance(values, (list, tuple, bytes, bytearray)) else list(values)


def _low_bytes(values: Iterable[int]) -> bytes:
    """Return the low byte of each number, as spidev sends it and programs expect."""
    # The usual types spare a call.
    numbers = values if type(values) is bytes or type(values) is list else numbers_in(values)
    try:
        return bytes(numbers)
    except ValueError:
        return bytes(number & 0xff for number in numbers)


class Spi:
    """Routes each write to a panel or to the real device.

    A program that drives a chip select itself opens any device of the bus, most often the first. So
    one device may lead to several panels and to other chips, and each write is routed anew.

    open_real() opens the device through the real library.
    """

    def __init__(self, bus: int, select: int, open_real: Callable[[], Any]) -> None:
        self.name, self.hz = f"spi{bus}.{select}", 0
        self.port = ports.at(self.name)
        self._others, self._selects = ports.find_neighbours(self.name)
        self._open_real = open_real
        self._reached = {self.port}  # the panels that this has written to, or is the device of
        self.opened: Any = None  # what open_real() gave
        if self.port:
            self.port.open()
            return
        # Where a panel may be all that the program wants, an error waits for a write elsewhere.
        if self._others and self.name in USUAL_SELECTS:
            with suppress(OSError, ImportError):
                self.opened = open_real()
        else:
            self.real()

    def real(self) -> Any:
        if self.opened is None:
            try:
                self.opened = self._open_real()
            except (OSError, ImportError):
                self._tell_of_a_lost_panel()
                raise
        return self.opened

    def port_with(self, select: int | None) -> Port | None:
        return next((port for port in self._others if port.select == select), self.port)

    def selected(self) -> Port | None:
        for port in self._others:
            if port.select in levels and not levels[port.select]:
                self._reached.add(port)
                return port
        return self.port

    def write(self, values: Sequence[int]) -> bool:
        """Return false, and send nothing, if the bytes are for another chip."""
        if self.selected():
            self.write_to_panel(values)
            return True
        self._look_for_a_lost_panel(values)
        self.look_for_a_shared_dc()
        return False

    def write_to_panel(self, values: Iterable[int]) -> None:
        """Give bytes to the selected panel.

        The usual path makes no call, as some programs send single bytes.
        """
        port = self.port
        for select in self._selects:
            if select in levels:
                port = self.selected()
        assert port is not None
        display = port.display or port.open()
        if not port.is_known:
            sent = _low_bytes(values)
            (display.data if self._learn_from(port, sent) else display.commands)(sent)
        elif (dc := port.dc) in levels and levels[dc]:
            inbox = display.inbox
            if type(values) is list and len(values) == 1:
                inbox.append(values[0] & 0xff)
            else:
                inbox += _low_bytes(values)
            if len(inbox) >= display.limit:
                display.digest()
        else:
            display.commands(_low_bytes(values))

    def _guess_for(self, port: Port) -> PinGuess:
        if (self.name, port) not in _guesses:
            _guesses[self.name, port] = PinGuess(port.dc, port.reset)
        return _guesses[self.name, port]

    def _wiring(self, guess: PinGuess) -> Wiring:
        return Wiring(self.name, self.hz, guess.dc, guess.reset, guess.select)

    def _learn_from(self, port: Port, sent: bytes) -> bool:
        """Guess the program's pins and chip from one more write, and return whether it is data."""
        guess = self._guess_for(port)
        is_data = guess.add_write(sent)
        # An LED or another chip's select can look like a reset, and would then darken the panel.
        # So that guess is followed only where D/C shows that the program has other wiring.
        if guess.dc != port.dc:
            port.dc, port.reset = guess.dc, guess.reset
        port.is_known = guess.is_over
        if not guess.is_over:
            return is_data
        if not guess.has_dc:
            warn_once(f"the program writes to {port.name}, but it moves no D/C pin through "
                      "RPi.GPIO, gpiozero, lgpio or gpiod. No other way can be followed. "
                      f"{LEND}")
        else:
            wiring = self._wiring(guess)
            if port is not self.port:
                wiring = wiring._replace(select=port.select)
            check_chip(port.panel, guess.log, wiring)
        return is_data

    def look_for_a_shared_dc(self) -> None:
        """Warn if a panel's D/C has moved between two writes to another chip, while that panel got
        nothing. That chip is then a display, whose D/C cannot move.
        """
        for port in ports.every():
            if not (port.display and port.dc in port.pins and port.dc in levels):
                continue
            progress, level = port.display.progress, levels[port.dc]
            if _last_seen.get((self.name, port)) == (progress, 1 - level):
                warn_once(f"the program uses GPIO {port.dc} as D/C for another display on "
                          f"{self.name}, but the driver of {port.name} holds that pin. Give that "
                          "display its own D/C pin, or a dtoverlay line of its own if nhd-oled has "
                          f"its chip. {LEND}")
            _last_seen[self.name, port] = progress, level

    def _look_for_a_lost_panel(self, values: Sequence[int]) -> None:
        """Warn if this device's D/C is a panel's pin, which means that the overlay has the panel at
        another place.
        """
        for port in ports.every():
            if port.is_known or port.pins.isdisjoint(pins.levels) or "spi" not in port.name:
                continue
            if (guess := self._guess_for(port)).is_over:
                continue
            guess.add_write(_low_bytes(values))
            if guess.has_dc and guess.dc in port.pins:
                guess.is_over, wiring = True, self._wiring(guess)
                warn_of(port.panel, list_differences(port.panel, wiring), wiring)

    def _tell_of_a_lost_panel(self) -> None:
        """Warn that the only panel is at another place, when this device cannot even be opened."""
        unused = [port for port in ports.every() if "spi" in port.name and not port.display]
        if len(unused) == len(ports.every()) == 1:
            port, = unused
            wiring = Wiring(self.name, None, port.dc, port.reset)
            warn_of(port.panel, list_differences(port.panel, wiring), wiring)

    def fileno(self) -> int:
        """Return the panel's descriptor, or the real device's, so that a daemon can be told to keep
        it.
        """
        port = self.port or next(
            (port for port in self._others if port.display and self.opened is None), None)
        return port.open().fileno() if port else int(self.real().fileno())

    def close(self) -> None:
        for port in self._reached:
            if port:
                port.leave()
