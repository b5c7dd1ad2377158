# SPDX-License-Identifier: MIT
"""Putting frames on the background, and saying why if nothing of them can be seen"""

from __future__ import annotations

import warnings
from typing import Iterator

from PIL import Image

from . import ShowWarning, Size
from .film import Frame

Colour = tuple[int, int, int]

# Sixteen greys, or five bits of a colour, leave nothing of a value below this.
LEAST_VISIBLE = 9


def find_brightest(image: Image.Image, is_grey: bool) -> int:
    """Return the highest value of any pixel's grey, or else of its red, green or blue."""
    bands = [image.convert("L")] if is_grey else image.split()
    return max(value for band in bands for value, count in enumerate(band.histogram()) if count)


def centre_image(image: Image.Image, size: Size, background: Colour) -> Image.Image:
    canvas = Image.new("RGB", size, background)
    canvas.paste(image, ((size[0] - image.width) // 2, (size[1] - image.height) // 2), image)
    return canvas


def warn_if_dark(frames: Iterator[Frame], is_grey: bool) -> Iterator[Frame]:
    """Pass the frames on, and warn after the last if none would be seen on black."""
    is_dark, opacities = True, set[int]()
    for frame in frames:
        if is_dark:
            on_black = centre_image(frame.image, frame.image.size, (0, 0, 0))
            is_dark = find_brightest(on_black, is_grey) < LEAST_VISIBLE
            opacities.update(frame.image.getchannel("A").tobytes())
        yield frame
    if is_dark:
        cause = ("it is wholly transparent" if opacities == {0} else
                 "all its pixels are black, or too dim for this panel" if opacities == {255} else
                 "it is black on a transparent background. Try --background white")
        warnings.warn(f"leaves the panel dark, because {cause}", ShowWarning)
