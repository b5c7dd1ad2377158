# SPDX-License-Identifier: GPL-2.0-only
"""A program on the board with nobody watching. All times are the board's, in seconds."""

import math
import time
from contextlib import ExitStack
from typing import Callable, Self, Sequence

import numpy as np

from models.controller import Image
from models.events import MS
from rig.host import RigError

from . import project, workshop
from .board import ProgramBoard
from .controls import Button, Encoder
from .glass import Glass
from .program import Program, State
from .setup import Setup

STEP_S = 0.04
PATIENCE_S = 30
# A program's own driver may send a byte at a time.
_LENT_FRAME_S = 2

# A finger stays in each place for longer than a toolkit takes to poll it.
_DWELL_S = 0.08
_DRAG_PIXELS = 8
_SWIPE_STEPS, _SWIPE_STEP_S = 6, 0.03
_DIRECTIONS = {"left": (-1, 0), "right": (1, 0), "up": (0, -1), "down": (0, 1)}


class Run:
    """Whatever lets time pass raises RigError if the program fails."""

    def __init__(self, program: str, arguments: str, setup: Setup, say: Callable[[str], None],
                 kept_builds: str = "") -> None:
        found = project.find(program)
        workshop.install_tools(found)
        with ExitStack() as undo:
            self._board = board = ProgramBoard(setup, found, counted=True)
            undo.callback(board.guest.close)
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

    @property
    def problems(self) -> list[str]:
        return self._program.problems

    @property
    def is_lit(self) -> bool:
        return any(glass.levels().any() for glass in self._board.glasses)

    def previews(self) -> list[Image]:
        return [glass.turn_upright(glass.light()) for glass in self._board.glasses]

    def check(self) -> None:
        self._program.follow()
        self._program.remark_on_problems()
        self._board.forget()
        if self._program.failure:
            raise RigError(self._program.failure)

    def wait(self, seconds: float) -> None:
        end = self.now + seconds
        while self.now < end:
            self._board.guest.sleep(min(end - self.now, STEP_S))
            self.check()

    def wait_for_light(self) -> bool:
        """A program takes a while to start, and the dark glass until then is not its picture."""
        end = self.now + PATIENCE_S
        while not self.is_lit:
            if self.has_ended or self.now > end:
                self._board.finish_frames()
                return self.is_lit
            self.wait(STEP_S / 4)
        return True

    def wait_for_a_gap(self, seconds: float = STEP_S) -> bool:
        """A picture that is taken while a frame is on the bus has parts of two frames."""
        end = self.now + seconds
        while self.now < end:
            self._board.forget()
            self._board.guest.sleep(0.003)
            if not any(module.display.is_busy(self._board.guest.now - 3 * MS)
                       for module in self._board.modules):
                return True
        return False

    def wait_for_whole_frames(self) -> None:
        """A busy program leaves no gap. Then only a driver knows where a frame ends."""
        self._board.finish_frames()
        if not self.wait_for_a_gap(_LENT_FRAME_S if self._board.is_lent else STEP_S):
            self._board.finish_frames()

    def _read_levels(self, panel: int) -> Image:
        glass = self._find_glass(panel)
        return glass.turn_upright(glass.levels())

    def still(self, panel: int, seconds: float) -> Image:
        """The picture, once it has not changed for this long"""
        end = self.now + seconds + PATIENCE_S
        picture, since = self._read_levels(panel), self.now
        while self.now < end:
            self.wait(STEP_S)
            if is_due := self.now - since >= seconds:
                self._board.finish_frames()
            if not np.array_equal(picture, picture := self._read_levels(panel)):
                since = self.now
            elif is_due:
                return picture
        raise RigError(f"In {PATIENCE_S} s, the picture never stood still for {seconds:g} s.")

    def picture(self, panel: int) -> Image:
        self.wait_for_whole_frames()
        return self._read_levels(panel)

    def _find_glass(self, panel: int) -> Glass:
        glasses = self._board.glasses
        if not 0 <= panel < len(glasses):
            raise RigError(f"There is no panel {panel}: the last is {len(glasses) - 1}.")
        return glasses[panel]

    def _find_touch_glass(self, panel: int) -> Glass:
        if not (glass := self._find_glass(panel)).module.sensor:
            raise RigError(f"{glass.module.line} has no touch sensor.")
        return glass

    def press(self, pin: int, hold: float) -> None:
        for button in self._board.controls:
            if isinstance(button, Button) and button.pin == pin:
                for is_down in (True, False):
                    button.work(self._board, is_down)
                    self.wait(hold if is_down else _DWELL_S)
                return
        raise RigError(f'There is no button on GPIO {pin}. Start the program with buttons="{pin}".')

    def turn(self, pin: int, clicks: int) -> None:
        for encoder in self._board.controls:
            if isinstance(encoder, Encoder) and pin in encoder.pins:
                for _ in range(abs(clicks)):
                    encoder.work(self._board, clicks > 0)
                    self.wait(_DWELL_S)
                return
        raise RigError(f"There is no encoder on GPIO {pin}. Start the program with both of its "
                       f'pins, as in encoders="{pin},{pin + 1}".')

    def swipe(self, panel: int, direction: str) -> None:
        """Move a finger quickly over the middle three fifths of the picture."""
        glass = self._find_touch_glass(panel)
        if direction not in _DIRECTIONS:
            raise RigError(f"A swipe goes left, right, up or down, and not {direction}.")
        for way in np.linspace(-0.3, 0.3, _SWIPE_STEPS):
            x, y = (side * (0.5 + way * sign)
                    for side, sign in zip(glass.upright_size, _DIRECTIONS[direction]))
            glass.touch([(0, *glass.place(x, y))])
            self.wait(_SWIPE_STEP_S)
        glass.touch([])
        self.wait(_DWELL_S)

    def drag(self, panel: int, points: Sequence[tuple[float, float]], hold: float) -> None:
        """Put a finger down, move it slowly through the points, hold it there, and lift it."""
        glass = self._find_touch_glass(panel)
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
            glass.touch([(0, x, y)], with_gestures=False)
            self.wait(_DWELL_S)
        self.wait(hold)
        glass.touch([])
        self.wait(_DWELL_S)
