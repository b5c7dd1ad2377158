# SPDX-License-Identifier: GPL-2.0-only
"""The FT5426: the layout of its reports, and what it allows a host to do."""

from typing import NamedTuple

from .display import high
from .events import MS, Event, Kind, Pins, Transfer

ADDRESS = 0x38
DOWN, UP, CONTACT = 0, 1, 2
SWIPE_LEFT, SWIPE_DOWN, SWIPE_RIGHT, SWIPE_UP = 0x10, 0x14, 0x18, 0x1c
ZOOM_IN, ZOOM_OUT = 0x48, 0x49


class Finger(NamedTuple):
    id: int
    x: int
    y: int
    event: int = CONTACT
    weight: int = 0
    misc: int = 0


def report(*fingers: Finger, count: int | None = None, gesture: int = 0) -> bytes:
    """Registers 00h to 3Fh. The count leaves out lifted fingers unless it is given."""
    if count is None:
        count = sum(finger.event != UP for finger in fingers)
    records = b"".join(bytes([f.event << 6 | f.x >> 8, f.x & 255, f.id << 4 | f.y >> 8, f.y & 255,
                              f.weight, f.misc]) for f in fingers)
    return (bytes([0, gesture, count]) + records).ljust(64, b"\xff")


def registers_after_reset() -> bytes:
    registers = bytearray(report().ljust(256, b"\0"))
    registers[0xa3], registers[0xa6], registers[0xa8] = 0x54, 0x01, 0x79
    return bytes(registers)


class Sensor:
    """The board holds the registers. This watches how the host treats the chip."""
    address = ADDRESS

    def __init__(self, bus: int, reset: int | None, interrupt: int | None) -> None:
        self.bus, self.reset, self.interrupt = bus, reset, interrupt
        self.violations: list[str] = []
        self.transfers: list[Transfer] = []
        self.hibernating = False
        self.resets = 0
        self._levels = 0
        self._reset_edge = 0

    def connect(self, levels: int) -> None:
        self._levels = levels

    def feed(self, event: Event) -> None:
        if isinstance(event, Pins):
            self._pins(event)
        elif event.kind != Kind.SPI and (event.bus, event.detail) == (self.bus, ADDRESS):
            self._transfer(event)

    def _pins(self, now: Pins) -> None:
        released = high(now.levels, self.reset)
        if released != high(self._levels, self.reset):
            if released:
                if now.time - self._reset_edge < 1 * MS:
                    self.violations.append("the sensor's reset pulse is too short")
                self.resets += 1
                self.hibernating = False
            self._reset_edge = now.time
        self._levels = now.levels

    def _transfer(self, transfer: Transfer) -> None:
        self.transfers.append(transfer)
        if self.hibernating:
            self.violations.append("the sensor is addressed while it hibernates")
        if not high(self._levels, self.reset) or transfer.time - self._reset_edge < 200 * MS:
            self.violations.append("the sensor is addressed within 200 ms of reset")
        if transfer.hz > 400_000:
            self.violations.append(f"the sensor's clock is too fast: {transfer.hz} Hz")
        if transfer.kind == Kind.I2C_WRITE and len(transfer.data) > 1:
            if transfer.data == b"\xa5\x03":
                self.hibernating = True
            else:
                self.violations.append(f"a write to the sensor's registers: {transfer.data.hex()}")
