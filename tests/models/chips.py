# SPDX-License-Identifier: GPL-2.0-only
"""The display controllers: their command tables and pixel formats."""

import numpy as np
from numpy.typing import NDArray

from .controller import BYTE, Bus, Coms, Controller, Image, ParallelTimes, Syntax, nibbles, pulses
from .events import MS, US

ILLEGAL_DUAL_COM = "dual COM mode is on with COM split, or with more than half the lines"

# Every chip has the first set, and the SSD1322, SSD1351 and SSD1333 have the second too.
_BARE: Syntax = {0xa4: [], 0xa5: [], 0xa6: [], 0xa7: [], 0xae: [], 0xaf: [], 0xb9: []}
_SHARED: Syntax = {**_BARE, 0x5c: [], 0xbb: [range(32)], 0xbe: [range(8)], 0xc7: [range(16)]}


class Grey(Controller):
    """A column address holds the 4-bit levels of two or four segments."""

    def lose_power(self) -> None:
        super().lose_power()
        self.ram[..., 1:] = self.ram[..., :1]

    def cell_bytes(self) -> int:
        return self.SEGMENTS // self.COLUMNS // 2

    def count_levels(self) -> tuple[int, int, int]:
        return 16, 16, 16

    def high_nibble_first(self) -> bool:
        """Whether a cell's first segment has the nibble that is sent first, or else the last"""
        return False

    def decode(self, cells: NDArray[np.uint8]) -> Image:
        levels: Image = np.stack([cells >> 4, cells & 15], axis=2).reshape(len(cells), -1)
        if not self.high_nibble_first():
            levels = levels[:, ::-1]
        return np.repeat(levels[..., None] * np.uint8(17), 3, axis=2)


