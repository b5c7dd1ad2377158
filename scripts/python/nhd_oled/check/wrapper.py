# SPDX-License-Identifier: GPL-2.0-only
"""Telling of python3 -m nhd_oled, since a program that needs it fails with no hint of that"""

from ..devices import Panel


def findings(panel: Panel) -> list[str]:
    if not panel.name.startswith("spi"):
        return []
    return [f"{panel.name}: there is no /dev/spidev{panel.name.removeprefix('spi')}, because the "
            "driver has that chip select. Start a Python program that needs it with: "
            "python3 -m nhd_oled PROGRAM"]
