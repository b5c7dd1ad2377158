# SPDX-License-Identifier: MIT
"""Setting text with Pango, which finds a font for each character and shapes every script"""

from __future__ import annotations

import os
import unicodedata
import warnings
from typing import Any

import cairo
import gi
from PIL import Image

from . import ShowError, ShowWarning

try:
    gi.require_foreign("cairo")
    gi.require_versions({"Pango": "1.0", "PangoCairo": "1.0"})
except ValueError as error:
    raise ImportError(error) from None
from gi.repository import Pango, PangoCairo

# fontconfig takes these names, but Pango does not list them.
_GENERIC_FAMILIES = {"mono", "sans serif", "sans-serif"}
_EMOJI = ((0x1f1e6, 0x1f1ff), (0x1f300, 0x1f64f), (0x1f680, 0x1f6ff), (0x1f900, 0x1faff))
_MOST_NAMED = 5


def _add_font_file(path: str) -> Any:
    """Make the file's font available, and return Pango's description of it."""
    import ctypes
    from PIL import ImageFont

    try:
        with open(path, "rb") as file:
            family, style = ImageFont.truetype(file).getname()
    except OSError:
        raise ShowError(f"cannot be set in {path}: that file is no TrueType or OpenType font, or "
                        "cannot be read") from None
    # Ask fontconfig itself, since Pango has no call for this before 1.56.
    ctypes.CDLL("libfontconfig.so.1").FcConfigAppFontAddFile(None, os.fsencode(path))
    description = Pango.FontDescription.from_string(style or "")
    description.set_family(family or "")
    return description


def _find_installed_font(name: str, font_map: Any) -> Any:
    """Return Pango's description. Refuse an unknown name, which Pango would silently replace."""
    known = {family.get_name().lower() for family in font_map.list_families()} | _GENERIC_FAMILIES
    # A comma keeps the last word of Times New Roman from being read as a style.
    words = name + "," if name.lower() in known else name
    description = Pango.FontDescription.from_string(words.encode(errors="replace").decode())
    if (description.get_family() or "").lower() not in known:
        raise ShowError(f"cannot be set in {name}: no such font is installed. fc-list lists those "
                        "that are")
    return description


class Font:
    """Each text is one line, and a height is the font's size in pixels."""

    def __init__(self, name: str | None, is_fixed: bool) -> None:
        """A name is a family with its style, or a file. Without one, is_fixed picks the font."""
        font_map = PangoCairo.FontMap.new()
        if not name:
            self._description = Pango.FontDescription.from_string(
                "DejaVu Sans Mono,monospace" if is_fixed else "DejaVu Sans,sans-serif")
        elif os.path.isfile(name):
            self._description = _add_font_file(name)
        else:
            self._description = _find_installed_font(name, font_map)
        context, options = font_map.create_context(), cairo.FontOptions()
        if not context.load_font(self._description):
            raise ShowError("needs a font: run sudo apt install fonts-dejavu-core")
        # Override the desktop's settings, which are for its monitor and may colour letters' edges.
        options.set_antialias(cairo.ANTIALIAS_GRAY)
        options.set_hint_style(cairo.HINT_STYLE_FULL)
        PangoCairo.context_set_font_options(context, options)
        self._layout = Pango.Layout.new(context)
        self._layout.set_wrap(Pango.WrapMode.WORD_CHAR)

    def _lay_out(self, text: str, height: int, width: int | None = None) -> Any:
        """Put the text in the layout, and return its first line."""
        self._description.set_absolute_size(height * Pango.SCALE)
        self._layout.set_font_description(self._description)
        self._layout.set_width(width * Pango.SCALE if width else -1)
        self._layout.set_text(text, -1)
        return self._layout.get_line_readonly(0)

    def measure(self, text: str, height: int) -> tuple[tuple[int, int, int, int], int]:
        """Return the box of its ink, from the start of its baseline, and its advance."""
        ink, logical = self._lay_out(text, height).get_pixel_extents()
        return (ink.x, ink.y, ink.x + ink.width, ink.y + ink.height), logical.width

    def wrap(self, text: str, height: int, width: int) -> list[str]:
        """Break it into lines of this width."""
        self._lay_out(text, height, width)
        data = text.encode()
        return [data[line.start_index:line.start_index + line.length].decode().rstrip()
                for line in self._layout.get_lines_readonly()]

    def draw(self, text: str, height: int, grey: int) -> Image.Image:
        """Return the box of its ink, on a transparent background."""
        line = self._lay_out(text, height)
        ink, _ = line.get_pixel_extents()
        surface = cairo.ImageSurface(cairo.FORMAT_ARGB32, ink.width, ink.height)
        pen = cairo.Context(surface)
        pen.set_source_rgb(grey / 255, grey / 255, grey / 255)
        pen.move_to(-ink.x, -ink.y)
        PangoCairo.show_layout_line(pen, line)
        surface.flush()
        pixels = bytes(surface.get_data())
        return Image.frombytes("RGBA", (ink.width, ink.height), pixels, "raw", "BGRa")

    def lacks(self, text: str) -> bool:
        """Return whether any of its characters is in no installed font."""
        self._lay_out(text, 12)
        return bool(self._layout.get_unknown_glyphs_count())


def _suggest_package(character: str) -> str | None:
    code, category = ord(character), unicodedata.category(character)
    is_wide = unicodedata.east_asian_width(character) in ("W", "F", "H")
    # Know most emoji by their blocks, since Python may be older than the newest of them.
    if (any(first <= code <= last for first, last in _EMOJI)
            or is_wide and category == "So" and not 0x2e80 <= code <= 0xffff):
        return "fonts-noto-color-emoji"
    if category in ("Co", "Cn"):
        return None
    name = unicodedata.name(character, "")
    is_cjk = name.startswith("HANGUL") or is_wide and not name.startswith("YI ")
    return "fonts-noto-cjk" if is_cjk else "fonts-noto-core"


def warn_of_missing(font: Font, text: str) -> None:
    """Name the characters that no font has, and the packages that may have them."""
    characters = [each for each in dict.fromkeys(text)
                  if unicodedata.category(each) not in ("Cf", "Zs")]
    if not (missing := list(filter(font.lacks, characters))):
        return
    packages = sorted(filter(None, set(map(_suggest_package, missing))))
    names = ", ".join(f"{each} (U+{ord(each):04X})" for each in missing[:_MOST_NAMED])
    more = f" and {len(missing) - _MOST_NAMED} more" if len(missing) > _MOST_NAMED else ""
    advice = (f"Try sudo apt install {' '.join(packages)}" if packages else
              "Name a font that has them with --font")
    warnings.warn(f"has characters with no font: {names}{more}. {advice}", ShowWarning)
