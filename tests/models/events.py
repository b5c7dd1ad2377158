# SPDX-License-Identifier: GPL-2.0-only
"""What happens on the wires. Times are in nanoseconds."""

import enum
from typing import NamedTuple

US = 1_000
MS = 1_000_000


class Kind(enum.IntEnum):
    SPI = 1
    I2C_WRITE = 2
    I2C_READ = 3


class Pins(NamedTuple):
    time: int
    levels: int  # a bit for each pin


class Transfer(NamedTuple):
    time: int
    duration: int
    kind: Kind
    bus: int
    hz: int
    detail: int  # bits in an SPI word, or the I2C address
    data: bytes
    failed: bool = False  # the data is what got through
    wrong_edge: bool = False  # SPI mode 1 or 2

    @property
    def end(self) -> int:
        return self.time + self.duration


Event = Pins | Transfer
