# SPDX-License-Identifier: GPL-2.0-only
"""What the page gets to see of one module"""

import base64
import time
from typing import Any

import numpy as np

from models.display import ParallelDisplay
from models.events import MS, Event, Pins
from rig.board import Board

from .glass import Glass

_COLUMNS, _ROWS = 0x15, 0x75
_MOST_WINDOWS = 200

_Window = tuple[tuple[int, int], tuple[int, int]]  # the first and last column, and row


class View:
    def __init__(self, board: Board, glass: Glass) -> None:
        self.glass, module = glass, glass.module
        self._board, self._module, self._chip = board, module, module.chip
        self._counter = ""
        self._ram = self._chip.ram.copy()
        self._written: dict[_Window, None] = {}
        self._outlined: list[_Window] = []
        self._has_changed = True
        self._since, self._busy, self._last_edge = time.monotonic(), 0, 0
        self._frames_outlined = self._count_frames()
        self._frames = self._frames_outlined or 0
        self._chip.on_change = self._note_change
        if isinstance(module.display, ParallelDisplay):
            board.listeners.append(self._note_edge)
        self.state: dict[str, Any] = {
            "title": f"dtoverlay={module.line}", "name": f"{module.overlay}-{module.device}",
            "width": self._chip.glass.width, "height": self._chip.glass.height,
            "turns": self.glass.turns, "touch": bool(module.sensor), "fps": 0, "load": 0}

    def _note_change(self) -> None:
        """The refresh sends windows too. Only a frame's change what is in RAM."""
        chip, self._has_changed = self._chip, True
        if not np.array_equal(chip.ram, self._ram):
            self._ram[:] = chip.ram
            (left, right), (top, bottom) = chip.registers[_COLUMNS], chip.registers[_ROWS]
            self._written[(left, right), (top, bottom)] = None

    def _note_edge(self, event: Event) -> None:
        """A parallel bus has no transfers. It is busy while its pins keep moving."""
        if isinstance(event, Pins):
            self._busy += gap if (gap := event.time - self._last_edge) < MS else 0
            self._last_edge = event.time

    def _count_frames(self) -> int | None:
        """The user may unbind the driver, which then comes back with another number or never."""
        guest = self._board.guest
        try:
            return int(guest.get(self._counter))
        except OSError:
            found, card = guest.attempt(f"cd {self._module.sysfs}/drm && ls -d card*")
            self._counter = f"/sys/kernel/debug/dri/{card.strip()[4:]}/counters/frames" * found
        try:
            return int(guest.get(self._counter))
        except OSError:
            return None

    def _gather_windows(self) -> None:
        """A frame may take many updates, so its windows add up until the driver has counted it."""
        frames = self._count_frames()
        self._outlined = list(self._written)[-_MOST_WINDOWS:]
        if frames is None or frames != self._frames_outlined:
            self._written, self._frames_outlined = {}, frames

    def _measure(self) -> None:
        frames, now = self._count_frames(), time.monotonic()
        seconds = now - self._since
        self.state = {
            **self.state, "load": min(round(self._busy / 1e7 / seconds), 100),
            "fps": None if frames is None else round(max(frames - self._frames, 0) / seconds)}
        self._since, self._frames, self._busy = now, frames or 0, 0

    def encode_pixels(self) -> str:
        return base64.b64encode(self.glass.light().tobytes()).decode()

    def update(self) -> None:
        """The state is replaced and never changed, since another thread sends it."""
        chip, transfers = self._chip, self._module.display.transfers
        if self._written:
            self._gather_windows()
        if self._has_changed:
            self._has_changed = False
            self.state = {
                **self.state,
                "windows": [box for window in self._outlined for box in chip.on_glass(*window)],
                "pixels": self.encode_pixels(),
                "power": "asleep" if not chip.awake else "dark" if not chip.lit
                else f"{self.glass.current:.0%} current"}
        self._busy += sum(transfer.duration for transfer in transfers)
        transfers.clear()
        if time.monotonic() > self._since + 1:
            self._measure()
