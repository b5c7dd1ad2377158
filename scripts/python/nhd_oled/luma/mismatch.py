# SPDX-License-Identifier: MIT
"""Whether the overlay has the chip and the size that a luma.oled program names"""

from __future__ import annotations

import re
from typing import Any

from luma.core import error

from .. import config_txt
from ..screen import Screen
from ..wire.chips import CHIPS
from ..wire.wiring import Wiring, advise_line, list_differences, warn_of

_LUMAS_HZ = 8_000_000
_CHIP = re.compile(r"ssd1322_nhd|ssd13\d\d|sh11\d\d|ch11\d\d|st7\d{3}|ili9\d{3}")


class Mismatch(error.DeviceDisplayModeError):
    """The program cannot run on this overlay."""


def _chip(device: Any, screen: Screen) -> str:
    """Name the chip that a device drives.

    A program's own class may have any name, or build on a sister chip's, so it is taken to suit the
    panel unless its kind or size does not.
    """
    names = [kind.__name__.lower() for kind in type(device).__mro__]
    named = next((found[0] for name in names if (found := _CHIP.search(name))), "")
    if type(device).__module__.startswith("luma."):
        return names[0]
    is_grey = "greyscale_device" in names
    if (is_grey or "color_device" in names) and is_grey != screen.panel.is_grey:
        return named or ("ssd1322" if is_grey else "ssd1351")
    return named if named and (device._w, device._h) != screen.size else screen.panel.driver


def refuse_mismatch(device: Any, screen: Screen, wiring: Wiring | None) -> None:
    chip, size, panel = _chip(device, screen), (device._w, device._h), screen.panel
    if chip[:7] not in CHIPS or not (wiring or CHIPS[chip[:7]].has_i2c):
        raise Mismatch(f"The program drives an {chip.upper()} at {panel.name}, which nhd-oled "
                       "cannot do. Remove that panel's dtoverlay line from "
                       f"{config_txt.read().panels_file}, and reboot.")
    if (chip[:7], size) != (panel.driver, screen.size):
        raise Mismatch(f"The program wants {size[0]}x{size[1]} pixels on an {chip[:7].upper()}, "
                       f"but {panel.name} is set up as {screen.size[0]}x{screen.size[1]} on an "
                       f"{panel.driver.upper()}. {advise_line(panel, chip, size, wiring)}")
    if wiring:
        # A program that leaves the clock at luma's default has nothing against a faster one.
        warn_of(panel, list_differences(panel, wiring, wiring.hz != _LUMAS_HZ), wiring)
