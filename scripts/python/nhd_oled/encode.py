# SPDX-License-Identifier: GPL-2.0-only
"""From Pillow's pictures to a framebuffer's bytes, with work only for the rows that changed"""

from __future__ import annotations

from array import array
from functools import cache
from typing import cast

from PIL import Image, ImageChops

from .framebuffer import Geometry, pack_pixel

# How Pillow holds each mode in memory, as the name of a raw format
_IN_MEMORY = {"1": "1;8", "L": "L", "RGB": "RGBX"}

# luma.oled rounds a grey down, where Pillow and the drivers round it to the nearest.
_LUMA_GREY = (306 / 1024, 601 / 1024, 117 / 1024, -0.5)


@cache
def _tables_of_565(byte: int) -> dict[int, bytes]:
    """Return what each value adds to one byte of RGB565, for the two channels that it holds."""
    tables = {0: bytes(pack_pixel(red, 0, 0, 16)[byte] for red in range(256)),
              1: bytes(pack_pixel(0, green, 0, 16)[byte] for green in range(256)),
              2: bytes(pack_pixel(0, 0, blue, 16)[byte] for blue in range(256))}
    return {channel: table for channel, table in tables.items() if any(table)}


def _pixels(image: Image.Image) -> bytes:
    """Copy a picture out as it lies in memory. Any other format takes several times as long."""
    if image.mode == "1":
        # Given the picture itself, and not its core, paste() would convert each pixel.
        grey = Image.new("L", image.size, None)
        grey.paste(cast(Image.Image, image.im), (0, 0, *image.size))
        image = grey
    return bytes(image.tobytes("raw", _IN_MEMORY[image.mode]))


def _changed_rows(old: bytes, new: bytes, height: int) -> tuple[int, int]:
    """Find, by halving, the first row that differs and the row after the last."""
    view, row = memoryview(old), len(new) // height
    if new[:row] != old[:row] and new[-row:] != old[-row:]:
        return 0, height
    top, limit = 0, height
    while top < limit:
        middle = (top + limit) // 2
        if new.startswith(view[top * row:(middle + 1) * row], top * row):
            top = middle + 1
        else:
            limit = middle
    bottom = height
    while limit < bottom:
        middle = (limit + bottom) // 2
        if new.startswith(view[middle * row:bottom * row], middle * row):
            bottom = middle
        else:
            limit = middle + 1
    return top, bottom


def _rows(image: Image.Image, bits: int, pitch: int) -> bytes:
    if bits == 16:
        bands = [band.tobytes() for band in image.convert("RGB").split()]
        low, high = (ImageChops.add_modulo(*(
            Image.frombytes("L", image.size, bands[channel].translate(table))
            for channel, table in _tables_of_565(byte).items())) for byte in (0, 1))
        return bytes(Image.merge("LA", (low, high)).tobytes("raw", "LA", pitch))
    if image.mode == "RGB":
        return bytes(image.tobytes("raw", "BGRX", pitch))
    # A grey is the same in either order, and Pillow's own order is a plain copy.
    return bytes(image.convert("RGB").tobytes("raw", "RGBX", pitch))


def to_grey(image: Image.Image) -> Image.Image:
    return image.convert("L", _LUMA_GREY) if image.mode == "RGB" else image.convert("L")


def decode(page: bytes, geometry: Geometry) -> Image.Image:
    return Image.frombytes("RGB", geometry[:2], page, "raw",
                           "BGR;16" if geometry.bits == 16 else "BGRX", geometry.pitch)


class Encoder:
    """Makes a framebuffer's page from each picture.

    It keeps the last of both, to redo only changed rows.
    """

    def __init__(self, is_grey: bool) -> None:
        self._is_grey = is_grey
        self._picture, self._pixels = Image.new("1", (0, 0)), b""
        self._format: tuple[str, int, int] | None = None
        self._page = array("B")

    def picture(self) -> Image.Image:
        """Return the last picture, which the caller must not draw in."""
        return self._picture

    def has_made(self, page: bytes) -> bool:
        return page == self._page.tobytes()

    def encode(self, image: Image.Image, geometry: Geometry) -> array[int]:
        """Return the page for a picture.

        That is copied first, since another thread may be drawing in it.
        """
        width, height, _, bits, pitch = geometry
        image = image.copy()
        mode, pixels = image.mode, _pixels(image)
        if self._format == (mode, bits, pitch):
            top, bottom = _changed_rows(self._pixels, pixels, height)
        else:
            top, bottom, self._page = 0, height, array("B", bytes(height * pitch))

        # An exception from a signal's handler must not leave the two copies at odds.
        self._format = None
        if top < bottom:
            rows = image.crop((0, top, width, bottom)) if bottom - top < height else image
            if self._is_grey and mode == "RGB":
                rows = to_grey(rows)
            memoryview(self._page)[top * pitch:bottom * pitch] = _rows(rows, bits, pitch)
        self._picture, self._pixels = image, pixels
        self._format = (mode, bits, pitch)
        return self._page
