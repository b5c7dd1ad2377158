# SPDX-License-Identifier: MIT
"""smbus2, smbus and Adafruit_PureIO.smbus, which have the same calls"""

from __future__ import annotations

import re
from types import ModuleType
from typing import Any, Callable, Sequence

from ..wire import ports
from . import missing

_I2C_M_RD = 1

# The libraries' names for the arguments of a call, in order
_ARGUMENTS = ("i2c_addr", "addr", "register", "cmd", "value", "val", "data", "vals", "buf",
              "length", "number")
# What each call puts on the wire after the address
WRITES: dict[str, Callable[..., bytes]] = {
    "write_quick": lambda *_: b"",
    "write_byte": lambda value, *_: bytes([value & 0xff]),
    "write_bytes": lambda values: bytes(values),
    "write_byte_data": lambda first, value, *_: bytes([first, value & 0xff]),
    "write_word_data": lambda first, value, *_: bytes([first, value & 0xff, value >> 8 & 0xff]),
    "write_block_data": lambda first, values, *_: bytes([first, len(values), *values]),
    "write_i2c_block_data": lambda first, values, *_: bytes([first, *(v & 0xff for v in values)])}
# A program reads from a panel only to see that it is there.
_READS: dict[str, Callable[..., Any]] = {
    "read_byte": lambda *_: 0, "read_byte_data": lambda *_: 0, "read_word_data": lambda *_: 0,
    "read_bytes": lambda count: bytes(count),
    "read_i2c_block_data": lambda first, count=32, *_: [0] * count}


class Bus:
    library: str
    real_class: Any
    _real: Any = None
    _bus: int | str | None = None
    _number: int | None = None

    def __init__(self, bus: int | str | None = None, *options: Any, **named: Any) -> None:
        self._options = options, named
        self._ports: dict[int, ports.Port | None] = {}
        if bus is not None:
            self.open(bus)

    def open(self, bus: int | str) -> None:
        """Open a bus.

        If it has a panel, a real node that is missing or forbidden is no error yet.
        """
        found = re.fullmatch(r"(?:/dev/i2c-)?(\d+)", str(bus))
        self._bus, self._number = bus, int(found[1]) if found else None
        self._ports.clear()
        try:
            self.real()
        except (OSError, ImportError):
            if not any(port.name.startswith(f"{self._number}-") for port in ports.every()):
                raise

    def real(self) -> Any:
        if not self._real:
            if not self.real_class:
                missing.thing(self.library, "An I2C device that is no panel")
            options, named = self._options
            self._real = self.real_class(self._bus, *options, **named)
        return self._real

    def port_at(self, address: int) -> ports.Port | None:
        if self._number is None:
            return None
        if address not in self._ports:
            self._ports[address] = ports.at(f"{self._number}-{address:04x}")
        return self._ports[address]

    def close(self) -> None:
        for port in filter(None, self._ports.values()):
            port.leave()
        if self._real:
            self._real.close()
        self._real = self._bus = self._number = None

    def __enter__(self) -> Bus:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.real(), name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "pec":
            self.real().pec = value
        else:
            super().__setattr__(name, value)

    def i2c_rdwr(self, *messages: Any) -> None:
        others = []
        for message in messages:
            if not (port := self.port_at(message.addr)):
                others.append(message)
            elif not message.flags & _I2C_M_RD:
                port.write_i2c(bytes(message))
        if others:
            self.real().i2c_rdwr(*others)


def _method(name: str) -> Callable[..., Any]:
    def call(self: Bus, *arguments: Any, **named: Any) -> Any:
        address, *rest = [*arguments, *(named[key] for key in _ARGUMENTS if key in named)]
        if not (port := self.port_at(address)):
            return getattr(self.real(), name)(*arguments, **named)
        if name in _READS:
            return _READS[name](*rest)
        return port.write_i2c(WRITES[name](*rest))

    return call


for _name in (*WRITES, *_READS):
    setattr(Bus, _name, _method(_name))


class _Message(bytes):
    """smbus2's i2c_msg, as far as a panel needs it"""
    addr: int
    flags = 0

    @classmethod
    def write(cls, address: int, values: Sequence[int]) -> _Message:
        message = cls(values)
        message.addr = address
        return message


def adapt(module: ModuleType, is_real: bool) -> None:
    vars(module)["SMBus"] = type("SMBus", (Bus,), {
        "library": module.__name__, "real_class": module.SMBus if is_real else None})
    if not is_real and module.__name__ == "smbus2":
        vars(module)["i2c_msg"] = _Message