class _DualCom(Grey):
    """The remap register has a second byte, which can drive each row from both banks."""

    def coms(self) -> Coms:
        return Coms.DUAL if self.registers[0xa0][1] & 0x10 else super().coms()

    def _check_glass(self) -> None:
        super()._check_glass()
        if self.lit and self.coms() == Coms.DUAL and (
                self.registers[0xa0][0] & 0x20 or self.registers[0xca][0] >= self.ROWS // 2):
            self.complain(ILLEGAL_DUAL_COM)


class SSD1322(_DualCom):
    ROWS, COLUMNS, SEGMENTS = 128, 120, 480
    MAX_SPI_HZ, RESET_NS, POWER_UP_NS = 10_000_000, 200 * US, 300 * MS
    LINEAR_TABLE = range(0, 113, 8)
    PARTIAL = (0xa8, 0xa9)
    RESET_VALUES = {0xa0: (0x00, 0x01), 0xa2: (0,), 0xc1: (0x7f,)}
    SYNTAX = {
        **_SHARED, 0x00: [], 0x15: [range(120)] * 2, 0x75: [range(128)] * 2,
        0xa0: [{value for value in BYTE if not value & 0xc8}, {0x01, 0x11}],
        0xa1: [range(128)], 0xa2: [range(128)], 0xa8: [range(128)] * 2, 0xa9: [],
        0xab: [range(2)], 0xb1: [nibbles(range(3, 16), range(2, 16))],
        0xb3: [nibbles(range(16), range(11))],
        0xb4: [{0xa0, 0xa2}, {0xb5, 0xfd}], 0xb5: [range(16)], 0xb6: [range(16)],
        0xb8: [range(1, 181)] * 15, 0xc1: [BYTE], 0xca: [range(15, 128)],
        0xd1: [{0x82, 0xa2}, {0x20}], 0xfd: [{0x12, 0x16}],
    }

    def execute(self, code: int, values: tuple[int, ...]) -> None:
        # A new grey table takes effect only with command 00.
        if code == 0xb8:
            self.registers[code] = values
        elif code != 0x00:
            super().execute(code, values)
        elif 0xb8 in self.registers:
            super().execute(0xb8, self.registers[0xb8])
        else:
            self.complain("command 00 enables a grey table that was never loaded")

    def high_nibble_first(self) -> bool:
        return bool(self.registers[0xa0][0] & 0x04)


class SSD1362(Grey):
    """Parameters come with D/C low, and all that comes with D/C high goes to RAM."""
    ROWS, COLUMNS, SEGMENTS = 64, 128, 256
    MAX_SPI_HZ, RESET_NS, POWER_UP_NS = 10_000_000, 100 * US, 50 * MS
    LINEAR_TABLE = range(12, 181, 12)
    PARALLEL_TIMES = ParallelTimes(cycle=320, data_hold=45, address_setup=30)
    PARAMETERS_ARE_DATA = False
    CONTRASTS, MASTER, PRECHARGE, MULTIPLEX = (0x81,), None, 0xbc, 0xa8
    NORMAL, ALL_OFF = 0xa4, 0xa6
    VERTICAL_BIT = 0x04
    RESET_VALUES = {0x23: (0,), 0x81: (0x7f,), 0xa0: (0x40,), 0xa2: (0,), 0xa3: (0, 64)}
    SYNTAX = {
        **_BARE, 0x15: [range(128)] * 2, 0x23: [range(64)], 0x75: [range(64)] * 2,
        0x81: [range(1, 256)], 0xa0: [{value for value in BYTE if not value & 0x28}],
        0xa1: [range(64)], 0xa2: [range(64)], 0xa3: [range(64), range(1, 65)],
        0xa8: [range(3, 64)], 0xab: [range(2)], 0xad: [{0x8e, 0x9e}],
        0xb1: [nibbles(range(1, 16), range(1, 16))], 0xb3: [nibbles(range(16), range(9))],
        0xb5: [range(16)], 0xb6: [range(1, 16)], 0xb8: [range(1, 256)] * 14 + [range(141, 256)],
        0xbc: [range(32)], 0xbd: [range(2)], 0xbe: [range(8)], 0xfd: [{0x12, 0x16}],
    }

    def command(self, code: int) -> None:
        # Nothing tells a command from a parameter, so one that broke off takes the next bytes.
        if self._command in (None, 0x5c):
            super().command(code)
        else:
            super().data(bytes([code]))

    def _finish(self, code: int, parameters: bytes) -> None:
        # A host cannot know which command broke off, so it may fill that one up with anything.
        before = len(self.violations)
        super()._finish(code, parameters)
        if self._interrupted:
            del self.violations[before:]

    def data(self, data: bytes) -> None:
        if data and self._command != 0x5c:
            self._end_command()
            if self.locked:
                self.complain("RAM is locked")
                return
            self._start_write()
        super().data(data)

    def high_nibble_first(self) -> bool:
        return bool(self.registers[0xa0][0] & 0x02)

    def _ram_rows(self, lines: NDArray[np.int64]) -> NDArray[np.int64]:
        """The start line turns only the rows of the scroll area."""
        (start,), (fixed, count) = self.registers[0xa1], self.registers[0xa3]
        inside = (fixed <= lines) & (lines < fixed + count)
        return np.where(inside, fixed + (lines - fixed + start) % count, lines) % self.ROWS

    def _ram_segments(self, segments: NDArray[np.int64]) -> NDArray[np.int64]:
        """All known glass takes its columns from the two banks of pins in turn."""
        remap = self.registers[0xa0][0]
        place, bank = segments // 2, segments % 2 ^ remap >> 7
        in_order = 2 * place + bank if remap & 0x40 else self.COLUMNS * bank + place
        # Only the addresses are mirrored, and not the two nibbles of each.
        return np.asarray(in_order ^ 0xfe if remap & 0x01 else in_order)

    @property
    def lit(self) -> bool:
        """Glass that fades out or blinks counts as dark."""
        return super().lit and not self.registers[0x23][0] & 0x20


class SSD1363(_DualCom):
    """With no datasheet at hand, this takes only what u8g2, luma.oled or Zephyr can send."""
    ROWS, COLUMNS, SEGMENTS = 160, 80, 320
    # The clock is the one that luma.oled uses, and the times are the longest of its siblings'.
    MAX_SPI_HZ, RESET_NS, POWER_UP_NS = 8_000_000, 200 * US, 300 * MS
    LINEAR_TABLE = range(4, 61, 4)
    PARALLEL_TIMES = SSD1362.PARALLEL_TIMES
    REFUSED_BUSES = (Bus.THREE_WIRE,)
    MASTER = None
    RESET_VALUES = {0xa0: (0x00, 0x00), 0xa2: (0,), 0xc1: (0x7f,)}
    SYNTAX = {
        **_BARE, 0x15: [range(80)] * 2, 0x5c: [], 0x75: [range(160)] * 2,
        0xa0: [{value for value in BYTE if not value & 0xcc}, {0x00, 0x10}],
        0xa1: [range(160)], 0xa2: [range(160)], 0xa9: [], 0xad: [{0x80, 0x90}],
        0xb1: [nibbles(range(1, 16), range(1, 16))], 0xb3: [BYTE], 0xb4: [{0x32}, {0x0c}],
        0xb6: [range(0xc0, 0xd0)], 0xb8: [range(1, 60)] * 14 + [range(60, 61)], 0xba: [{2, 3}],
        0xbb: [range(32)], 0xbe: [range(8)], 0xc1: [BYTE], 0xca: [range(3, 160)],
        0xfd: [{0x12, 0x16}],
    }


class _Colour(Controller):
    DEPTHS: dict[int, int]  # bytes a pixel, by the top bits of the remap register
    LINEAR_TABLE = range(0, 125, 2)

    def cell_bytes(self) -> int:
        return self.DEPTHS[self.registers[0xa0][0] >> 6]

    def count_levels(self) -> tuple[int, int, int]:
        return (64, 64, 64) if self.cell_bytes() == 3 else (32, 64, 32)

    def decode(self, cells: NDArray[np.uint8]) -> Image:
        if cells.shape[1] == 3:
            if (cells > 63).any():
                self.complain("a 262k component has bits above the low six")
            sent: Image = cells << np.uint8(2)
        else:
            high, low = cells[:, 0], cells[:, 1]
            sent = np.stack([high & 0xf8, high << 5 | (low >> 5) << 2, low << 3], axis=1)
        colours: Image = (sent if self.registers[0xa0][0] & 0x04 else sent[:, ::-1])[:, None]
        return colours


def _remaps(depths: dict[int, int]) -> list[set[int]]:
    return [{value for value in BYTE if value >> 6 in depths and not value & 0x08}]


class SSD1351(_Colour):
    ROWS = COLUMNS = SEGMENTS = 128
    MAX_SPI_HZ, RESET_NS, POWER_UP_NS = 4_545_454, 2 * US, 300 * MS
    DEPTHS = {0: 2, 1: 2, 2: 3}
    MOVING = (0x9e, 0x9f)
    RESET_VALUES = {0xa0: (0x20,), 0xa2: (0x60,), 0xc1: (0x8a, 0x51, 0x8a)}
    SYNTAX = {
        **_SHARED, 0x15: [range(128)] * 2, 0x75: [range(128)] * 2, 0xa0: _remaps(DEPTHS),
        0xa1: [range(128)], 0xa2: [range(128)], 0xab: [range(2)],
        0xb1: [nibbles(range(3, 16), range(2, 16))], 0xb2: [{0x00, 0xa4}, {0}, {0}],
        0xb3: [nibbles(range(16), range(11))], 0xb4: [{0xa0}, {0xb5}, {0x55}], 0xb5: [range(16)],
        0xb6: [range(1, 16)], 0xb8: pulses(63), 0xc1: [BYTE] * 3, 0xca: [range(15, 128)],
        0x9e: [], 0x9f: [], 0xad: [], 0xb0: [], 0xd1: [], 0xe3: [],
        0xfd: [{0x12, 0x16, 0xb0, 0xb1}],
    }

    def reset(self) -> None:
        super().reset()
        self._settings_open = False

    def is_locked(self, code: int) -> bool:
        guarded = code in (0xa2, 0xb1, 0xb3, 0xbb, 0xbe, 0xc1)
        return super().is_locked(code) or (guarded and not self._settings_open)

    def execute(self, code: int, values: tuple[int, ...]) -> None:
        super().execute(code, values)
        if code == 0xfd and values[0] in (0xb0, 0xb1):
            self._settings_open = values[0] == 0xb1


class SSD1333(_Colour):
    ROWS = COLUMNS = SEGMENTS = 176
    # Its reset and power-up times are not published, so these are the longest of its siblings'.
    MAX_SPI_HZ, RESET_NS, POWER_UP_NS = 10_000_000, 200 * US, 300 * MS
    DEPTHS = {1: 2, 2: 3}
    GREY_TABLES = (0xb8, 0xbc, 0xbd)
    RESET_VALUES = {0xa0: (0x60,), 0xa2: (0,), 0xc1: (0x7f, 0x7f, 0x7f)}
    SYNTAX = {
        **_SHARED, 0x15: [range(176)] * 2, 0x75: [range(176)] * 2, 0xa0: _remaps(DEPTHS),
        0xa1: [range(176)], 0xa2: [range(176)], 0xb1: [nibbles(range(1, 16), range(1, 16))],
        0xb3: [nibbles(range(16), range(9))], 0xb6: [range(1, 16)], 0xb8: pulses(63),
        0xbc: pulses(31), 0xbd: pulses(31), 0xc1: [BYTE] * 3, 0xca: [range(3, 176)], 0xe3: [],
        0xfd: [{0x12, 0x16}],
    }


class SSD1353(_Colour):
    """Left out, and so refused, are drawing, dim mode, 256 colours and swapped banks of COMs."""
    ROWS = 132
    COLUMNS = SEGMENTS = 160
    MAX_SPI_HZ, RESET_NS, POWER_UP_NS = 4_000_000, 100 * US, 0
    LINEAR_TABLE = range(2, 127, 2)
    REFUSED_BUSES = (Bus.THREE_WIRE, Bus.I2C)
    DEPTHS = {1: 2, 2: 3}
    CONTRASTS, MASTER, MULTIPLEX = (0x81, 0x82, 0x83), 0x87, 0xa8
    NORMAL, ALL_OFF = 0xa4, 0xa6
    MOVING = (0x2e, 0x2f)
    RESET_VALUES = {0x81: (0x80,), 0x82: (0x80,), 0x83: (0x80,), 0xa0: (0x40,), 0xa2: (0,)}
    SYNTAX = {
        **_BARE, 0x15: [range(160)] * 2, 0x2e: [], 0x2f: [], 0x5c: [], 0x75: [range(132)] * 2,
        0x81: [BYTE], 0x82: [BYTE], 0x83: [BYTE], 0x87: [range(16)], 0x8a: [range(4)],
        0xa0: _remaps(DEPTHS), 0xa1: [range(132)], 0xa2: [range(132)], 0xa8: [range(15, 132)],
        0xb1: [nibbles(range(2, 16), range(1, 16))], 0xb3: [BYTE], 0xb4: [range(16)],
        # The entries for the low levels have fewer bits.
        0xb8: [range(1, 16)] * 7 + [range(1, 32)] * 8 + [range(1, 64)] * 16 + [range(1, 128)] * 32,
        0xbb: [range(0, 64, 2)],
        # The datasheet has the two low bits clear, but Newhaven's set-up sends 2Fh.
        0xbe: [{*range(0, 64, 4), 0x2f}], 0xe3: [], 0xfd: [{0x12, 0x16}],
    }
