# SPDX-License-Identifier: GPL-2.0-only
"""A controller as a program sees it: bytes go in, and registers and a picture come out."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import Protocol

from PIL import Image

from ..encode import to_grey
from . import chips
from .chips import Chip
from .layout import Layout
from .ram import Format, Ram
from .scan import Scan, View

_LOCKED, _UNLOCKED, _GUARD, _NO_GUARD = 0x16, 0x12, 0xb0, 0xb1


class Listener(Protocol):
    def other_picture(self) -> Image.Image | None:
        """Return what is on the glass, if that did not come from the model."""

    def frame_has_ended(self) -> None:
        """Take the picture, which is whole now."""

    def command_has_ended(self, code: int) -> None:
        """Follow a command. Those for the window, RAM and the lock do not come here."""


class Model:
    """A controller, which starts as the driver leaves it.

    take() acts on data that is added to inbox.

    is_bgr tells whether the overlay swaps red and blue. If that is unknown, it is taken to suit.
    """

    def __init__(self, chip: Chip, layout: Layout, is_bgr: bool | None, listener: Listener) -> None:
        self.chip, self.layout, self._is_bgr, self._listener = chip, layout, is_bgr, listener
        self.inbox = bytearray()
        self.is_stale = False  # the picture has changed since it was taken
        self._ram = Ram(layout)
        self._places: set[object] = set()  # where writes have begun since then
        self._scan_of = lru_cache(maxsize=layout.ram_rows)(partial(Scan, chip, layout))
        self._restart()
        self.is_awake, self._is_guarded = True, False
        remap = layout.remap if layout.is_grey else (
            layout.remap & ~(chips.DEPTH | chips.RED_FIRST) | chips.RED_FIRST * (not is_bgr))
        self.registers.update({
            chips.REMAP: remap.to_bytes(2, "little"), chips.OFFSET: bytes([layout.com_offset]),
            chips.START_LINE: bytes([-layout.top_line % layout.ram_rows]),
            chip.multiplex: bytes([layout.multiplex - 1])})
        self.scan = self._scan_of(self._view())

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

    def _follow_view(self) -> None:
        if (view := self._view()) != self.scan.view:
            self._catch_up()
            self.scan = self._scan_of(view)
            if self.is_awake:
                self.is_stale = True
                self._listener.frame_has_ended()

    def _catch_up(self) -> None:
        """Copy into RAM what luma's short cut or another process has drawn, as a real chip would
        have it.
        """
        if self.is_stale or self.scan.view.is_all_on:
            return
        if picture := self._listener.other_picture():
            self.scan.place(to_grey(picture) if self.layout.is_grey else picture.convert("RGB"),
                            self._ram.image)

    def picture(self) -> Image.Image:
        """Return the picture that RAM shows, without inversion, sleep or the currents."""
        self._catch_up()
        self.forget_changes()
        return self.scan.picture(self._ram.image)

    def forget_changes(self) -> None:
        self.is_stale = False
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

    @property
    def room(self) -> int:
        """How many bytes of data fill the window, or 0 if data is no pixels now"""
        if self._is_locked or (self.chip.has_data_parameters and self._code != chips.WRITE_RAM):
            return 0
        form = self._format()
        return self._ram.cells_left(form.is_vertical) * form.cell_bytes

    def _pop(self, count: int) -> bytes:
        """Take bytes from the front of the inbox, to which another thread may be adding."""
        data = bytes(self.inbox[:count])
        del self.inbox[:len(data)]
        return data

    def take(self) -> None:
        """Act on the data in the inbox. Only the start of a cell is left there."""
        if not self.room:
            self._add_parameters(self._pop(len(self.inbox)))
            return
        self._code, form = chips.WRITE_RAM, self._format()
        while count := min(len(self.inbox) // form.cell_bytes * form.cell_bytes, self.room):
            # A program that comes back to the same place has begun its next frame.
            if self._ram.place in self._places:
                self._listener.frame_has_ended()
            self._catch_up()
            place = self._ram.place
            boxes = self._ram.write(self._pop(count), form)
            if any(map(self.scan.shows, boxes)):
                self.is_stale = True
                self._places.add(place)
                if any(map(self.scan.ends_in, boxes)):
                    self._listener.frame_has_ended()

    def _end_command(self) -> None:
        if self.inbox:
            self.take()
            self.inbox.clear()
        # Programs often leave out the last parameters, such as the second of the remap register.
        if self._values and self._code is not None:
            self._execute(self._code)
        self._code, self._values = None, b""

    def command(self, code: int) -> None:
        if not (self.chip.has_data_parameters or self.inbox
                or self._code in (None, chips.WRITE_RAM)):
            self._add_parameters(bytes([code]))
            return
        self._end_command()
        if self.chip.counts.get(code) or code == chips.WRITE_RAM:
            self._code = code
        else:
            self._execute(code)

    def _add_parameters(self, values: bytes) -> None:
        if self._code not in (None, chips.WRITE_RAM):
            assert self._code is not None
            count = self.chip.counts[self._code]
            self._values = (self._values + values)[:count]
            if len(self._values) == count:
                self._execute(self._code)

    def _execute(self, code: int) -> None:
        chip, values = self.chip, self._values
        self._code, self._values = None, b""
        if code == chips.LOCK:
            self._is_locked = {_LOCKED: True, _UNLOCKED: False}.get(values[0], self._is_locked)
            self._is_guarded = {_GUARD: True, _NO_GUARD: False}.get(values[0], self._is_guarded)
        elif self._is_locked or (self._is_guarded and code in chip.guarded):
            pass
        elif code in (chips.COLUMNS, chips.ROWS):
            self._ram.set_window(code == chips.ROWS, *values)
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
