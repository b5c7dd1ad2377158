# SPDX-License-Identifier: GPL-2.0-only
"""What takes the kernel's place inside a program. Each panel is a folder that Desk has made."""

from __future__ import annotations

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any, Callable, Sequence

from nhd_oled import held_pins, panels, screen
from nhd_oled.devices import Panel
from nhd_oled.framebuffer import Geometry

_FULL_STEPS = 16


class Framebuffer:
    """Its page is the file "page", and it notes each request in the file "requests"."""

    def __init__(self, which: str) -> None:
        self.panel, = (panel for panel in panels.present() if which in ("", panel.name))
        self._file = open(self.panel.folder / "page", "r+b", buffering=0)
        self.fileno, self.close = self._file.fileno, self._file.close
        self._size = self.panel.glass["width"], self.panel.glass["height"]

    @property
    def is_closed(self) -> bool:
        return self._file.closed

    def _note(self, *request: object) -> None:
        with open(self.panel.folder / "requests", "a") as file:
            print(request, file=file)

    def __getattr__(self, name: str) -> Callable[..., None]:
        from nhd_oled.framebuffer import Framebuffer as Real
        getattr(Real, name)
        return lambda *arguments: self._note(name, *arguments)

    def geometry(self) -> Geometry:
        return Geometry(*self._size, 0, 32, 4 * self._size[0])

    def reopen_if_lost(self) -> bool:
        return False

    def has_console(self) -> bool:
        return False

    def read(self, geometry: Geometry) -> bytes:
        return os.pread(self.fileno(), geometry.height * geometry.pitch, 0)

    def put(self, geometry: Geometry, page: bytes) -> None:
        os.pwrite(self.fileno(), page, 0)
        self._note("frame")

    write = put

    def set_currents(self, contrasts: Sequence[int], master: int | None,
                     precharge: int | None) -> list[int]:
        self._note("set_currents", list(contrasts), master, precharge)
        steps = _FULL_STEPS if master is None else master + 1
        return [min(wanted, int(file.read_text()) * _FULL_STEPS // steps)
                for wanted, file in zip(contrasts, sorted(self.panel.folder.glob("contrast*")))]


def replacements(folder: Path) -> list[tuple[Any, str, Any]]:
    def present() -> list[Panel]:
        return [Panel(each) for each in sorted(folder.glob("devices/*"))]

    def is_expected(name: str = "") -> bool:
        return any(name in ("", panel.name) for panel in present())

    return [(panels, "present", present), (panels, "is_expected", is_expected),
            (screen, "Framebuffer", Framebuffer), (held_pins, "I2C_DEVICES", folder / "sensors")]


def enter(folder: str, missing: Sequence[str]) -> None:
    """The libraries that are named as missing are hidden, though the host may have them."""
    class Finder(PathFinder):
        @classmethod
        def find_spec(cls, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
            return None if name in missing else super().find_spec(name, path, target)

    sys.meta_path[sys.meta_path.index(PathFinder)] = Finder
    for replacement in replacements(Path(folder)):
        setattr(*replacement)
