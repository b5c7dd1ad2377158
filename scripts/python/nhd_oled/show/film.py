# SPDX-License-Identifier: MIT
"""Frames that are made as they are needed, and playing them at their pace"""

from __future__ import annotations

import itertools
import time
from typing import Callable, Iterator, NamedTuple

from PIL import Image

# A film with more frames is made anew for each round, which bounds its memory.
_MOST_KEPT = 1000
_LEAD_FRAMES, _LEAD_SECONDS = 100, 0.5


class Frame(NamedTuple):
    image: Image.Image
    seconds: float = 0


class Film(NamedTuple):
    """It has at least one frame. With None for its rounds, it plays for ever."""

    make_frames: Callable[[], Iterator[Frame]]
    rounds: int | None = 1
    is_worth_keeping: bool = True


def _repeat_frames(film: Film) -> Iterator[Frame]:
    """Yield the frames of every round. A film of one frame does not repeat."""
    kept, count = [], 0
    for count, frame in enumerate(film.make_frames(), 1):
        kept.append(frame)
        if count > _MOST_KEPT or not film.is_worth_keeping:
            kept.clear()
        yield frame
    if count > 1:
        for _ in itertools.count() if film.rounds is None else range(film.rounds - 1):
            yield from kept or film.make_frames()


def prepare_frames(film: Film) -> Iterator[Frame]:
    """Return the frames of every round, and make the first few now to give a slow Pi a lead."""
    frames, lead, end = _repeat_frames(film), [], time.monotonic() + _LEAD_SECONDS
    for frame in itertools.islice(frames, _LEAD_FRAMES):
        lead.append(frame)
        if time.monotonic() > end:
            break
    return itertools.chain(lead, frames)


def play_frames(shown: Frame, rest: Iterator[Frame], show: Callable[[Image.Image], None]) -> None:
    """Show each frame when it is due. A slow bus drops frames, and slow decoding delays them."""
    asked, frame = time.monotonic(), shown
    due = asked + shown.seconds
    for frame in rest:
        due += max(time.monotonic() - max(asked, due), 0)
        time.sleep(max(due - time.monotonic(), 0))
        # Catch up by two seconds at the most, since a longer gap is a suspend or the like.
        due = max(due, time.monotonic() - 2) + frame.seconds
        if time.monotonic() < due:
            show(frame.image)
            shown = frame
        asked = time.monotonic()
    if frame is not shown:
        show(frame.image)
