# SPDX-License-Identifier: MIT
"""lgpio's pins, SPI and I2C"""

from __future__ import annotations

import itertools
from types import ModuleType, SimpleNamespace
from typing import Any, Sequence

from ..wire import pins, ports
from ..wire.spi import Spi
from . import missing
from .lgpio_i2c import I2c

_ACTIVE_LOW, _PULL_UP, _IS_OUT = 4, 32, 2
_GROUP_ALL = 2**64 - 1
_CONSTANTS = {"LOW": 0, "HIGH": 1, "OFF": 0, "ON": 1, "SET_ACTIVE_LOW": _ACTIVE_LOW,
              "SET_PULL_UP": _PULL_UP, "SET_PULL_DOWN": 64, "SET_PULL_NONE": 128,
              "GROUP_ALL": _GROUP_ALL}
_CALLS = ("gpiochip_open", "gpiochip_close", "gpio_claim_output", "gpio_claim_input", "gpio_free",
          "gpio_claim_alert", "gpio_write", "gpio_read", "gpio_get_mode", "group_claim_output",
          "group_claim_input", "group_free", "group_write", "group_read", "spi_open", "spi_close",
          "spi_write", "spi_read", "spi_xfer")

# The real library's handles are small, with a chip's number above their 16 bits.
_OUR_HANDLES = 1 << 30


class _Error(Exception):
    pass


