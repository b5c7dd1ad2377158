# SPDX-License-Identifier: MIT
"""lgpio's I2C. Only a panel gets a handle of ours, and all others are the real library's."""

from __future__ import annotations

import itertools
from typing import Any, Callable

from ..wire import ports
from . import missing, smbus

# lgpio's names for the arguments that follow the handle, in order
_ARGUMENTS = ("reg", "bit", "byte_val", "word_val", "data", "count")
_WRITES = {"write_device" if name == "write_bytes" else name: make
           for name, make in smbus.WRITES.items()}
_READS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("read_byte", "read_byte_data", "read_word_data"), lambda *_: 0),
    "read_device": lambda count: (count, bytearray(count)),
    "read_i2c_block_data": lambda first, count: (count, bytearray(count))}


class I2c:
    def __init__(self, real: Any, first_handle: int) -> None:
        self._library, self._handles = real, itertools.count(first_handle)
        self._ports: dict[int, ports.Port] = {}

    def _real(self) -> Any:
        return self._library or missing.thing("lgpio", "An I2C device that is no panel")

    def _open(self, i2c_bus: int, i2c_address: int, i2c_flags: int = 0) -> Any:
        if not (port := ports.at(f"{i2c_bus}-{i2c_address:04x}")):
            return self._real().i2c_open(i2c_bus, i2c_address, i2c_flags)
        handle = next(self._handles)
        self._ports[handle] = port
        return handle

    def _close(self, handle: int) -> Any:
        if handle not in self._ports:
            return self._real().i2c_close(handle)
        self._ports.pop(handle).leave()
        return 0

    def _route(self, name: str) -> Callable[..., Any]:
        def call(handle: int, *arguments: Any, **named: Any) -> Any:
            if handle not in self._ports:
                return getattr(self._real(), f"i2c_{name}")(handle, *arguments, **named)
            values = [each.encode("latin-1") if isinstance(each, str) else each for each in (
                *arguments, *(named[key] for key in _ARGUMENTS if key in named))]
            if name in _READS:
                return _READS[name](*values)
            self._ports[handle].write_i2c(_WRITES[name](*values))
            return 0

        return call

    def make_functions(self) -> dict[str, Callable[..., Any]]:
        return {"i2c_open": self._open, "i2c_close": self._close,
                **{f"i2c_{name}": self._route(name) for name in (*_WRITES, *_READS)}}
