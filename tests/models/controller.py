# SPDX-License-Identifier: GPL-2.0-only
"""What the display controllers have in common: commands, the RAM pointer and the scan."""

import enum
from dataclasses import dataclass
from typing import Callable, Container, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

Image = NDArray[np.uint8]  # rows, columns, and red, green, blue
Syntax = Mapping[int, Sequence[Container[int]]]  # the legal values of each command's parameters

BYTE = range(256)
NOISE = "unwritten RAM shows on lit glass"
WRONG_COMS = "the COM split or dual COM mode does not match the glass"


def nibbles(high: range, low: range) -> set[int]:
    return {16 * a + b for a in high for b in low}


def pulses(count: int) -> list[range]:
    return [range(181)] * count


class Coms(enum.Enum):
    """How rows are shared between the two banks of COM pins, one at each end of the chip"""
    SEQUENTIAL = enum.auto()  # the first half in one bank, and the second in the other
    SPLIT = enum.auto()  # even ones in one, and odd ones in the other
    DUAL = enum.auto()  # each in both

    def numbers(self, pins: int) -> NDArray[np.int64]:
        """Which COM each pin is, in the order of the scan"""
        bank, place = np.divmod(np.arange(pins), pins // 2)
        return np.asarray({Coms.SEQUENTIAL: np.arange(pins), Coms.SPLIT: 2 * place + bank,
                           Coms.DUAL: place}[self])


class Bus(enum.Enum):
    """Those that only some chips have"""
    THREE_WIRE = "3-wire SPI"
    I2C = "I2C"


@dataclass(frozen=True)
class ParallelTimes:
    """In nanoseconds, and of the 6800 and 8080 buses' the longer"""
    cycle: int = 300
    pulse: int = 60
    data_setup: int = 40
    data_hold: int = 20
    address_setup: int = 24
    select_hold: int = 20


@dataclass(frozen=True)
class Glass:
    """Which of a controller's pins lead to which pixels."""
    width: int
    height: int
    top_com: int
    left_segment: int = 0
    segment_step: int = 1  # from a pixel to its right neighbour
    com_step: int = -1  # from a row to the one below
    blue_first: bool = False
    coms: Coms = Coms.SPLIT
    crossed_segments: bool = False  # each four are in reverse order
    supply_gpio: int | None = None  # the controller's pin that is high for the panel supply
    swapped_segments: bool = False  # each two are in reverse order


class Controller:
    ROWS: int
    COLUMNS: int
    SEGMENTS: int
    SYNTAX: Syntax
    RESET_VALUES: Mapping[int, tuple[int, ...]]
    MAX_SPI_HZ: int
    RESET_NS: int  # for the pulse, and again before the first command
    POWER_UP_NS: int  # from logic supply to the first command
    LINEAR_TABLE: Sequence[int]  # the built-in pulse widths, from level 1
    PARALLEL_TIMES = ParallelTimes()
    REFUSED_BUSES: tuple[Bus, ...] = ()
    PARAMETERS_ARE_DATA = True  # they come with D/C high

    # Command codes and remap bits that some chips have elsewhere
    GREY_TABLES: tuple[int, ...] = (0xb8,)
    CONTRASTS: tuple[int, ...] = (0xc1,)
    MASTER: int | None = 0xc7
    PRECHARGE, MULTIPLEX = 0xbb, 0xca
    NORMAL, ALL_OFF = 0xa6, 0xa4
    PARTIAL: tuple[int, ...] = ()  # the commands that enter and leave that mode
    MOVING: tuple[int, ...] = ()  # those that stop and start the chip's own scrolling
    VERTICAL_BIT = 0x01

    def __init__(self, glass: Glass) -> None:
        self.glass = glass
        self.violations: list[str] = []
        self.history: list[tuple[int, bytes]] = []  # commands, and 5Ch for each write of pixels
        self.on_change: Callable[[], None] = lambda: None
        self.panel_supplied = True
        numbers = glass.coms.numbers(self.ROWS)
        self._row_pins = np.array([np.flatnonzero(numbers == glass.top_com + glass.com_step * row)
                                   for row in range(glass.height)])
        self.lose_power()

    def lose_power(self) -> None:
        # By column address: what depends on the remap register is applied when scanning.
        self.ram: Image = np.random.default_rng(1).integers(
            0, 256, (self.ROWS, self.SEGMENTS, 3), np.uint8)
        self.written = np.zeros((self.ROWS, self.SEGMENTS), bool)
        self.reset()

    def reset(self) -> None:
        """RAM survives this."""
        self.registers = dict(self.RESET_VALUES)
        self.registers.update({0x15: (0, self.COLUMNS - 1), 0x75: (0, self.ROWS - 1),
                               0xa1: (0,), self.MULTIPLEX: (self.ROWS - 1,)})
        if self.MASTER is not None:
            self.registers[self.MASTER] = (15,)
        self.grey_tables: dict[int, tuple[int, ...]] = {}
        self.awake = False
        self.display_mode = self.NORMAL
        self.locked = False
        self.partial: tuple[int, ...] | None = None  # the first and last line that are lit
        self.moving = False
        self._column = self._row = 0
        self._command: int | None = None
        self._held = b""
        self._interrupted = False

    def complain(self, message: str) -> None:
        self.violations.append(message)

    def interrupt(self) -> None:
        """A transfer broke off, so the command under way may stay incomplete."""
        self._interrupted = True

    def _end_command(self) -> None:
        if self._command is not None and not self._interrupted:
            if self._command != 0x5c:
                self.complain(f"command {self._command:02X} lacks a parameter")
            elif self._held:
                self.complain("a RAM write ends inside a cell")
        self._command, self._held, self._interrupted = None, b"", False

    def command(self, code: int) -> None:
        self._end_command()
        if code not in self.SYNTAX:
            self.complain(f"unknown command {code:02X}")
        elif self.is_locked(code):
            self.complain(f"command {code:02X} is locked")
        elif code == 0x5c:
            self._start_write()
        elif self.SYNTAX[code]:
            self._command = code
        else:
            self._finish(code, b"")

    def _start_write(self) -> None:
        self._command = 0x5c
        self.history.append((0x5c, b""))

    def data(self, data: bytes) -> None:
        if not data:
            return
        code = self._command
        self._held += data
        if code == 0x5c:
            self._write_ram()
        elif code is None or len(self._held) > len(self.SYNTAX[code]):
            self.complain(f"stray data {data[:8].hex()}")
            self._command, self._held = None, b""
        elif len(self._held) == len(self.SYNTAX[code]):
            parameters, self._command, self._held = self._held, None, b""
            self._finish(code, parameters)

    def is_locked(self, code: int) -> bool:
        return self.locked and code != 0xfd

    def _finish(self, code: int, parameters: bytes) -> None:
        self.history.append((code, parameters))
        values = tuple(parameters)
        if any(value not in legal for value, legal in zip(values, self.SYNTAX[code])):
            self.complain(f"command {code:02X} has the illegal parameters {parameters.hex()}")
        elif code in (0x15, 0x75) and values[0] > values[1]:
            self.complain(f"command {code:02X} ends before it starts: {parameters.hex()}")
        elif code in self.GREY_TABLES and any(a >= b for a, b in zip(values, values[1:])):
            self.complain(f"grey table {code:02X} does not rise: {values}")
        else:
            self.execute(code, values)
            if code in (0xaf, 0xb5) and self.awake and not self.supply_switched_on:
                self.complain("the display is on while its own GPIO has the panel supply off")
            if code not in (0x15, 0x75):
                self._check_glass()
                self.on_change()

    def execute(self, code: int, values: tuple[int, ...]) -> None:
        self.registers[code] = values
        if code == 0x15:
            self._column = values[0]
        elif code == 0x75:
            self._row = values[0]
        elif code in (0xae, 0xaf):
            self.awake = code == 0xaf
            if self.awake and not self.panel_supplied:
                self.complain("the display goes on with no panel supply")
        elif 0xa4 <= code <= 0xa7:
            self.display_mode = code
        elif code in self.PARTIAL:
            self.partial = values or None
        elif code in self.MOVING:
            self.moving = code == self.MOVING[1]
        elif code in (0xb8, 0xb9):
            self.grey_tables = {code: values} if values else {}
        elif code in self.GREY_TABLES:
            if 0xb8 not in self.grey_tables:
                self.complain(f"grey table {code:02X} comes before the master table")
            self.grey_tables[code] = values
        elif code == 0xfd and values[0] in (0x12, 0x16):
            self.locked = values[0] == 0x16

    def cell_bytes(self) -> int:
        raise NotImplementedError

    def decode(self, cells: NDArray[np.uint8]) -> Image:
        """Turn rows of a cell's bytes into rows of the colours of that cell's segments."""
        raise NotImplementedError

    def count_levels(self) -> tuple[int, int, int]:
        """How many levels a pixel that is sent now has of colours A, B and C"""
        raise NotImplementedError

    def coms(self) -> Coms:
        return Coms.SPLIT if self.registers[0xa0][0] & 0x20 else Coms.SEQUENTIAL

    def _write_ram(self) -> None:
        count = len(self._held) // self.cell_bytes()
        used = count * self.cell_bytes()
        cells = np.frombuffer(self._held[:used], np.uint8).reshape(count, self.cell_bytes())
        self._held = self._held[used:]
        if not count:
            return
        (left, right), (top, bottom) = self.registers[0x15], self.registers[0x75]
        width, height = right - left + 1, bottom - top + 1
        if self.registers[0xa0][0] & self.VERTICAL_BIT:
            steps = (self._column - left) * height + self._row - top + np.arange(count + 1)
            rows, columns = top + steps % height, left + steps // height % width
        else:
            steps = (self._row - top) * width + self._column - left + np.arange(count + 1)
            rows, columns = top + steps // width % height, left + steps % width
        self._row, self._column = int(rows[-1]), int(columns[-1])

        per_cell = self.SEGMENTS // self.COLUMNS
        segments = columns[:-1, None] * per_cell + np.arange(per_cell)
        self.ram[rows[:-1, None], segments] = self.decode(cells)
        self.written[rows[:-1, None], segments] = True
        self.on_change()

    def _scan(self) -> tuple[NDArray[np.bool_], NDArray[np.int64], NDArray[np.int64]]:
        """Return which pins of each row are driven, their RAM rows, and each pixel's segments."""
        glass, remap = self.glass, self.registers[0xa0][0]
        lines = self.registers[self.MULTIPLEX][0] + 1
        com = self.coms().numbers(self.ROWS)[self._row_pins]
        line = ((lines - 1 - com if remap & 0x10 else com) + self.registers[0xa2][0]) % self.ROWS
        segments = glass.left_segment + np.sign(glass.segment_step) * np.arange(
            glass.width * abs(glass.segment_step)).reshape(glass.width, -1)
        if glass.crossed_segments:
            segments ^= 3
        if glass.swapped_segments:
            segments ^= 1
        first, last = self.partial or (0, self.ROWS)
        driven = (line < lines) & (first <= line) & (line <= last)
        return driven, self._ram_rows(line), self._ram_segments(segments)

    def _ram_rows(self, lines: NDArray[np.int64]) -> NDArray[np.int64]:
        return (self.registers[0xa1][0] + lines) % self.ROWS

    def _ram_segments(self, segments: NDArray[np.int64]) -> NDArray[np.int64]:
        return self.SEGMENTS - 1 - segments if self.registers[0xa0][0] & 0x02 else segments

    def on_glass(self, columns: tuple[int, int],
                 rows: tuple[int, int]) -> list[tuple[int, int, int, int]]:
        """The boxes in which a window of RAM shows now, each as left, top, width and height"""
        def runs(inside: NDArray[np.bool_]) -> list[list[int]]:
            edges = np.flatnonzero(np.diff(inside.any(axis=1), prepend=False, append=False))
            return [[int(start), int(end - start)] for start, end in edges.reshape(-1, 2)]

        driven, lines, segments = self._scan()
        addresses = segments // (self.SEGMENTS // self.COLUMNS)
        return [(left, top, width, height)
                for left, width in runs((columns[0] <= addresses) & (addresses <= columns[1]))
                for top, height in runs(driven & (rows[0] <= lines) & (lines <= rows[1]))]

    def _check_glass(self) -> None:
        if not self.lit:
            return
        driven, rows, segments = self._scan()
        if not self.written[rows[driven]][:, segments].all():
            self.complain(NOISE)
        if self.coms() != self.glass.coms:
            self.complain(WRONG_COMS)

    @property
    def supply_switched_on(self) -> bool:
        """Both GPIOs are low after reset."""
        pin = self.glass.supply_gpio
        return pin is None or self.registers.get(0xb5, (0x0a,))[0] >> 2 * pin & 3 == 3

    @property
    def contrasts(self) -> tuple[int, ...]:
        """One for grey, or those of colours A, B and C"""
        return tuple(value for code in self.CONTRASTS for value in self.registers[code])

    @property
    def master(self) -> int | None:
        """None on a chip that has no master current"""
        return None if self.MASTER is None else self.registers[self.MASTER][0]

    @property
    def precharge(self) -> int | None:
        """The pre-charge voltage as it was sent, or None if it has not been since reset"""
        return self.registers[self.PRECHARGE][0] if self.PRECHARGE in self.registers else None

    @property
    def inverted(self) -> bool:
        return self.display_mode == 0xa7

    @property
    def light(self) -> tuple[int, ...]:
        """How bright each colour is, in sixteenths of a step of contrast."""
        sixteenths = 16 if self.master is None else self.master + 1
        return tuple(value * sixteenths for value in self.contrasts)

    @property
    def lit(self) -> bool:
        return (self.awake and self.panel_supplied and self.supply_switched_on
                and self.display_mode != self.ALL_OFF and max(self.light) >= 4)

    def picture(self) -> Image:
        """The levels on the glass, scaled to 8 bits. Brightness and grey tables are left out."""
        if not self.lit:
            return np.zeros((self.glass.height, self.glass.width, 3), np.uint8)
        driven, rows, segments = self._scan()
        by_pin = self.ram[rows][:, :, segments].mean(axis=3).astype(np.uint8)
        if self.display_mode != self.NORMAL:
            by_pin = ~by_pin if self.inverted else np.full_like(by_pin, 255)
        by_pin[~driven] = 0
        # No datasheet says what a row shows whose two pins disagree. The mean stands in for it.
        shown: Image = by_pin.mean(axis=1).astype(np.uint8)
        if self.moving:
            shown = np.roll(shown, 1, axis=1)
        return shown[..., ::-1] if self.glass.blue_first else shown

    def pulse_shares(self) -> NDArray[np.float64]:
        """For each pixel and colour of picture(), its pulse width as a share of white's.

        Light follows that width. A table that ends below the built-in one makes white dimmer.
        """
        master = self.grey_tables.get(0xb8, self.LINEAR_TABLE)
        tables = [self.grey_tables.get(code, master) for code in (0xbc, 0xb8, 0xbd)]
        white = max(table[-1] for table in (*tables, self.LINEAR_TABLE))
        curves = [np.interp(np.arange(256) * levels // 256 / (levels - 1),
                            np.linspace(0, 1, len(table) + 1), [0, *table]) / white
                  for levels, table in zip(self.count_levels(), tables)]
        picture = self.picture()
        return np.stack([curve[picture[..., colour]] for colour, curve
                         in enumerate(curves[::-1] if self.glass.blue_first else curves)], axis=2)
