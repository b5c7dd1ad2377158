# SPDX-License-Identifier: MIT
"""What the messages of python3 -m nhd_oled have in common"""

from __future__ import annotations

import os
import warnings
from functools import cache

# The end of every message about a program that the stand-ins cannot follow
LEND = ("To give the program the panel's bus and pins, start it without python3 -m nhd_oled, as: "
        "sudo nhd-oled-lend COMMAND")


@cache
def warn_once(text: str) -> None:
    warnings.warn(f"nhd-oled: {text}", stacklevel=1)


@cache
def shorten_warnings() -> None:
    """Print our own warnings as plain sentences, with no file's name or line of source."""
    format_warning, folder = warnings.formatwarning, os.path.dirname(__file__)

    def shorten(message: Warning | str, category: type[Warning], filename: str, lineno: int,
                line: str | None = None) -> str:
        if filename.startswith(folder):
            return f"{message}\n"
        return format_warning(message, category, filename, lineno, line)

    warnings.formatwarning = shorten
