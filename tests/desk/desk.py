# SPDX-License-Identifier: GPL-2.0-only
"""Making panels as sysfs would show them, running programs on them, and looking at the result"""

from __future__ import annotations

import ast
import os
import struct
import subprocess
import sys
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np

from models.controller import Image
from rig import glasses
from rig.host import SOURCE

LIBRARIES = ("spidev", "smbus", "smbus2", "RPi", "gpiozero", "lgpio", "gpiod", "Adafruit_PureIO")

# What each driver says of its usual glass: the first column, the offset and the remap register
_USUAL = {"ssd1322": (28, 0, 0x1114), "ssd1351": (0, 0, 0x34), "ssd1333": (8, 0x30, 0x34),
          "ssd1353": (0, 0, 0x34), "ssd1362": (0, 0, 0x43), "ssd1363": (8, 0x20, 0x32)}
DRIVERS = list(_USUAL)
_GPIO = 7  # the phandle of the pins' controller


class Panel:
    """glass has those of the driver's numbers that differ from the usual glass's."""

    def __init__(self, desk: Path, driver: str, name: str = "spi0.0", dc: int = 24, reset: int = 25,
                 select: int = 0, glass: Mapping[str, int] | None = None, bgr: bool = False,
                 contrast: int = 160) -> None:
        self.chip_type, self.bonding = glasses.usual(f"nhd-{driver}", {})
        self.name, self.folder = name, desk / "devices" / name
        column, offset, remap = _USUAL[driver]
        segments = self.chip_type.SEGMENTS // self.chip_type.COLUMNS
        self.glass = {"width": self.bonding.width, "height": self.bonding.height,
                      "first_column": column, "multiplex": self.bonding.height,
                      "com_offset": offset, "top_line": 0, "remap": remap,
                      "column_pixels": segments, "ram_columns": self.chip_type.COLUMNS,
                      "ram_rows": self.chip_type.ROWS, **(glass or {})}
        self.is_grey = segments > 1

        node = desk / "tree" / name / "display"
        cells = {"compatible": [0], "reset-gpios": [_GPIO, reset, 1]}
        if name.startswith("spi"):
            cells.update({"dc-gpios": [_GPIO, dc, 0], "reg": [int(name[-1])],
                          "spi-max-frequency": [10_000_000],
                          "../cs-gpios": [_GPIO, 8, 1, _GPIO, 7, 1, _GPIO, select, 1]})
        if bgr:
            cells["newhaven,bgr"] = []
        node.mkdir(parents=True)
        for key, values in cells.items():
            (node / key).write_bytes(struct.pack(f">{len(values)}I", *values))

        (self.folder / "glass").mkdir(parents=True)
        contrasts = ["contrast"] if self.is_grey else ["contrast_a", "contrast_b", "contrast_c"]
        files: dict[str, object] = {
            "uevent": f"OF_COMPATIBLE_0=newhaven,nhd-{driver}", "requests": "", "shift": "0 0",
            **dict.fromkeys(contrasts, contrast),
            **{f"glass/{key}": value for key, value in self.glass.items()}}
        for key, value in files.items():
            (self.folder / key).write_text(f"{value}\n")
        (self.folder / "page").write_bytes(bytes(4 * self.glass["width"] * self.glass["height"]))
        (self.folder / "of_node").symlink_to(node)
        (self.folder / "driver").symlink_to(desk / driver)

    def add_sensor(self) -> None:
        """Add the touch sensor, with the overlay's usual pins."""
        node = self.folder.parents[1] / "sensors/1-0038/of_node"
        node.mkdir(parents=True)
        (node / "compatible").write_text("newhaven,nhd-2.7-12864wd-ctp")
        for file, values in ((node / "interrupts", [4, 2]), (node / "reset-gpios", [_GPIO, 17, 1]),
                             (node / "newhaven,display", [1]),
                             (self.folder / "of_node/phandle", [1])):
            file.write_bytes(struct.pack(f">{len(values)}I", *values))

    def picture(self) -> Image:
        """What is in the framebuffer"""
        page = np.frombuffer((self.folder / "page").read_bytes(), np.uint8)
        return page.reshape(self.glass["height"], -1, 4)[..., 2::-1]

    def requests(self, *names: str) -> list[tuple[Any, ...]]:
        lines = filter(None, (self.folder / "requests").read_text().splitlines())
        return [each for each in map(ast.literal_eval, lines) if each[0] in names]


class Desk:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.home, self._site = folder / "home", folder / "site"
        for each in (self.home, self._site):
            each.mkdir()

    def panel(self, driver: str, name: str = "spi0.0", **more: Any) -> Panel:
        return Panel(self.folder, driver, name, **more)

    def install(self, module: str, source: str) -> None:
        """Add a library, which then counts as a real one."""
        path = self._site / f"{module.replace('.', '/')}.py"
        path.parent.mkdir(exist_ok=True)
        path.write_text(source)

    def python(self, *words: str, variables: Mapping[str, str] | None = None,
               missing: Sequence[str] | None = None) -> subprocess.CompletedProcess[str]:
        """Unless told otherwise, Python has only those of LIBRARIES that install() has added."""
        if missing is None:
            missing = [name for name in LIBRARIES if not list(self._site.glob(f"{name}*"))]
        self.install("sitecustomize",
                     f"from desk import inside; inside.enter({str(self.folder)!r}, {missing})")
        folders = (self._site, SOURCE / "tests", SOURCE / "scripts/python")
        return subprocess.run(
            [sys.executable, *words], cwd=self.home, capture_output=True, text=True, timeout=300,
            env={"PATH": os.environ["PATH"], "PYTHONPATH": os.pathsep.join(map(str, folders)),
                 "PYTHONPYCACHEPREFIX": str(self.folder.parent / "bytecode"), **(variables or {})})

    def run(self, program: str, status: int = 0, **more: Any) -> subprocess.CompletedProcess[str]:
        """Run a program under python3 -m nhd_oled."""
        (self.home / "program.py").write_text(program)
        done = self.python("-m", "nhd_oled", "program.py", **more)
        assert done.returncode == status, done.stderr
        return done
