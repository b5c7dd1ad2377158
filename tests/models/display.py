# SPDX-License-Identifier: GPL-2.0-only
"""A display module on the wires: its supplies, its reset line and its bus."""

from dataclasses import dataclass
from typing import Sequence

import numpy as np
from numpy.typing import NDArray

from .controller import Bus, Controller
from .events import MS, Event, Kind, Pins, Transfer


def high(levels: int, pin: int | None) -> bool:
    """A line that is not connected is pulled up."""
    return pin is None or bool(levels >> pin & 1)


@dataclass(frozen=True)
class PowerPins:
    reset: int | None = None
    logic: int | None = None
    panel: int | None = None
    shutdown: int | None = None


class Display:
    """Subclasses turn one kind of bus into calls of deliver()."""

    def __init__(self, chip: Controller, power: PowerPins, bus_pins: Sequence[int | None]) -> None:
        self.chip = chip
        self.power = power
        self.transfers: list[Transfer] = []
        self.reset_edges: list[tuple[int, bool]] = []
        self.time = 0
        self.levels = 0
        self._power_mask = sum(1 << pin for pin in vars(power).values() if pin is not None)
        self._bus_mask = sum(1 << pin for pin in bus_pins if pin is not None)
        self._logic_since = self._busy_until = 0
        self._panel_off_since = -10**12
        self._was_reset = power.reset is None

    def is_busy(self, since: int) -> bool:
        """Whether its bus has carried anything after that time"""
        return self._busy_until > since

    def uses_pin(self, pin: int) -> bool:
        return bool((self._power_mask | self._bus_mask) >> pin & 1)

    def connect(self, levels: int) -> None:
        self.levels = levels
        self.chip.panel_supplied = self._panel_supplied(levels)

    def _panel_supplied(self, levels: int) -> bool:
        """With no switch of its own, the boost converter runs from the logic supply."""
        source = self.power.logic if self.power.panel is None else self.power.panel
        return high(levels, source) and high(levels, self.power.shutdown)

    def feed(self, event: Event) -> None:
        self.time = event.time
        if isinstance(event, Transfer):
            self.transfer(event)
            if self.transfers:
                self._busy_until = self.transfers[-1].end
            return
        before, self.levels = self.levels, event.levels
        if (before ^ event.levels) & self._power_mask:
            self._power_changed(before, event)
        if (before ^ event.levels) & self._bus_mask:
            self._busy_until = event.time
            self.bus_changed(before, event)

    def _power_changed(self, before: int, now: Pins) -> None:
        chip, power = self.chip, self.power
        if high(before, power.reset) != high(now.levels, power.reset):
            self._reset_changed(now.time, high(now.levels, power.reset))

        supplied = self._panel_supplied(now.levels)
        if high(before, power.logic) != high(now.levels, power.logic):
            if not high(now.levels, power.logic) and (
                    supplied or chip.awake or now.time - self._panel_off_since < 100 * MS):
                chip.complain("the logic supply goes less than 100 ms after the panel's")
            self._logic_since, self._was_reset = now.time, power.reset is None
            chip.lose_power()
        elif supplied and not chip.panel_supplied:
            if not (high(now.levels, power.logic) and self._was_reset):
                chip.complain("the panel supply comes before logic supply and reset")
        elif chip.panel_supplied and not supplied:
            if chip.awake:
                chip.complain("the panel supply goes while the display is on")
            self._panel_off_since = now.time
        chip.panel_supplied = supplied

    def _reset_changed(self, time: int, released: bool) -> None:
        if released and high(self.levels, self.power.logic):
            if self.reset_edges and time - self.reset_edges[-1][0] < self.chip.RESET_NS:
                self.chip.complain("the reset pulse is too short")
            if time - self._logic_since < 1 * MS:
                self.chip.complain("reset ends less than 1 ms after the logic supply came")
            self._was_reset = True
        self.reset_edges.append((time, released))
        self.chip.reset()
        self.chip.on_change()

    def deliver(self, is_data: bool, data: bytes) -> None:
        chip = self.chip
        if not (high(self.levels, self.power.logic) and high(self.levels, self.power.reset)):
            chip.complain("bytes come while the chip has no supply or is in reset")
            return
        if not self._was_reset:
            chip.complain("bytes come before the first reset")
        if self.time - self._logic_since < chip.POWER_UP_NS:
            chip.complain("bytes come too soon after the logic supply")
        if self.reset_edges and self.time - self.reset_edges[-1][0] < chip.RESET_NS:
            chip.complain("bytes come too soon after reset")
        if is_data:
            chip.data(data)
        else:
            for code in data:
                chip.command(code)

    def _check_bus(self, bus: Bus) -> None:
        if bus in self.chip.REFUSED_BUSES:
            self.chip.complain(f"the chip is not known to have {bus.value}")

    def transfer(self, transfer: Transfer) -> None:
        pass

    def bus_changed(self, before: int, now: Pins) -> None:
        pass


