# SPDX-License-Identifier: MIT
"""Adafruit_PureIO.spi, on which Blinka's busio.SPI stands"""

from __future__ import annotations

from types import ModuleType
from typing import Any, Sequence

from ..wire.pins import levels
from ..wire.spi import Spi
from . import missing
from .spidev import address_in

# In the order of the constructor's arguments
_SETTINGS = {"max_speed_hz": 125_000_000, "bits_per_word": 8, "phase": False, "polarity": False,
             "cs_high": False, "lsb_first": False, "three_wire": False, "loop": False,
             "no_cs": False, "ready": False, "mode": 0}


class SPI:
    """PureIO's SPI, with the writes for a panel led to its model

    Blinka reaches every chip through the bus's first device, and drives their selects itself. If
    that device is a panel's, it has no node, so the other chips are reached through the second.
    """

    real_class: Any = None
    _spi: Spi | None = None
    _real: Any = None

    def __init__(self, device: tuple[int, int] | str, *settings: Any, **named: Any) -> None:
        given = {**dict(zip(_SETTINGS, settings)), **named}
        vars(self).update({name: value for name, value in given.items() if value is not None})
        self._device = device
        if address := device if isinstance(device, tuple) else address_in(device):
            self._spi = Spi(*address, self._open_real)
            self._spi.hz = given.get("max_speed_hz") or 0
            if self._spi.port:
                self._device = (address[0], address[1] ^ 1)
        else:
            self._open_real()

    def _open_real(self) -> Any:
        if not self.real_class:
            missing.thing("Adafruit_PureIO", "An SPI device that is no panel")
        real = self.real_class(self._device)
        for name in _SETTINGS.keys() & vars(self).keys():
            setattr(real, name, vars(self).pop(name))
        self._real = real
        return real

    def __getattr__(self, name: str) -> Any:
        if self._real:
            return getattr(self._real, name)
        if name == "handle" and self._spi:
            return self._spi.fileno()
        if name not in _SETTINGS:
            raise AttributeError(f"'SPI' object has no attribute {name!r}")
        return _SETTINGS[name]

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "max_speed_hz" and self._spi:
            self._spi.hz = value
        if self._real and (name in _SETTINGS or name == "chunk_size"):
            setattr(self._real, name, value)
        else:
            super().__setattr__(name, value)

    def _other(self) -> Any:
        return self._spi.real() if self._spi else self._real

    def _is_deselected(self) -> bool:
        """Whether the device leads to its own panel, whose select the program holds high"""
        port = self._spi and self._spi.selected()
        return bool(port and port.select in levels and levels[port.select])

    def _write(self, data: Sequence[int]) -> bool:
        if self._spi and self._is_deselected():
            self._spi.look_for_a_shared_dc()
            return False
        return bool(self._spi and self._spi.write(data))

    def writebytes(self, data: Sequence[int], *options: int, **named: int) -> None:
        if not self._write(data):
            self._other().writebytes(data, *options, **named)

    def transfer(self, data: Sequence[int], *options: int, **named: int) -> Any:
        if self._write(data):
            return [0] * len(data)
        return self._other().transfer(data, *options, **named)

    def readbytes(self, length: int, *options: int, **named: int) -> Any:
        if self._spi and self._spi.selected() and not self._is_deselected():
            return bytes(length)
        return self._other().readbytes(length, *options, **named)


def adapt(module: ModuleType, is_real: bool) -> None:
    if is_real and module.SPI is not SPI:
        SPI.real_class = module.SPI
    vars(module)["SPI"] = SPI
