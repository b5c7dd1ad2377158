# SPDX-License-Identifier: MIT
"""How bright a panel may be at a given moment, and for how long that holds"""

from __future__ import annotations

import time
from typing import NamedTuple

from ..devices import FULL
from .settings import Settings
from .values import DAY, NEVER, OFF, Hours

# Summer time begins and ends on a quarter of an hour, in every zone.
_QUARTER = 15 * 60


class Limit(NamedTuple):
    level: int
    seconds: float  # until it must be worked out again, if nobody wakes the panel


def _night(hours: Hours, wall: float) -> tuple[bool, float]:
    """Return whether it is night by the local clock, and the seconds until that may change."""
    local = time.localtime(wall)
    now = 3600 * local.tm_hour + 60 * local.tm_min + local.tm_sec + wall % 1
    is_night = (now - hours.start) % DAY < (hours.end - hours.start) % DAY
    seconds = ((hours.end if is_night else hours.start) - now) % DAY
    if time.localtime(wall + seconds).tm_gmtoff != local.tm_gmtoff:
        seconds = min(seconds, _QUARTER - wall % _QUARTER)
    return is_night, seconds


def limit(settings: Settings, wall: float, idle: float, was_woken: bool) -> Limit:
    """The lowest level that any rule asks for

    The panel has been idle since it was last woken, or else since it was found.
    """
    rules = [(settings.dim_after, settings.dim_brightness), (settings.off_after, OFF)]
    seconds = NEVER
    if settings.night:
        is_night, seconds = _night(settings.night, wall)
        if is_night:
            is_put_off = was_woken and settings.night_wake < NEVER
            rules.append((settings.night_wake if is_put_off else 0, settings.night_brightness))
    return Limit(min([FULL, *(level for after, level in rules if idle >= after)]),
                 min([seconds, *(after - idle for after, _ in rules if idle < after)]))
