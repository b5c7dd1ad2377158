# SPDX-License-Identifier: MIT
"""Reading a picture or an animation with Pillow, and scaling it to fit the panel"""

from __future__ import annotations

import io
import math
import struct
import warnings
from contextlib import suppress
from typing import BinaryIO, Iterator

from PIL import Image, ImageFile

from . import ShowError, ShowWarning, Size, animations
from .film import Film, Frame

# Pillow may try only these, since it would hand an EPS file to Ghostscript.
FORMATS = ("PNG", "JPEG", "GIF", "BMP", "PPM", "WebP", "TIFF", "ICO")

MOST_BYTES = 256 << 20
# A phone's JPEG has up to 200 million pixels, and is decoded at an eighth of its width.
_MOST_JPEG_PIXELS, _MOST_PIXELS = 250_000_000, 100_000_000
_TOO_LARGE = (f"is too large: a JPEG may have {_MOST_JPEG_PIXELS // 10**6} million pixels, and "
              f"any other picture {_MOST_PIXELS // 10**6} million")
# Pillow refuses twice this number, also in an icon's images and in an animation's later frames.
Image.MAX_IMAGE_PIXELS = _MOST_JPEG_PIXELS // 2

_ORIENTATION = 0x112
_TURNS = {2: Image.Transpose.FLIP_LEFT_RIGHT, 3: Image.Transpose.ROTATE_180,
          4: Image.Transpose.FLIP_TOP_BOTTOM, 5: Image.Transpose.TRANSPOSE,
          6: Image.Transpose.ROTATE_270, 7: Image.Transpose.TRANSVERSE,
          8: Image.Transpose.ROTATE_90}

# Pillow's readers report a bad file by any of these.
_DAMAGE = (OSError, ValueError, SyntaxError, EOFError, LookupError, TypeError, ArithmeticError,
           AttributeError, struct.error, Image.DecompressionBombError)


def _warn_of_damage() -> None:
    warnings.warn("is damaged or cut short, so a part of it may be missing", ShowWarning)


def _find_scale(size: Size, room: Size) -> float:
    return min(room[0] / size[0], room[1] / size[1])


def _load_first_frame(file: BinaryIO, panel: Size, allows_damage: bool) -> Image.Image | None:
    """Return None if Pillow cannot read the file."""
    ImageFile.LOAD_TRUNCATED_IMAGES = allows_damage
    # A PPM must be whole, or else a text such as "P1 12 30" would count as one.
    formats = [name.upper() for name in FORMATS if not (allows_damage and name == "PPM")]
    try:
        image = Image.open(file, formats=formats)
        if image.format not in ("JPEG", "MPO") and image.width * image.height > _MOST_PIXELS:
            raise ShowError(_TOO_LARGE)
        # Decode a JPEG at no less than twice the size that is shown, whichever way it is turned.
        scale = 2 * max(_find_scale(image.size, room) for room in (panel, panel[::-1]))
        image.draft(None, (math.ceil(image.width * scale), math.ceil(image.height * scale)))
        image.load()
    except Image.DecompressionBombError:
        raise ShowError(_TOO_LARGE) from None
    except _DAMAGE:
        return None
    return image


def _read_orientation(image: Image.Image) -> int:
    """Return EXIF's number, or 1 for upright. Pillow has already turned a TIFF."""
    with suppress(*_DAMAGE):
        if image.format != "TIFF" and (number := image.getexif().get(_ORIENTATION)) in _TURNS:
            return int(number)
    return 1


def _scale_frame(image: Image.Image, orientation: int, panel: Size) -> Image.Image:
    """Return it upright, in RGBA, and as large as fits."""
    # From orientation 5 on, the width and the height change places.
    scale = _find_scale(image.size, panel[::-1] if orientation >= 5 else panel)
    size = (max(round(image.width * scale), 1), max(round(image.height * scale), 1))
    # Scale 16 bits of grey down to 8, since convert() would clip them.
    if image.mode.startswith("I"):
        image = image.convert("I").point(lambda value: value / 256).convert("L")
    # Multiply colours by their opacity, so that those of transparent pixels do not bleed.
    if image.mode not in ("L", "RGB") or "transparency" in image.info:
        image = (image if image.mode == "RGBA" else image.convert("RGBA")).convert("RGBa")
    # Repeat pixels when enlarging by a whole number, which keeps an icon sharp.
    method = Image.Resampling.NEAREST if scale % 1 == 0 else Image.Resampling.LANCZOS
    image = image.resize(size, method, reducing_gap=2).convert("RGBA")
    return image.transpose(_TURNS[orientation]) if orientation in _TURNS else image


def _pad_webp(file: BinaryIO) -> BinaryIO:
    """Fill a WebP that is cut short up to its stated length, since libwebp reads no part of one."""
    file.seek(0)
    head = file.read(12)
    if head[8:] != b"WEBP":
        return file
    length = min(8 + int.from_bytes(head[4:8], "little"), MOST_BYTES)
    return io.BytesIO((head + file.read()).ljust(length, b"\0"))


def read_film(file: BinaryIO, panel: Size) -> Film | None:
    """Return None if the file is no picture that Pillow reads, even in part."""
    whole = _load_first_frame(file, panel, allows_damage=False)
    if not (image := whole or _load_first_frame(_pad_webp(file), panel, allows_damage=True)):
        return None
    if not whole:
        _warn_of_damage()
    orientation = _read_orientation(image)

    def make_frames() -> Iterator[Frame]:
        """Stop before the first frame that is damaged."""
        scaled = None
        try:
            for frame in animations.read_frames(image):
                scaled = _scale_frame(frame, orientation, panel)
                yield Frame(scaled, animations.read_seconds(image))
        except _DAMAGE:
            if scaled:
                _warn_of_damage()
        if not scaled:
            raise ShowError("is a picture that cannot be shown: it is damaged, or of a rare kind")

    return Film(make_frames, animations.count_rounds(image))
