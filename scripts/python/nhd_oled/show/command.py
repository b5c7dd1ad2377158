# SPDX-License-Identifier: MIT
"""Showing the input on a panel"""

from __future__ import annotations

import itertools
import os
import warnings
from argparse import Namespace
from typing import Iterator

from PIL import Image

from ..screen import Screen
from . import ShowError, Size, background, film, source
from .film import Film, Frame

_TEXT_PACKAGES = "python3-gi-cairo gir1.2-pango-1.0 python3-pyte fonts-dejavu-core"


def _set_text(words: str, panel: Size, grey: int, options: Namespace) -> Film:
    """Import the libraries for text only now, so that pictures neither need nor wait for them."""
    try:
        from . import text
    except ImportError:
        raise ShowError("is text, which needs Pango and pyte: run sudo apt install "
                        + _TEXT_PACKAGES) from None
    return text.make_film(words, panel, grey, options.font, options.scroll)


def _make_film(screen: Screen, options: Namespace) -> Film:
    """Return the input's frames as the panel is to show them."""
    content = (source.decode_text(os.fsencode("\n".join(options.text))) if options.text else
               source.read_input(options.file or "-", screen.size))
    colour, is_grey = Image.new("RGB", (1, 1), options.background), screen.panel.is_grey
    if isinstance(content, str):
        ink = 0 if background.find_brightest(colour, is_grey=True) > 127 else 255
        # Give no warning of darkness, since empty text is the way to clear the panel.
        whole, may_warn = _set_text(content, screen.size, ink, options), False
    else:
        whole = content
        may_warn = background.find_brightest(colour, is_grey) < background.LEAST_VISIBLE

    def make_frames() -> Iterator[Frame]:
        frames = itertools.islice(whole.make_frames(), 1 if options.if_first else None)
        for image, seconds in background.warn_if_dark(frames, is_grey) if may_warn else frames:
            yield Frame(background.centre_image(image, screen.size, options.background), seconds)

    return whole._replace(make_frames=make_frames, rounds=1 if options.once else whole.rounds)


def show_input(screen: Screen, options: Namespace) -> None:
    """Draw nothing until the input has given a frame, so that bad input leaves the panel alone."""
    frames = film.prepare_frames(_make_film(screen, options))
    first = next(frames)
    if options.if_first:
        screen.show_if_first(first.image)
        # Run the frames out, since the warning of a dark picture comes after the last.
        next(frames, None)
        return
    screen.show(first.image)
    screen.wake()
    if explanation := screen.panel.explain_darkness():
        warnings.warn(explanation, stacklevel=1)
    film.play_frames(first, frames, screen.show)