class SpiDisplay(Display):
    """With no D/C pin, the module is strapped for 3-wire."""

    def __init__(self, chip: Controller, power: PowerPins, bus: int, cs: int,
                 dc: int | None) -> None:
        super().__init__(chip, power, [cs, dc])
        self.bus, self.cs, self.dc = bus, cs, dc
        self._bits: NDArray[np.uint8] = np.zeros(0, np.uint8)

    def bus_changed(self, before: int, now: Pins) -> None:
        if self.transfers and now.time < self.transfers[-1].end:
            self.chip.complain("D/C or chip select moves during a transfer")
        if high(now.levels, self.cs):
            self._bits = self._bits[:0]

    def transfer(self, transfer: Transfer) -> None:
        if transfer.kind != Kind.SPI or transfer.bus != self.bus or high(self.levels, self.cs):
            return
        self.transfers.append(transfer)
        if transfer.hz > self.chip.MAX_SPI_HZ:
            self.chip.complain(f"the clock is too fast: {transfer.hz} Hz")
        if transfer.wrong_edge:
            self.chip.complain("the data is not valid on the rising clock edge")
        if self.dc is None:
            self._check_bus(Bus.THREE_WIRE)
            self._shift_in(transfer)
        elif transfer.detail != 8:
            self.chip.complain("9-bit words come on 4-wire SPI")
        else:
            self.deliver(high(self.levels, self.dc), transfer.data)
        if transfer.failed:
            self.chip.interrupt()

    def _shift_in(self, transfer: Transfer) -> None:
        if transfer.detail == 9:
            pairs = np.frombuffer(transfer.data[:len(transfer.data) & ~1], np.uint8).reshape(-1, 2)
            bits: NDArray[np.uint8] = np.unpackbits(pairs[:, ::-1], axis=1)[:, 7:].ravel()
        else:
            bits = np.unpackbits(np.frombuffer(transfer.data, np.uint8))
        bits = np.concatenate([self._bits, bits])
        whole = len(bits) // 9 * 9
        words, self._bits = bits[:whole].reshape(-1, 9), bits[whole:]
        for run in np.split(words, np.flatnonzero(np.diff(words[:, 0])) + 1):
            if len(run):
                self.deliver(bool(run[0, 0]), np.packbits(run[:, 1:]).tobytes())


class I2cDisplay(Display):
    def __init__(self, chip: Controller, power: PowerPins, bus: int, address: int) -> None:
        super().__init__(chip, power, [])
        self.bus, self.address = bus, address

    def transfer(self, transfer: Transfer) -> None:
        if transfer.kind == Kind.SPI or (transfer.bus, transfer.detail) != (self.bus, self.address):
            return
        self.transfers.append(transfer)
        self._check_bus(Bus.I2C)
        control, rest = transfer.data[:1], transfer.data[1:]
        is_command = len(rest) == 1 if self.chip.PARAMETERS_ARE_DATA else bool(rest)
        if transfer.hz > 400_000:
            self.chip.complain(f"the clock is too fast: {transfer.hz} Hz")
        if transfer.kind == Kind.I2C_READ:
            self.chip.complain("the chip cannot be read over I2C")
        elif control == b"\x40" or (control == b"\x00" and is_command):
            self.deliver(control == b"\x40", rest)
        elif not transfer.failed:
            self.chip.complain(f"malformed message {transfer.data[:8].hex()}")
            self._follow_control_bytes(transfer.data)
        if transfer.failed:
            self.chip.interrupt()

    def _follow_control_bytes(self, message: bytes) -> None:
        """Do as the datasheets say, so that a user sees the picture beside the complaint.

        Bit 6 of a control byte is D/C. With bit 7, one byte follows and then another control byte.
        """
        while len(message) > 1:
            end = 2 if message[0] & 0x80 else len(message)
            self.deliver(bool(message[0] & 0x40), message[1:end])
            message = message[end:]


class ParallelDisplay(Display):
    """An 8080 bus latches as /WR rises, and a 6800 bus as E falls."""

    def __init__(self, chip: Controller, power: PowerPins, is_6800: bool, cs: int, dc: int,
                 strobe: int, data: Sequence[int]) -> None:
        super().__init__(chip, power, [cs, dc, strobe, *data])
        self.is_6800, self.cs, self.dc, self.strobe, self.data = is_6800, cs, dc, strobe, data
        self.bytes_latched = self.data_line_changes = 0
        self._least = chip.PARALLEL_TIMES
        self._data_mask = sum(1 << pin for pin in data)
        self._data_time = self._dc_time = self._strobe_time = self._latch_time = 0
        self._pixels = bytearray()

    def _require(self, since: int, least: int, what: str) -> None:
        if self.time - since < least:
            self.chip.complain(f"{what} is {self.time - since} ns, not {least}")

    def bus_changed(self, before: int, now: Pins) -> None:
        changed = before ^ now.levels
        if changed & self._data_mask:
            self._require(self._latch_time, self._least.data_hold, "the data hold time")
            self._data_time = now.time
            self.data_line_changes += 1
        if changed >> self.dc & 1:
            self._dc_time = now.time
        if changed >> self.cs & 1:
            self._require(self._latch_time, self._least.select_hold, "the chip select hold time")
            self._hand_over()
        if changed >> self.strobe & 1 and not high(now.levels, self.cs):
            self._require(self._strobe_time, self._least.pulse, "a strobe pulse")
            self._strobe_time = now.time
            if high(now.levels, self.strobe) == self.is_6800:
                self._require(self._dc_time, self._least.address_setup, "the D/C set-up time")
            else:
                self._latch()

    def _latch(self) -> None:
        self._require(self._latch_time, self._least.cycle, "the cycle time")
        self._require(self._data_time, self._least.data_setup, "the data set-up time")
        self._latch_time = self.time
        self.bytes_latched += 1
        value = sum((self.levels >> pin & 1) << bit for bit, pin in enumerate(self.data))
        if high(self.levels, self.dc):
            self._pixels.append(value)
        else:
            self._hand_over()
            self.deliver(False, bytes([value]))

    def _hand_over(self) -> None:
        if self._pixels:
            self.deliver(True, bytes(self._pixels))
            self._pixels.clear()
