# SPDX-License-Identifier: GPL-2.0-only
"""A program on the board with nobody watching. All times are the board's, in seconds."""

import math
import os
import time
from contextlib import ExitStack, suppress
from typing import Callable, Self, Sequence

import numpy as np

from models.controller import Image
from rig.host import RigError

from . import project, workshop
from .board import ProgramBoard
from .glass import Glass
from .program import Program, State

STEP_S = 0.04
PATIENCE_S = 30

# A finger stays in each place for longer than a toolkit takes to poll it.
_DWELL_S = 0.08
_DRAG_PIXELS = 8


class Run:
    """Whatever lets time pass raises RigError if the program fails or a chip's model objects."""

    def __init__(self, program: str, overlay: str, arguments: str, packages: Sequence[str],
                 say: Callable[[str], None], kept_builds: str = "") -> None:
        found = project.find(program)
        workshop.install_tools(found)
        with ExitStack() as undo:
            self._board = board = ProgramBoard(overlay, packages, counted=True)
            undo.callback(board.guest.close)
            self.glasses = [Glass(board, module) for module in board.modules]
            self._program = undo.enter_context(Program(board, found, arguments, say, kept_builds))
            self._program.start()
            while self._program.state == State.BUILDING:
                time.sleep(0.05)
                self._program.follow()
            self.check()
            self._undo = undo.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    @property
    def now(self) -> float:
        return self._board.guest.now / 1e9

    @property
    def has_ended(self) -> bool:
        return self._program.state == State.ENDED

    def pictures(self) -> list[Image]:
        return [glass.upright() for glass in self.glasses]

    def check(self) -> None:
        self._program.follow()
        self._board.forget()
        if self._program.failure:
            raise RigError(self._program.failure)
        self._board.check()

    def wait(self, seconds: float) -> None:
        end = self.now + seconds
        while self.now < end:
            self._board.guest.sleep(min(end - self.now, STEP_S))
            self.check()

    def wait_for_light(self) -> bool:
        """A program takes a while to start, and the dark glass until then is not its picture."""
        end = self.now + PATIENCE_S
        while not any(picture.any() for picture in self.pictures()):
            if self.has_ended or self.now > end:
                self.finish_frames()
                return any(picture.any() for picture in self.pictures())
            self.wait(STEP_S / 4)
        return True

    def finish_frames(self) -> None:
        """On a slow bus, what has been drawn takes seconds to reach the glass."""
        guest = self._board.guest
        for module in self._board.modules:
            # The program may have unbound the driver.
            with suppress(OSError):
                fd = guest.open(f"/dev/nhd-oled/{module.device}-fb", os.O_RDONLY)
                guest.fsync(fd)
                guest.close_file(fd)

    def wait_for_a_gap(self) -> None:
        """A picture that is taken while a frame is on the bus has parts of two frames."""
        end = self.now + STEP_S
        while self.now < end:
            self._board.forget()
            self._board.guest.sleep(0.003)
            if not any(module.display.transfers for module in self._board.modules):
                return

    def still(self, panel: int, seconds: float) -> Image:
        """The picture, once it has not changed for this long"""
        glass, end = self._glass(panel), self.now + seconds + PATIENCE_S
        picture, since = glass.upright(), self.now
        while self.now < end:
            self.wait(STEP_S)
            if is_due := self.now - since >= seconds:
                self.finish_frames()
            if not np.array_equal(picture, picture := glass.upright()):
                since = self.now
            elif is_due:
                return picture
        raise RigError(f"In {PATIENCE_S} s, the picture never stood still for {seconds:g} s.")

    def picture(self, panel: int) -> Image:
        self.wait_for_a_gap()
        return self._glass(panel).upright()

    def _glass(self, panel: int) -> Glass:
        if not 0 <= panel < len(self.glasses):
            raise RigError(f"There is no panel {panel}: the last is {len(self.glasses) - 1}.")
        return self.glasses[panel]

    def drag(self, panel: int, points: Sequence[tuple[float, float]], hold: float) -> None:
        """Put a finger down, move it through the points, hold it at the last, and lift it."""
        glass = self._glass(panel)
        if not glass.module.sensor:
            raise RigError(f"{glass.module.line} has no touch sensor.")
        try:
            corners = [glass.place(*point) for point in points]
        except ValueError as error:
            raise RigError(f"The point {error}.") from None
        places = corners[:1]
        for index in range(1, len(points)):
            steps = max(math.ceil(math.dist(points[index - 1], points[index]) / _DRAG_PIXELS), 1)
            (x, y), (to_x, to_y) = corners[index - 1:index + 1]
            places += [(x + (to_x - x) * step / steps, y + (to_y - y) * step / steps)
                       for step in range(1, steps + 1)]
        for x, y in places:
            glass.touch([(0, x, y)])
            self.wait(_DWELL_S)
        self.wait(hold)
        glass.touch([])
        self.wait(_DWELL_S)