class Lgpio:
    """lgpio's functions. Their arguments keep lgpio's names, since programs may use them."""

    def __init__(self, real: Any) -> None:
        self._library = real
        self._handles = itertools.count(_OUR_HANDLES)
        self._header_chips: dict[int, int] = {}  # their numbers, by handle
        self._flags: dict[int, int] = {}
        self._groups: dict[tuple[int, int], list[int]] = {}  # by handle and first pin
        self._devices: dict[int, Spi] = {}

    def gpiochip_open(self, gpiochip: int) -> int:
        is_header = ports.has_pins_on(f"/dev/gpiochip{gpiochip}")
        try:
            if not self._library:
                raise _Error(f"gpiochip{gpiochip} has no panel's pins, and lgpio is not installed.")
            handle = int(self._library.gpiochip_open(gpiochip))
        except self._library.error if self._library else _Error:
            if not is_header:
                raise
            handle = -1
        if is_header:
            handle = next(self._handles) if handle < 0 else handle
            self._header_chips[handle] = gpiochip
        return handle

    def gpiochip_close(self, handle: int) -> Any:
        self._header_chips.pop(handle, None)
        self._groups = {key: group for key, group in self._groups.items() if key[0] != handle}
        return 0 if handle >= _OUR_HANDLES else self._library.gpiochip_close(handle)

    def _ask(self, call: str, handle: int, gpio: int, *more: int, ours: int = 0) -> Any:
        """Return the real library's answer, or ours for a pin that is not its business."""
        if handle in self._header_chips and ports.has_pin(gpio):
            return ours
        if not self._library:
            missing.pin("lgpio", gpio)
            return ours
        if handle >= _OUR_HANDLES and handle in self._header_chips:
            # It refused to open the chip, and can say why.
            handle = self._library.gpiochip_open(self._header_chips[handle])
        return getattr(self._library, call)(handle, gpio, *more)

    def _is_inverted(self, gpio: int) -> bool:
        return bool(self._flags.get(gpio, 0) & _ACTIVE_LOW)

    def gpio_claim_output(self, handle: int, gpio: int, level: int = 0, lFlags: int = 0) -> Any:
        answer = self._ask("gpio_claim_output", handle, gpio, level, lFlags)
        if handle in self._header_chips:
            ports.note_claim(gpio)
            self._flags[gpio] = lFlags
            pins.drive(gpio, bool(level) != self._is_inverted(gpio))
        return answer

    def gpio_claim_input(self, handle: int, gpio: int, lFlags: int = 0) -> Any:
        if handle in self._header_chips:
            ports.note_claim(gpio)
            self._flags[gpio] = lFlags
            pins.release(gpio)
        return self._ask("gpio_claim_input", handle, gpio, lFlags)

    def gpio_claim_alert(self, handle: int, gpio: int, eFlags: int, lFlags: int = 0,
                         notify_handle: Any = None) -> Any:
        if handle in self._header_chips:
            self._flags[gpio] = lFlags
            pins.release(gpio)
            ports.note_reading(gpio)
        return self._ask("gpio_claim_alert", handle, gpio, eFlags, lFlags, notify_handle)

    def gpio_free(self, handle: int, gpio: int) -> Any:
        if handle in self._header_chips:
            pins.release(gpio)
        return self._ask("gpio_free", handle, gpio)

    def gpio_write(self, handle: int, gpio: int, level: int) -> Any:
        answer = self._ask("gpio_write", handle, gpio, level)
        if handle in self._header_chips:
            if gpio not in pins.levels:  # A write claims the pin too.
                ports.note_claim(gpio)
            pins.drive(gpio, bool(level) != self._is_inverted(gpio))
        return answer

    def gpio_read(self, handle: int, gpio: int) -> Any:
        if handle in self._header_chips:
            ports.note_reading(gpio)
        is_high = bool(pins.levels.get(gpio, self._flags.get(gpio, 0) & _PULL_UP))
        return self._ask("gpio_read", handle, gpio, ours=int(is_high != self._is_inverted(gpio)))

    def gpio_get_mode(self, handle: int, gpio: int) -> Any:
        return self._ask("gpio_get_mode", handle, gpio, ours=_IS_OUT * (gpio in pins.levels))

    def _take_apart(self, handle: int, group: Sequence[int]) -> bool:
        """Keep a group that has a panel's pin from the real library, and return whether it is one.

        The real library gets its other pins one by one.
        """
        if self._library and not (handle in self._header_chips and any(map(ports.has_pin, group))):
            return False
        if len(group):
            self._groups[handle, group[0]] = list(group)
        return True

    def _real_group(self, call: str, handle: int, *more: object) -> Any:
        if not self._library:
            raise _Error("GPIO is not the group leader")
        return getattr(self._library, call)(handle, *more)

    def group_claim_output(self, handle: int, gpio: Sequence[int], levels: Sequence[int] = (0,),
                           lFlags: int = 0) -> Any:
        if not self._take_apart(handle, gpio):
            return self._real_group("group_claim_output", handle, gpio, list(levels), lFlags)
        for pin, level in zip(gpio, itertools.chain(levels, itertools.repeat(0))):
            self.gpio_claim_output(handle, pin, level, lFlags)
        return 0

    def group_claim_input(self, handle: int, gpio: Sequence[int], lFlags: int = 0) -> Any:
        if not self._take_apart(handle, gpio):
            return self._real_group("group_claim_input", handle, gpio, lFlags)
        for pin in gpio:
            self.gpio_claim_input(handle, pin, lFlags)
        return 0

    def group_free(self, handle: int, gpio: int) -> Any:
        if (handle, gpio) not in self._groups:
            return self._real_group("group_free", handle, gpio)
        for pin in self._groups.pop((handle, gpio)):
            self.gpio_free(handle, pin)
        return 0

    def group_write(self, handle: int, gpio: int, group_bits: int,
                    group_mask: int = _GROUP_ALL) -> Any:
        if (handle, gpio) not in self._groups:
            return self._real_group("group_write", handle, gpio, group_bits, group_mask)
        for bit, pin in enumerate(self._groups[handle, gpio]):
            if group_mask >> bit & 1:
                self.gpio_write(handle, pin, group_bits >> bit & 1)
        return 0

    def group_read(self, handle: int, gpio: int) -> Any:
        if not (group := self._groups.get((handle, gpio))):
            return self._real_group("group_read", handle, gpio)
        return [len(group), sum(self.gpio_read(handle, pin) << bit
                                for bit, pin in enumerate(group))]

    def spi_open(self, spi_device: int, spi_channel: int, baud: int, spi_flags: int = 0) -> int:
        def open_real() -> Any:
            if not self._library:
                missing.thing("lgpio", "An SPI device that is no panel")
            return self._library.spi_open(spi_device, spi_channel, baud, spi_flags)

        handle = next(self._handles)
        self._devices[handle] = Spi(spi_device, spi_channel, open_real)
        self._devices[handle].hz = baud
        return handle

    def _device(self, handle: int) -> Spi:
        if handle not in self._devices:
            raise (self._library.error if self._library else _Error)("unknown handle")
        return self._devices[handle]

    def spi_close(self, handle: int) -> Any:
        device = self._device(handle)
        del self._devices[handle]
        device.close()
        return 0 if device.opened is None else self._library.spi_close(device.opened)

    def _real_spi(self, call: str, handle: int, argument: Any) -> Any:
        real_handle = self._devices[handle].real()
        return getattr(self._library, call)(real_handle, argument)

    def _write(self, handle: int, data: Sequence[int] | str) -> bool:
        return self._device(handle).write(data.encode("latin-1") if isinstance(data, str) else data)

    def spi_write(self, handle: int, data: Sequence[int] | str) -> Any:
        return len(data) if self._write(handle, data) else self._real_spi("spi_write", handle, data)

    def spi_xfer(self, handle: int, data: Sequence[int] | str) -> Any:
        if self._write(handle, data):
            return len(data), bytearray(len(data))
        return self._real_spi("spi_xfer", handle, data)

    def spi_read(self, handle: int, count: int) -> Any:
        if self._device(handle).selected():
            return count, bytearray(count)
        return self._real_spi("spi_read", handle, count)


def adapt(module: ModuleType, is_real: bool) -> None:
    real = SimpleNamespace(**vars(module)) if is_real else None
    lgpio = Lgpio(real)
    if not is_real:
        vars(module).update(_CONSTANTS, error=_Error)
        missing.explain_the_rest(module)
    vars(module).update({name: getattr(lgpio, name) for name in _CALLS},
                        **I2c(real, _OUR_HANDLES).make_functions())
