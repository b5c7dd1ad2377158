# SPDX-License-Identifier: MIT
"""Between Pillow's pictures and a framebuffer's bytes

The driver always gets a whole page, since it finds what has changed, and turns colours to grey,
sooner than Python could.
"""

from __future__ import annotations

from functools import lru_cache

from PIL import Image

from .framebuffer import Geometry

# luma.oled rounds a grey down, where Pillow and the drivers round it to the nearest.
_LUMA_GREY = (306 / 1024, 601 / 1024, 117 / 1024, -0.5)

# RGB565 is packed in strips, and enough of those are kept for the pictures of several panels.
_STRIP_PIXELS, _STRIPS_KEPT = 1024, 128
# Each of these keeps some bits of every byte in a strip.
_TOP_5, _LOW_3, _TOP_3, _LOW_5 = (int.from_bytes(bytes([mask]) * _STRIP_PIXELS, "little")
                                  for mask in (0xf8, 0x07, 0xe0, 0x1f))


@lru_cache(maxsize=_STRIPS_KEPT)
def _pack_565(rgbx: bytes) -> bytes:
    """Pack a strip, which Pillow cannot do. That is slow, so the latest results are kept.

    Each channel becomes one long number, so that a shift or a mask acts on all of its pixels.
    """
    red, green, blue = (int.from_bytes(rgbx[channel::4], "little") for channel in range(3))
    count = len(rgbx) // 4
    packed = bytearray(2 * count)
    packed[0::2] = (green << 3 & _TOP_3 | blue >> 3 & _LOW_5).to_bytes(count, "little")
    packed[1::2] = (red & _TOP_5 | green >> 5 & _LOW_3).to_bytes(count, "little")
    return bytes(packed)


def _to_rgb(image: Image.Image) -> Image.Image:
    if image.mode == "1":
        # Painting through the picture takes little more than half as long as convert().
        painted = Image.new("RGB", image.size)
        painted.paste((255, 255, 255), mask=image)
        return painted
    return image if image.mode == "RGB" else image.convert("RGB")


def encode(image: Image.Image, geometry: Geometry) -> bytes:
    """Return the page for a picture in the mode "1", "L" or "RGB"."""
    if geometry.bits == 16:
        rgbx, step = _to_rgb(image).tobytes("raw", "RGBX", 2 * geometry.pitch), 4 * _STRIP_PIXELS
        return b"".join(_pack_565(rgbx[start:start + step]) for start in range(0, len(rgbx), step))
    # A grey is the same in either order, and Pillow's own order is a plain copy.
    order = "BGRX" if image.mode == "RGB" else "RGBX"
    return bytes(_to_rgb(image).tobytes("raw", order, geometry.pitch))


def decode(page: bytes, geometry: Geometry) -> Image.Image:
    return Image.frombytes("RGB", geometry[:2], page, "raw",
                           "BGR;16" if geometry.bits == 16 else "BGRX", geometry.pitch)


def to_grey(image: Image.Image) -> Image.Image:
    """Return the greys that luma.oled would send for a picture."""
    return image.convert("L", _LUMA_GREY) if image.mode == "RGB" else image.convert("L")
