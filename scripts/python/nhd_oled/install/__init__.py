# SPDX-License-Identifier: MIT
"""Installing and removing nhd-oled. This needs only the standard library."""

import os
import sys
from contextlib import suppress
from pathlib import Path

_DRAFT = "nhd-oled.new"


class InstallError(Exception):
    """Something of the user's is in the way. The message says what to do."""


def say(message: str) -> None:
    print(f"nhd-oled: {message}", file=sys.stderr, flush=True)


def write_whole(path: Path, content: bytes) -> None:
    """Write a draft and rename it, so that a full disk or a power cut leaves no half file."""
    draft = path.with_name(_DRAFT)
    try:
        with open(draft, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
