# SPDX-License-Identifier: MIT
"""Working out a program's pins and chip from its first writes, since it names neither"""

from __future__ import annotations

from .. import config_txt
from ..devices import Panel
from ..messages import LEND, warn_once
from . import chips, pins
from .chips import Chip
from .wiring import Wiring, list_differences, warn_of

_MOST_WRITES, _LONGER_THAN_ANY_PARAMETERS = 200, 64
_OPEN_SETTINGS = bytes([chips.LOCK, 0xb1])

Log = list[tuple[bool, bytes]]  # whether each write was data, and its bytes


def _split_commands(chip: Chip, log: Log) -> list[bytes]:
    """Split the writes into commands with their parameters, as this chip would."""
    found: list[bytes] = []
    for is_data, sent in log:
        for value in sent[:_LONGER_THAN_ANY_PARAMETERS] if is_data else sent:
            is_short = bool(found) and len(found[-1]) <= chip.counts.get(found[-1][0], 0)
            # Many set-ups descend from one that sends some parameters as commands, to no effect.
            is_stray = is_short and value not in chip.counts
            if found and (is_data or is_stray if chip.has_data_parameters
                          else is_short and not is_data):
                found[-1] += bytes([value])
            elif not is_data:
                found.append(bytes([value]))
            elif is_short:
                found[-1] += bytes(_LONGER_THAN_ANY_PARAMETERS)  # pixels, in place of parameters
                break
    return found


def _count_mistakes(chip: Chip, log: Log, panel: Panel) -> int:
    """Count the commands that the chip would refuse. sysfs gives the RAM of the panel's chip."""
    limits = dict.fromkeys((chips.ROWS, chip.multiplex), chip.most_lines)
    if chip.name == panel.driver:
        limits = {chips.COLUMNS: panel.glass["ram_columns"], **dict.fromkeys(
            (chips.ROWS, chip.multiplex, chips.START_LINE, chips.OFFSET), panel.glass["ram_rows"])}
    return len({command[0] for command in _split_commands(chip, log)
                if command[0] != chips.WRITE_RAM
                and (len(command) - 1 != chip.counts.get(command[0])
                     or max(command[1:], default=0) >= limits.get(command[0], 256)
                     or (command == _OPEN_SETTINGS and not chip.guarded))})


def _guess_chip(panel: Panel, log: Log) -> str | None:
    """Name the chip that the commands suit: "" if the panel's will do, and None if none will.

    Programs that work on real glass have a stray command or two, so a near miss is no reason.
    """
    mistakes = {name: _count_mistakes(chip, log, panel) for name, chip in chips.CHIPS.items()}
    best = min(mistakes, key=mistakes.__getitem__)
    if mistakes[best] + 2 > mistakes[panel.driver]:
        return None if mistakes[best] > 4 else ""
    # The maker's other chips come near to one of ours too, as the SSD1327 does to the SSD1362.
    return best if mistakes[best] <= 2 else None


def has_set_up_ended(log: Log) -> bool:
    """Tell whether the last write has woken the chip, or is pixels, or is one of very many."""
    is_data, sent = log[-1]
    return len(log) >= _MOST_WRITES or (
        len(sent) > _LONGER_THAN_ANY_PARAMETERS if is_data else chips.WAKE in sent)


def check_chip(panel: Panel, log: Log, wiring: Wiring | None) -> None:
    """Warn if the program's chip or wiring is not the overlay's. With no wiring it is on I2C."""
    chip = _guess_chip(panel, log)
    if chip is None or (chip and not wiring and not chips.CHIPS[chip].has_i2c):
        warn_once(f"the program's commands at {panel.name} are for no chip that nhd-oled has. If "
                  "they suit your module, remove that panel's dtoverlay line from "
                  f"{config_txt.read().panels_file}, and reboot. {LEND}")
    else:
        warn_of(panel, list_differences(panel, wiring) if wiring else [], wiring, chip)


class PinGuess:
    """Finds D/C, the chip select and reset from the pins' levels at each write.

    A set-up starts with a command. So D/C is the pin that is low then, and high for a later
    write. A chip select is low for both and high in between, and reset has risen before either.
    """

    def __init__(self, dc: int | None, reset: int | None) -> None:
        self.dc, self.reset = dc, reset
        self.select: int | None = None
        self.has_dc = self.is_over = False
        self.log: Log = []
        self._has_woken = False
        self._first, self._rises = dict(pins.levels), pins.rises.copy()

    def _find_pins(self) -> None:
        first, now = self._first, pins.levels
        moved = [pin for pin in list(now) if bool(now[pin]) != bool(first.get(pin))]
        if self.dc not in moved:
            risen = [pin for pin in moved if now[pin] and pin in first]
            if not risen or first.get(-1 if self.dc is None else self.dc) == 0:
                return
            self.dc = risen[0]
        self.has_dc = True
        self.select = next((pin for pin, level in first.items() if not (level or now.get(pin, 1))
                            and pins.rises[pin] > self._rises[pin]), None)
        pulsed = [pin for pin, level in first.items() if level and self._rises[pin]]
        if self.reset == self.dc or (self.reset not in first and len(pulsed) == 1):
            self.reset = pulsed[0] if pulsed else None

    def add_write(self, sent: bytes) -> bool:
        """Take a write into account, and return whether its bytes are data."""
        if not self.has_dc:
            self._find_pins()
        is_data = self.has_dc and bool(pins.levels.get(-1 if self.dc is None else self.dc))
        self.log.append((is_data, sent))
        self._has_woken |= not is_data and chips.WAKE in sent
        self.is_over = len(self.log) >= _MOST_WRITES or self.has_dc and (
            self._has_woken or len(sent) > _LONGER_THAN_ANY_PARAMETERS)
        return is_data
