# SPDX-License-Identifier: MIT
"""A controller as a program sees it: bytes go in, and registers and a picture come out."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import Protocol

from PIL import Image

from ..encode import to_grey
from . import chips
from .chips import COLUMNS, ROWS, WRITE_RAM, Chip
from .layout import Layout
from .ram import Format, Ram
from .scan import Scan, View

_LOCKED, _UNLOCKED, _GUARD, _NO_GUARD = 0x16, 0x12, 0xb0, 0xb1

# To make a frame takes about as long as the wire takes for so many bytes, and a window's commands
# count as this many. Less drawing than that ends no frame, and is left to the watchdog.
_FRAME_COST, _WINDOW_COST = 4000, 80


class Listener(Protocol):
    def other_picture(self) -> Image.Image | None:
        """Return what is on the glass, if that did not come from the model."""

    def frame_has_ended(self) -> None:
        """Take the picture, which is whole now."""

    def command_has_ended(self, code: int) -> None:
        """Follow a command. Those for the window, RAM and the lock do not come here."""


class Model:
    """A controller, which starts as the driver leaves it.

    take() acts on data that is added to inbox. Some programs send a window for each pixel, so the
    commands for the window and RAM make few calls.

    is_bgr tells whether the overlay swaps red and blue. If that is unknown, it is taken to suit.
    """

    def __init__(self, chip: Chip, layout: Layout, is_bgr: bool | None, listener: Listener) -> None:
        self.chip, self.layout, self._is_bgr, self._listener = chip, layout, is_bgr, listener
        self.inbox = bytearray()
        self.is_stale = False  # the picture has changed since it was taken
        self._ram = Ram(layout)
        self._places: set[object] = set()  # where writes have begun since then
        self._drawn = 0  # what they would have cost on the wire
        # A whole picture is a frame on the smallest glass too.
        self._least_drawn = min(_FRAME_COST, layout.width * layout.height // 2)
        self._scan_of = lru_cache(maxsize=layout.ram_rows)(partial(Scan, chip, layout))
        self._with_data = {WRITE_RAM, *filter(chip.counts.get, chip.counts)}
        self._restart()
        self.is_awake, self._is_guarded = True, False
        remap = layout.remap if layout.is_grey else (
            layout.remap & ~(chips.DEPTH | chips.RED_FIRST) | chips.RED_FIRST * (not is_bgr))
        self.registers.update({
            chips.REMAP: remap.to_bytes(2, "little"), chips.OFFSET: bytes([layout.com_offset]),
            chips.START_LINE: bytes([-layout.top_line % layout.ram_rows]),
            chip.multiplex: bytes([layout.multiplex - 1])})
        self._set_view(self._view())

    def _restart(self) -> None:
        chip, layout = self.chip, self.layout
        self.registers = {chips.START_LINE: b"\0", chips.OFFSET: b"\0",
                          chip.multiplex: bytes([layout.ram_rows - 1]), **chip.after_reset}
        self.mode = chip.normal
        self.is_awake, self._is_locked, self._is_guarded = False, False, True
        self._code: int | None = None  # the command that data belongs to
        self._values = b""
        self._ram.open_window()

    def reset(self) -> None:
        """Reset the registers. RAM keeps its contents."""
        self._end_command()
        self._restart()
        self._follow_view()

    def _view(self) -> View:
        chip, layout, registers = self.chip, self.layout, self.registers
        rows = layout.ram_rows
        first, last = registers.get(chip.partial[0] if chip.partial else -1, (0, rows))
        fixed, count = registers.get(chip.scroll_area or -1, (0, rows))
        return View(registers[chips.REMAP][0], registers[chip.multiplex][0] % rows + 1,
                    registers[chips.OFFSET][0], registers[chips.START_LINE][0],
                    range(first, last + 1), range(fixed, fixed + count), self.mode == chips.ALL_ON)

    def _set_view(self, view: View) -> None:
        self.scan = self._scan_of(view)
        self._ram.set_format(self._format())

    def _follow_view(self) -> None:
        if (view := self._view()) != self.scan.view:
            self._catch_up()
            self._set_view(view)
            if self.is_awake:
                self.is_stale = True
                self._listener.frame_has_ended()

    def _catch_up(self) -> None:
        """Bring RAM's image up to date, as a real chip would have it.

        What luma's short cut or another process has drawn goes in first, and our cells over that.
        """
        if not self.scan.view.is_all_on and (picture := self._listener.other_picture()):
            self.scan.place(to_grey(picture) if self.layout.is_grey else picture.convert("RGB"),
                            self._ram.image)
        self._ram.settle()

    def picture(self) -> Image.Image:
        """Return the picture that RAM shows, without inversion, sleep or the currents."""
        self._catch_up()
        self.forget_changes()
        return self.scan.picture(self._ram.image)

    def forget_changes(self) -> None:
        self._ram.settle()
        self.is_stale, self._drawn = False, 0
        self._places.clear()

    @property
    def swaps_colours(self) -> bool:
        """Whether the first colour that is sent is blue on the glass"""
        return not self.layout.is_grey and bool(
            self.scan.view.remap & chips.RED_FIRST) == self._is_bgr

    def _format(self) -> Format:
        chip, layout, remap = self.chip, self.layout, self.scan.view.remap
        is_vertical = bool(remap & chip.vertical_bit)
        if layout.is_grey:
            is_changed = bool((remap ^ layout.remap) & chip.nibble_bit)
            return Format(layout.column_segments // 2, is_changed != chip.has_low_nibble_first,
                          is_vertical)
        return Format(3 if remap & chips.DEPTH_262K else 2, self.swaps_colours, is_vertical)

    def take(self, only_whole: bool = False) -> int:
        """Act on the data in the inbox, to which another thread may be adding.

        With only_whole, pixels that do not fill their window stay there, and the result is the
        length at which they would. Otherwise only the start of a cell stays, and the result is 0.
        """
        inbox, ram = self.inbox, self._ram
        if self._is_locked or (self._code != WRITE_RAM and self.chip.has_data_parameters):
            values = bytes(inbox)
            del inbox[:len(values)]
            self._add_parameters(values)
            return 0
        if self._code != WRITE_RAM:  # Pixels cut a command short, where all data is pixels.
            self._end_parameters()
            self._code = WRITE_RAM
        room = ram.count_room()
        if only_whole and len(inbox) < room:
            return room
        while count := min(len(inbox) - len(inbox) % ram.cell_bytes, room):
            self._write(inbox[:count])
            room = ram.count_room() if inbox else 0
        return 0

    def _write(self, pixels: bytearray) -> None:
        del self.inbox[:len(pixels)]
        # A program that comes back to the same place has begun its next frame.
        if (place := self._ram.place) in self._places and self._drawn >= self._least_drawn:
            self._listener.frame_has_ended()
        self._drawn += len(pixels) + _WINDOW_COST
        has_ended = False
        for box in self._ram.write(pixels):
            if self.scan.shows(box):
                self.is_stale = True
                self._places.add(place)
                has_ended |= self.scan.ends_in(box)
        if has_ended and self._drawn >= self._least_drawn:
            self._listener.frame_has_ended()

    def _end_parameters(self) -> None:
        # Programs often leave out the last parameters, such as the second of the remap register.
        if self._values and self._code is not None:
            self._execute(self._code)

    def _end_command(self) -> None:
        if self.inbox:
            self.take()
            self.inbox.clear()
        self._end_parameters()

    def command(self, code: int) -> None:
        if not (self.chip.has_data_parameters or self.inbox or self._code in (None, WRITE_RAM)):
            self._add_parameters(bytes([code]))
            return
        if self.inbox or self._values:
            self._end_command()
        if code in self._with_data:
            self._code = code
        else:
            self._execute(code)

    def _add_parameters(self, values: bytes) -> None:
        code = self._code
        if code is None or code == WRITE_RAM:
            return
        count = self.chip.counts[code]
        self._values = (self._values + values)[:count]
        if len(self._values) == count:
            self._execute(code)

    def _execute(self, code: int) -> None:
        chip, values = self.chip, self._values
        self._code, self._values = None, b""
        if code == chips.LOCK:
            self._is_locked = {_LOCKED: True, _UNLOCKED: False}.get(values[0], self._is_locked)
            self._is_guarded = {_GUARD: True, _NO_GUARD: False}.get(values[0], self._is_guarded)
        elif self._is_locked or (self._is_guarded and code in chip.guarded):
            pass
        elif code in (COLUMNS, ROWS):
            self._ram.set_window(code == ROWS, values)
        else:
            if values:
                kept = self.registers.get(code, bytes(chip.counts[code]))
                self.registers[code] = values + kept[len(values):]
            elif code in chips.MODES:
                self.mode = code
            elif code in (chips.SLEEP, chips.WAKE):
                self.is_awake = code == chips.WAKE
            elif chip.partial and code == chip.partial[1]:
                self.registers.pop(chip.partial[0], None)
            self._follow_view()
            self._listener.command_has_ended(code)
