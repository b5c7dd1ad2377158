# SPDX-License-Identifier: MIT
"""Stepping through a picture's frames, and timing them, as a browser does"""

from __future__ import annotations

import itertools
from typing import Any, Iterator

from PIL import GifImagePlugin, Image

_TRANSPARENT = (0, 0, 0, 0)
_GIF_CLEAR, _GIF_RESTORE = 2, 3
_APNG_CLEAR, _APNG_RESTORE = 1, 2

# Have even a GIF's first frame in RGB, so that it can be given transparency.
GifImagePlugin.LOADING_STRATEGY = GifImagePlugin.LoadingStrategy.RGB_ALWAYS


def _seek_each(image: Any, first: int = 0) -> Iterator[int]:
    """Move the image to each of its frames in turn, and yield the frame's number."""
    for number in itertools.count(first):
        try:
            image.seek(number)
        except EOFError:
            return
        yield number


def _read_gif_frames(gif: Any) -> Iterator[Image.Image]:
    """Clear what a frame disposes of to transparency, where Pillow would use a colour."""
    for number in _seek_each(gif):
        if gif.mode == "RGB":
            gif.putalpha(255)
        yield gif
        # Reset the method, or Pillow would apply it to later frames that name none.
        method, gif.disposal_method = gif.disposal_method, 0
        if gif.mode == "RGBA" and (method == _GIF_CLEAR or method == _GIF_RESTORE and not number):
            gif.paste(_TRANSPARENT, gif.dispose_extent)
            gif.dispose = None


def _read_apng_frames(png: Any) -> Iterator[Image.Image]:
    """Blend the frames here, since Pillow gets transparent and translucent pixels wrong."""
    canvas = Image.new("RGBA", png.size)
    # Skip a default image, which is for viewers that cannot animate.
    for _ in _seek_each(png, first=int(png.default_image)):
        box, blends, method = png.info["bbox"], png.info["blend"], png.info["disposal"]
        png.blend_op, before = 0, canvas.crop(box)
        layer = png.crop(box).convert("RGBA")
        canvas.paste(Image.alpha_composite(before, layer) if blends else layer, box)
        yield canvas
        if method in (_APNG_CLEAR, _APNG_RESTORE):
            canvas.paste(before if method == _APNG_RESTORE else _TRANSPARENT, box)


def read_frames(image: Any) -> Iterator[Image.Image]:
    """Each frame is valid until the next is asked for. A TIFF's or a JPEG's extras are ignored."""
    if image.format == "GIF":
        return _read_gif_frames(image)
    if image.format == "PNG" and image.is_animated:
        return _read_apng_frames(image)
    return (image for _ in _seek_each(image)) if image.format == "WEBP" else iter([image])


def read_seconds(image: Image.Image) -> float:
    """Return the present frame's delay. The shortest are lengthened, as files expect."""
    milliseconds = float(image.info.get("duration", 0))
    if image.format == "PNG":
        return max(milliseconds, 10) / 1000
    return milliseconds / 1000 if milliseconds > 10 else 0.1


def count_rounds(image: Image.Image) -> int | None:
    """Return None for an endless loop. A GIF counts only the repeats after its first round."""
    if not isinstance(loop := image.info.get("loop"), int):
        return 1
    return loop + (image.format == "GIF") if loop else None
