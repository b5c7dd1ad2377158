# SPDX-License-Identifier: MIT
"""spidev"""

from __future__ import annotations

import errno
import os
import re
from types import ModuleType
from typing import Any, Iterable, Mapping

from ..wire.spi import Spi, numbers_in
from . import missing

_SETTINGS = {"mode": 0, "bits_per_word": 8, "max_speed_hz": 125_000_000, "cshigh": False,
             "lsbfirst": False, "threewire": False, "loop": False, "no_cs": False, "read0": False,
             "mosi_idle_low": False}


def address_in(path: str) -> tuple[int, int] | None:
    found = re.fullmatch(r"/dev/spidev(\d+)\.(\d+)", os.path.realpath(path))
    return (int(found[1]), int(found[2])) if found else None


class SpiDev:
    """spidev's class, with a panel's writes led to its model. Reading from a panel gives zeros."""

    real_class: Any = None
    # These are the class's, since a subclass of the real class need not call __init__().
    nhd_oled: Spi | None = None
    _real: Any = None
    _settings: Mapping[str, Any] = {}

    def __init__(self, bus: int = -1, client: int = -1) -> None:
        if bus >= 0:
            self.open(bus, client)

    def _open_real(self, method: str, *address: object) -> Any:
        if not self.real_class:
            missing.thing("spidev", "An SPI device that is no panel")
        real = self.real_class()
        getattr(real, method)(*address)
        for name, value in self._settings.items():
            setattr(real, name, value)
        self._real = real
        return real

    def open(self, bus: int, device: int) -> None:
        self.nhd_oled = Spi(bus, device, lambda: self._open_real("open", bus, device))
        # All that goes to a panel's own device is for a panel, which saves a call for each byte.
        vars(self).pop("writebytes", None)
        if self.nhd_oled.port and type(self).writebytes is SpiDev.writebytes:
            setattr(self, "writebytes", self.nhd_oled.write_to_panel)

    def open_path(self, path: str) -> None:
        if address := address_in(path):
            self.open(*address)
        else:
            self._open_real("open_path", path)

    def close(self) -> None:
        if self.nhd_oled:
            self.nhd_oled.close()
        if self._real:
            self._real.close()
        vars(self).pop("writebytes", None)
        self.nhd_oled, self._real, self._settings = None, None, {}

    def __enter__(self) -> SpiDev:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _other(self) -> Any:
        if not (self.nhd_oled or self._real):
            raise OSError(errno.EBADF, os.strerror(errno.EBADF))
        return self.nhd_oled.real() if self.nhd_oled else self._real

    def fileno(self) -> int:
        device = self.nhd_oled or self._real
        return int(device.fileno()) if device else -1

    def writebytes(self, values: Iterable[int]) -> None:
        numbers = numbers_in(values)
        if not ((spi := self.nhd_oled) and spi.write(numbers)):
            self._other().writebytes(numbers)

    def writebytes2(self, values: Any) -> None:
        """Write bytes. Unlike the other calls, this sends an array's memory and not its numbers."""
        if not isinstance(values, (bytes, list)):
            try:
                values = memoryview(values).tobytes()
            except TypeError:
                values = numbers_in(values)
        if (spi := self.nhd_oled) and spi.port:
            spi.write_to_panel(values)
        elif not (spi and spi.write(values)):
            self._other().writebytes2(values)

    def readbytes(self, count: int) -> Any:
        is_ours = self.nhd_oled and self.nhd_oled.selected()
        return [0] * count if is_ours else self._other().readbytes(count)

    def _transfer(self, method: str, values: Iterable[int], *options: int) -> Any:
        numbers = numbers_in(values)
        if (spi := self.nhd_oled) and spi.write(numbers):
            zeros = [0] * len(numbers)
            return tuple(zeros) if method == "xfer3" or isinstance(numbers, tuple) else zeros
        return getattr(self._other(), method)(numbers, *options)

    def xfer(self, values: Iterable[int], *options: int) -> Any:
        return self._transfer("xfer", values, *options)

    def xfer2(self, values: Iterable[int], *options: int) -> Any:
        return self._transfer("xfer2", values, *options)

    def xfer3(self, values: Iterable[int], *options: int) -> Any:
        return self._transfer("xfer3", values, *options)


def _setting(name: str) -> property:
    """Make an attribute that the real device has too.

    With __getattr__, every call would be slower.
    """
    def get(self: SpiDev) -> Any:
        if self._real:
            return getattr(self._real, name)
        return self._settings.get(name, _SETTINGS[name])

    def put(self: SpiDev, value: Any) -> None:
        if name == "max_speed_hz" and self.nhd_oled:
            self.nhd_oled.hz = value
        if self._real:
            setattr(self._real, name, value)
        else:
            self._settings = {**self._settings, name: value}

    return property(get, put)


for _name in _SETTINGS:
    setattr(SpiDev, _name, _setting(_name))


def adapt(module: ModuleType, is_real: bool) -> None:
    if is_real and module.SpiDev is not SpiDev:
        SpiDev.real_class = module.SpiDev
    vars(module)["SpiDev"] = SpiDev
