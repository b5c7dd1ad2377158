# SPDX-License-Identifier: MIT
"""Moving text that is too long for the panel, as a music player moves a title"""

from __future__ import annotations

import unicodedata
from typing import Iterator

from PIL import Image

from . import Size
from .block import Block
from .film import Film, Frame

_REST_SECONDS = 1.5
# The time for one pixel
_SIDEWAYS_SECONDS, _UPWARDS_SECONDS = 1 / 40, 1 / 12


def _reads_from_the_right(text: str) -> bool:
    strong = (kind for kind in map(unicodedata.bidirectional, text) if kind in ("L", "R", "AL"))
    return next(strong, "L") != "L"


def _move_strips(strips: list[tuple[Image.Image, tuple[int, int], tuple[int, int]]],
                 panel: Size, seconds: float) -> Film:
    """Scroll each strip, which is an image, its place, and the offset of a copy that follows it.

    A strip moves until its copy has taken its place, and then waits for the others. So the last
    frame is like the first.
    """
    def make_frames() -> Iterator[Frame]:
        for step in range(max(abs(sum(way)) for _, _, way in strips) + 1):
            frame = Image.new("RGBA", panel)
            for image, (x, y), (across, down) in strips:
                length = abs(across + down)
                done = step / length if step < length else 0
                for copy in (0, 1) if length else (0,):
                    frame.paste(image, (round(x + across * (copy - done)),
                                        round(y + down * (copy - done))))
            yield Frame(frame, seconds if step else _REST_SECONDS)

    return Film(make_frames, None, is_worth_keeping=False)


def move_sideways(block: Block, panel: Size, grey: int) -> Film:
    """Move each line that is too wide, or a table as a whole."""
    parts = ([(block.draw(grey), 0, "")] if block.is_table else
             [(block.draw_piece(piece, grey), piece.top, piece.text) for piece in block.pieces])
    strips = []
    for image, top, text in parts:
        room, way = panel[0] - image.width, image.width + 2 * block.height
        x, way = (room // 2, 0) if room >= 0 else (
            (room, -way) if _reads_from_the_right(text) else (0, way))
        strips.append((image, (x, (panel[1] - block.size[1]) // 2 + top), (way, 0)))
    return _move_strips(strips, panel, _SIDEWAYS_SECONDS)


def move_upwards(block: Block, panel: Size, grey: int) -> Film:
    place, way = ((panel[0] - block.size[0]) // 2, 0), (0, block.size[1] + 2 * block.height)
    return _move_strips([(block.draw(grey), place, way)], panel, _UPWARDS_SECONDS)
