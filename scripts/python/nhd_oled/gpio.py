# SPDX-License-Identifier: MIT
"""The GPIO lines that a device names in the device tree, through /dev/gpiochipN"""

from __future__ import annotations

import fcntl
import struct
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from .devices import Device

# From linux/gpio.h, with only the fields that are used here
_GET_LINE_INFO, _GET_LINE = 0xc100b405, 0xc250b407
_INFO = struct.Struct("=32x32sI4xQ176x")  # the user, the offset and the flags
# The offset, the user, the flags, one attribute, the number of lines, and the new descriptor
_REQUEST = struct.Struct("=I252x32sQI20xI4xQQ216xI24xi")
_USED, _ACTIVE_LOW, _OUTPUT = 1, 2, 8
_OUTPUT_VALUES = 2

_BANK_PINS = 32


@dataclass(frozen=True, order=True)
class Line:
    chip: Path  # its folder in sysfs
    offset: int
    is_active_low: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        return f"GPIO {self.offset}"

    def _ask(self, request: int, argument: bytes) -> bytes:
        with open(Path("/dev", self.chip.name), "rb", buffering=0) as chip:
            return fcntl.ioctl(chip, request, argument)

    def find_user(self) -> str:
        """Return the name that the line's holder has given, or "" if the line is free."""
        user, _, flags = _INFO.unpack(self._ask(_GET_LINE_INFO, _INFO.pack(b"", self.offset, 0)))
        return (user.rstrip(b"\0").decode(errors="replace") or "?") if flags & _USED else ""

    def drive(self, is_active: bool) -> BinaryIO:
        """Make the line an output, and hold it until the returned file is closed."""
        request = _REQUEST.pack(self.offset, b"nhd-oled-lend",
                                _OUTPUT | _ACTIVE_LOW * self.is_active_low,
                                1, _OUTPUT_VALUES, is_active, 1, 1, 0)
        return open(_REQUEST.unpack(self._ask(_GET_LINE, request))[-1], "rb", buffering=0)

    def unexport(self) -> None:
        """Free the line if a program has exported it in /sys/class/gpio, which outlasts it."""
        if self.find_user() == "sysfs":
            for base in self.chip.parent.glob("gpio/gpiochip*/base"):
                Path("/sys/class/gpio/unexport").write_text(str(int(base.read_text())
                                                                + self.offset))


def find_chips() -> list[Device]:
    return [Device(folder.resolve()) for folder in Path("/sys/bus/gpio/devices").glob("*")]


def find_lines(device: Device, pattern: str = "*-gpios") -> list[Line]:
    """Return the lines in the device's properties that match the pattern.

    An entry has the controller, the pin and the flags. Allwinner's have a bank before the pin.
    A lone 0 is an entry with no line.
    """
    chips, lines = {chip.number("phandle"): chip for chip in find_chips()}, []
    for file in sorted(device.node.glob(pattern)):
        cells = device.cells(file.name)
        while cells:
            if (phandle := cells.pop(0)) and phandle in chips:
                chip = chips[phandle]
                *bank, pin, flags = (cells.pop(0) for _ in range(chip.number("#gpio-cells")))
                lines.append(Line(chip.folder, _BANK_PINS * sum(bank) + pin, bool(flags & 1)))
            elif phandle:
                break  # The controller has no driver, so the length of its entry is unknown.
    return lines
