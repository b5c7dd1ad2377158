# SPDX-License-Identifier: MIT
"""Reading the running system's files and commands. What is missing or fails reads as empty."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path

TREE = Path("/sys/firmware/devicetree/base")
OS_RELEASE = Path("/etc/os-release")
# Where "make install" and the package put this code, the overlays and the version
SHARE = Path(__file__).resolve().parents[1]


def read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


def first_string(path: Path) -> str:
    return read(path).split(b"\0")[0].decode(errors="replace")


def command(*words: str) -> str:
    """Return what a command prints, or "" if it fails."""
    try:
        return subprocess.run(words, capture_output=True, text=True, errors="replace", check=True,
                              env={"PATH": os.environ.get("PATH", "") + ":/usr/sbin"}).stdout
    except (OSError, subprocess.CalledProcessError):
        return ""


def is_volumio() -> bool:
    return b"VOLUMIO_" in read(OS_RELEASE)


def version() -> str:
    return read(SHARE / "version").decode().strip()
