# SPDX-License-Identifier: GPL-2.0-only
"""Programs, a viewer, the console and the user, who take turns on a colour panel

After each step the glass must be as models.rules says.
"""

from __future__ import annotations

from typing import Sequence, TypeVar

import numpy as np

from models.controller import Image
from models.rules import FULL, Rules
from rig.board import Board
from rig.modules import Module

from . import fbdev, pictures
from .fbdev import Framebuffer
from .kms import Card

_Item = TypeVar("_Item")

# None of these dims the pixels, so the picture is exact at each.
LEVELS = [0, 40, 130, FULL]
_CONSOLE_GREY = 0xa8
# The console's cursor blinks in this time.
_SETTLING_S = 0.25


class Actors:
    """Each name in WEIGHTS is a step, which does nothing where it makes no sense."""

    WEIGHTS = {"start": 4, "draw": 4, "redraw": 1, "flip": 2, "ask_level": 3, "reset_level": 0.5,
               "invert": 2, "hide": 2, "end": 3, "leave_look": 4, "run_until_killed": 1,
               "draw_with_kms": 1, "end_kms": 2, "toggle_viewer": 1, "print_text": 3,
               "write_brightness": 1, "rewrite_brightness": 1, "write_power": 1, "write_ceiling": 1}

    def __init__(self, board: Board, module: Module, random: np.random.Generator) -> None:
        self.board, self.guest, self.module, self.random = board, board.guest, module, random
        self.rules = Rules()
        self._programs: dict[Framebuffer, int] = {}  # with their claims
        self._viewer: Framebuffer | None = None
        self._card: Card | None = None
        self._currents = {}
        board.put_console_on(module)
        with Framebuffer(board, module) as fb:
            fb.set_var(yres_virtual=2 * fb.height)
            fb.sync()
            self.path, self.size = fb.path, (fb.width, fb.height)
        for level in LEVELS:
            board.set_brightness(module, level)
            self._currents[level] = module.chip.light
        self.print_text()

    def pick(self, items: Sequence[_Item]) -> _Item:
        return items[self.random.integers(len(items))]

    def noise(self) -> Image:
        return pictures.noise(self.random, *self.size)

    def _pick_program(self) -> Framebuffer:
        if not self._programs:
            self.start()
        return self.pick(list(self._programs))

    def start(self) -> None:
        if len(self._programs) < 2:
            fb = Framebuffer(self.board, self.module)
            assert self.rules.users or fb.var["yoffset"] == 0, "the first page is hidden"
            self._programs[fb] = fb.claim()
            self.rules.open(fb)

    def draw(self, picture: Image | None = None) -> None:
        fb, picture = self._pick_program(), self.noise() if picture is None else picture
        fb.reload()
        if (way := self.pick([fb.store, fb.write, None])):
            way(picture, 0, fb.var["yoffset"])
        else:
            fb.put(picture)
        self.rules.draw(picture)

    def redraw(self) -> None:
        self.draw(self.rules.page)

    def flip(self) -> None:
        fb, picture = self._pick_program(), self.noise()
        fb.reload()
        fb.write(picture, 0, row := fb.height - fb.var["yoffset"])
        fb.pan(0, row)
        self.rules.draw(picture)

    def ask_level(self) -> None:
        fb, level = self._pick_program(), self.pick(LEVELS)
        self.guest.ioctl(self._programs[fb], fbdev.SET_LEVEL, level)
        self.rules.ask_level(fb, level)

    def reset_level(self) -> None:
        fb = self._pick_program()
        self.guest.ioctl(self._programs[fb], fbdev.RESET_LEVEL)
        self.rules.ask_level(fb, None)

    def invert(self) -> None:
        look = self.rules.claims[fb := self._pick_program()]
        look.is_inverse = not look.is_inverse
        self.guest.ioctl(self._programs[fb], fbdev.SET_INVERSE, look.is_inverse)

    def hide(self) -> None:
        is_dark = not self.rules.claims[fb := self._pick_program()].is_dark
        self.guest.ioctl(self._programs[fb], fbdev.SET_BLANK, is_dark)
        self.rules.ask_dark(fb, is_dark)

    def end(self, leaves_look: bool = False) -> None:
        if self._programs:
            claim = self._programs.pop(fb := self._pick_program())
            if leaves_look:
                self.guest.ioctl(claim, fbdev.KEEP_LEVEL)
            fb.close()
            self.guest.close_file(claim)
            self.rules.close(fb, leaves_look)

    def leave_look(self) -> None:
        self.end(leaves_look=True)

    def run_until_killed(self) -> None:
        level, is_dark = self.pick(LEVELS), self.pick([False, True])
        pid = self.guest.run(f"asker {self.path} claim {fbdev.SET_LEVEL} {level} "
                             f"{fbdev.SET_BLANK} {is_dark:d} stay >/dev/null 2>&1 & echo $!")
        self.rules.open(pid)
        self.rules.ask_level(pid, level)
        self.rules.ask_dark(pid, is_dark)
        self.check()
        self.guest.run(f"kill -9 {pid}")
        self.rules.close(pid)

    def draw_with_kms(self) -> None:
        picture = self.noise()
        if self._card:
            self._card.flip(self._card.buffer(picture))
        else:
            self._card = Card(self.board, self.module)
            self._card.set_mode(self._card.buffer(picture))
        self.rules.draw_with_kms(picture)

    def end_kms(self) -> None:
        if self._card:
            self._card.close()
        self._card = self.rules.kms_picture = None

    def toggle_viewer(self) -> None:
        if self._viewer:
            self._viewer.close()
            self.rules.close(self._viewer)
            self._viewer = None
        else:
            self._viewer = Framebuffer(self.board, self.module)
            self.rules.open(self._viewer)

    def print_text(self) -> None:
        self.guest.put("/dev/tty1", f"\r\n{self.random.integers(999)}")
        self.rules.print_text()

    def write_brightness(self, level: int | None = None) -> None:
        level = self.pick(LEVELS + LEVELS[1:]) if level is None else level
        self.board.set_brightness(self.module, level)
        self.rules.write_brightness(level)

    def rewrite_brightness(self) -> None:
        self.write_brightness(self.rules.brightness)

    def write_power(self) -> None:
        self.rules.is_powered = self.pick([False, True, True, True])
        self.guest.put(f"/sys/class/backlight/{self.module.device}/bl_power",
                       0 if self.rules.is_powered else 4)

    def write_ceiling(self) -> None:
        self.rules.ceiling = self.pick([*LEVELS, FULL, FULL])
        self.guest.put(f"{self.module.sysfs}/ceiling", self.rules.ceiling)

    def check(self) -> None:
        self.guest.sleep(_SETTLING_S)
        wanted, chip = self.rules.outcome(), self.module.chip
        assert (chip.awake, chip.lit) == (wanted.is_awake, wanted.level > 0), wanted[:3]
        assert int(self.guest.get(f"{self.module.sysfs}/light")) == wanted.level, wanted[:3]
        if not wanted.level:
            return
        assert (chip.light, chip.inverted) == (self._currents[wanted.level], wanted.is_inverse)
        shown = ~chip.picture() if wanted.is_inverse else chip.picture()
        if wanted.picture is None:
            assert set(np.unique(shown)) == {0, _CONSOLE_GREY}, "the glass does not show text"
        else:
            pictures.assert_equal(shown, pictures.on_glass(self.module, wanted.picture))

    def do(self, steps: Sequence[str]) -> None:
        for count, step in enumerate(steps, 1):
            try:
                getattr(self, step)()
                self.check()
            except AssertionError as failure:
                raise AssertionError(f"after {' '.join(steps[:count][-20:])}: {failure}") from None

    def do_at_random(self, count: int) -> None:
        weights = np.array(list(self.WEIGHTS.values()))
        self.do(self.random.choice(list(self.WEIGHTS), count, p=weights / weights.sum()).tolist())

    def end_all(self) -> None:
        while self._programs:
            self.end()
        self.end_kms()
        if self._viewer:
            self.toggle_viewer()
