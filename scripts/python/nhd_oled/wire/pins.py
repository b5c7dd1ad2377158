# SPDX-License-Identifier: MIT
"""The levels to which the program has driven its pins, through whichever library"""

from __future__ import annotations

from collections import Counter
from typing import Callable

# By the GPIO's number. A pin that is not driven is missing.
levels: dict[int, int] = {}
rises: Counter[int] = Counter()
on_fall: list[Callable[[int], None]] = []

# The GPIO on each pin of a Raspberry Pi's header
HEADER = {27: 0, 28: 1, 3: 2, 5: 3, 7: 4, 29: 5, 31: 6, 26: 7, 24: 8, 21: 9, 19: 10, 23: 11, 32: 12,
          33: 13, 8: 14, 10: 15, 36: 16, 11: 17, 12: 18, 35: 19, 38: 20, 40: 21, 15: 22, 16: 23,
          18: 24, 22: 25, 37: 26, 13: 27}


def drive(pin: int, level: object) -> None:
    before, levels[pin] = levels.get(pin), 1 if level else 0
    if level:
        rises[pin] += before == 0
    elif before != 0:
        for tell in on_fall:
            tell(pin)


def release(pin: int) -> None:
    levels.pop(pin, None)
