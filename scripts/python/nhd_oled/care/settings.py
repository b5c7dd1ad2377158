# SPDX-License-Identifier: MIT
"""The settings of one panel, and how each is read"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from . import values
from .values import NEVER, OFF

READERS: dict[str, Callable[[str], object]] = {
    "orbit": values.pixels, "orbit_every": values.duration,
    "dim_after": values.duration, "dim_brightness": values.brightness,
    "off_after": values.duration,
    "night": values.hours, "night_brightness": values.brightness_or_off,
    "night_wake": values.duration, "wake_on": values.names}


@dataclass(frozen=True)
class Settings:
    """The settings of one panel. Times are in seconds."""
    orbit: int = values.USUAL_ORBIT
    orbit_every: float = 60
    dim_after: float = NEVER
    dim_brightness: int = 16
    off_after: float = NEVER
    night: values.Hours | None = None
    night_brightness: int = OFF
    night_wake: float = 60
    wake_on: tuple[str, ...] = ()

    @property
    def ever_darkens(self) -> bool:
        return min(self.dim_after, self.off_after) < NEVER or self.night is not None

    def __str__(self) -> str:
        def spelled(name: str) -> object:
            value = getattr(self, name)
            if READERS[name] is values.duration:
                return "never" if value == NEVER else (
                    f"{value:g} s" if value % 60 else f"{value / 60:g} min")
            if READERS[name] is values.names:
                return ", ".join(f'"{each}"' for each in value) or "none"
            return value or "off"

        return "".join(f"{name} = {spelled(name)}\n" for name in READERS)
