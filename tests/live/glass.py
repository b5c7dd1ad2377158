# SPDX-License-Identifier: GPL-2.0-only
"""A module as its user meets it: the light that it gives, and fingers on its sensor"""

from typing import Sequence

import numpy as np
from numpy.typing import NDArray

from models.controller import Image
from models.ft5426 import Finger, report
from rig.board import Board
from rig.modules import Module

from .gestures import Gestures

# The least current still gives this share of full light.
_GLOW = 0.15

Point = tuple[int, float, float]  # a finger's number, and its place on the glass from 0 to 1


def _encode_srgb(light: NDArray[np.float64]) -> Image:
    values = np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return np.asarray(np.rint(255 * values), np.uint8)


class Glass:
    def __init__(self, board: Board, module: Module) -> None:
        self._board, self.module = board, module
        self._full_light = 16 * max(map(int, board.guest.run(
            f"cat {module.sysfs}/contrast*").split()))
        # Quarters of a turn clockwise, which bring the program's picture upright
        self.turns = module.settings.get("rotate", 0) // 90
        self._gestures = Gestures()

    @property
    def current(self) -> float:
        return min(max(self.module.chip.light) / self._full_light, 1)

    @property
    def _gain(self) -> float:
        return _GLOW + (1 - _GLOW) * self.current

    @property
    def upright_size(self) -> tuple[int, int]:
        glass = self.module.chip.glass
        return (glass.height, glass.width) if self.turns % 2 else (glass.width, glass.height)

    def light(self) -> Image:
        """The values at which a monitor gives the light that the glass does"""
        return _encode_srgb(self.module.chip.pulse_shares() * self._gain)

    def levels(self) -> Image:
        """The pixels' own values, scaled by the current.

        Users store these with the fixture, so no value here may ever change.
        """
        scaled = np.rint(np.arange(256) * self._gain ** (1 / 2.2)).astype(np.uint8)
        return np.asarray(scaled[self.module.chip.picture()])

    def turn_upright(self, picture: Image) -> Image:
        return np.ascontiguousarray(np.rot90(picture, -self.turns))

    def place(self, x: float, y: float) -> tuple[float, float]:
        """Where the middle of a pixel of the upright picture is on the glass, from 0 to 1"""
        width, height = self.upright_size
        if not (0 <= x < width and 0 <= y < height):
            raise ValueError(f"{x:g}, {y:g} is outside the picture of {width} x {height}")
        x, y = (int(x) + 0.5) / width, (int(y) + 0.5) / height
        for _ in range(self.turns):
            x, y = y, 1 - x
        return x, y

    def touch(self, points: Sequence[Point], with_gestures: bool = True) -> None:
        """The sensor lies on the glass as the overlay's line says that it does."""
        module, fingers = self.module, []
        if not module.sensor:
            return
        sizes = [module.settings.get("sizex", 128), module.settings.get("sizey", 64)]
        for number, *place in points:
            shares = place[::-1] if module.has("swapxy") else place
            x, y = (min(int((1 - share if module.has(f"inv{axis}") else share) * size), size - 1)
                    for axis, share, size in zip("xy", shares, sizes))
            fingers.append(Finger(number, x, y))
        gesture = self._gestures.recognise(fingers, min(sizes))
        self._board.touch(module, report(*fingers, gesture=gesture if with_gestures else 0))
