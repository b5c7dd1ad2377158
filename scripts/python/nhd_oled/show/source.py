# SPDX-License-Identifier: MIT
"""Reading the input as a picture if Pillow can, and otherwise as text"""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
import warnings
from typing import BinaryIO

from . import ShowError, ShowWarning, Size, pictures
from .film import Film

_MOST_TEXT_BYTES = 64 << 10
# A file with such a name is never shown as text. It may be a drawing, or a web site's error page.
_PICTURE_ENDINGS = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".webp", ".tif", ".tiff", ".ico",
                    ".pbm", ".pgm", ".ppm", ".svg", ".pdf", ".eps")
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
# Text has no use for these control characters, though it may end with NUL or Ctrl-Z.
_BINARY = re.compile(rb"[\0-\x06\x10-\x1a\x1c-\x1f].", re.DOTALL)


def _decode_windows_bytes(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Windows-1252, and warn, since they may be anything."""
    assert isinstance(error, UnicodeDecodeError)
    warnings.warn("is not all UTF-8, so the rest is read as Windows-1252. If that is wrong, "
                  "convert it with iconv", ShowWarning)
    return error.object[error.start:error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows-1252", _decode_windows_bytes)


def decode_text(data: bytes) -> str:
    if data.startswith(_UTF16_MARKS):
        return data.decode("utf-16", "replace")
    return data.decode("utf-8-sig", "windows-1252")


def _check_length(length: int) -> None:
    if length > pictures.MOST_BYTES:
        raise ShowError(f"is too large: a file may have {pictures.MOST_BYTES >> 20} MiB")


def _open_seekable(name: str) -> BinaryIO:
    """Open a file, or copy a pipe into memory, since Pillow goes back and forth in its input."""
    file = open(0 if name == "-" else name, "rb", closefd=name != "-")
    status = os.fstat(file.fileno())
    if stat.S_ISREG(status.st_mode) and file.tell() == 0:
        _check_length(status.st_size)
        return file
    copy = io.BytesIO()
    with file:
        while piece := file.read(1 << 20):
            _check_length(copy.tell() + len(piece))
            copy.write(piece)
    return copy


def read_input(name: str, panel: Size) -> Film | str:
    """Return a picture's film, or text. The name - stands for standard input."""
    try:
        file = _open_seekable(name)
        if film := pictures.read_film(file, panel):
            return film
        with file:
            file.seek(0)
            data = file.read(_MOST_TEXT_BYTES + 1)
    except OSError as error:
        raise ShowError(f"cannot be read: {error.strerror}") from None
    if not data:
        raise ShowError("is empty")
    if data[4:8] == b"ftyp":
        raise ShowError("is a HEIF or AVIF picture or a video, which cannot be shown. Convert it "
                        "with heif-convert, from the package libheif-examples, or with ffmpeg")
    is_binary = _BINARY.search(data) and not data.startswith(_UTF16_MARKS)
    if is_binary or name.lower().endswith(_PICTURE_ENDINGS):
        raise ShowError("is no picture that can be shown: it is damaged, or in another format. "
                        f"Use {', '.join(pictures.FORMATS)}, or text in UTF-8")
    if len(data) > _MOST_TEXT_BYTES:
        raise ShowError(f"is too much text: it may have {_MOST_TEXT_BYTES >> 10} KiB")
    return decode_text(data)
