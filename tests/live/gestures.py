# SPDX-License-Identifier: GPL-2.0-only
"""The gestures that the simulated sensor sees in its fingers' paths"""

import math
from typing import Sequence

from models import ft5426
from models.ft5426 import Finger

# A gesture needs this share of the sensor's shorter side. A real sensor's firmware has its own.
_REACH = 1 / 3


def _name_gesture(starts: Sequence[Finger], fingers: Sequence[Finger], reach: float) -> int:
    if len(fingers) == 1:
        across, down = fingers[0].x - starts[0].x, fingers[0].y - starts[0].y
        if abs(across) >= max(reach, abs(down)):
            return ft5426.SWIPE_RIGHT if across > 0 else ft5426.SWIPE_LEFT
        if abs(down) >= reach:
            return ft5426.SWIPE_DOWN if down > 0 else ft5426.SWIPE_UP
    elif len(fingers) == 2:
        before, now = (math.hypot(a.x - b.x, a.y - b.y) for a, b in (starts, fingers))
        if abs(now - before) >= reach:
            return ft5426.ZOOM_IN if now > before else ft5426.ZOOM_OUT
    return 0


class Gestures:
    def __init__(self) -> None:
        self._starts: Sequence[Finger] = ()
        self._gesture = 0

    def recognise(self, fingers: Sequence[Finger], shorter_side: int) -> int:
        """Return the gesture register. It keeps its first gesture until all fingers have lifted."""
        if [finger.id for finger in fingers] != [finger.id for finger in self._starts]:
            self._starts = fingers
        if not (fingers and self._gesture):
            self._gesture = _name_gesture(self._starts, fingers, _REACH * shorter_side)
        return self._gesture
