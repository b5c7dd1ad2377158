# SPDX-License-Identifier: MIT
"""The file that says that a panel is lent, and keeps the user's settings meanwhile

It is empty while the driver has the panel. The lender locks it, so a file that has text and no lock
was left by a lender that could not give the panel back.
"""

from __future__ import annotations

import fcntl
import json
from pathlib import Path

from ..devices import Panel
from ..panels import PanelError

_FOLDER = Path("/run/nhd-oled-lend")
_SETTINGS = ("backlight/*/bl_power", "backlight/*/brightness", "shift", "contrast*", "clock_div",
             "oscillator", "phase[12]", "precharge*", "vcomh")


def is_lent(panel: Panel) -> bool:
    path = _FOLDER / panel.name
    return path.exists() and path.stat().st_size > 0


def has_lender(panel: Panel) -> bool:
    """Tell whether the lender of a panel that is lent still runs."""
    with open(_FOLDER / panel.name) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


class Record:
    """It keeps other lenders from the panel until this process ends."""

    def __init__(self, panel: Panel) -> None:
        self._panel, self._path = panel, _FOLDER / panel.name
        _FOLDER.mkdir(exist_ok=True)
        self._path.touch(0o600)  # Whoever can open a file can lock it.
        self._lock = open(self._path)
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise PanelError(f"{panel.name} is already lent to another program.") from None

    def save_settings(self) -> None:
        folder = self._panel.folder
        self._path.write_text(json.dumps({
            str(file.relative_to(folder)): file.read_text().strip()
            for pattern in _SETTINGS for file in folder.glob(pattern)}))

    def restore_settings(self) -> None:
        for name, value in json.loads(self._path.read_text()).items():
            if self._panel.read(name) != value:
                self._panel.write(name, value)
        self._path.write_text("")
