# SPDX-License-Identifier: MIT
"""The path along which a picture is moved"""

from __future__ import annotations


def path(radius: int) -> list[tuple[int, int]]:
    """A closed tour from the centre, a pixel a step, that visits each place of a square once

    Equal time at each place spreads the wear furthest for the margin that it takes. Most steps go
    up or down, which the drivers can scroll.
    """
    if not radius:
        return [(0, 0)]
    down = range(1 - radius, radius + 1)
    tour = [(x, -radius) for x in range(radius, -radius - 1, -1)]
    for turn, x in enumerate(range(-radius, radius - 1)):
        tour += [(x, y) for y in (down[::-1] if turn % 2 else down)]
    # The columns are odd in number, so the last two are climbed together.
    for turn, y in enumerate(down[::-1]):
        tour += [(radius - 1 + turn % 2, y), (radius - turn % 2, y)]
    centre = tour.index((0, 0))
    return tour[centre:] + tour[:centre]
