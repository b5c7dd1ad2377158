# SPDX-License-Identifier: MIT
"""Telling how to run a program that opens spidev, since it fails with no hint of that"""

from ..devices import Panel


def findings(panel: Panel) -> list[str]:
    if not panel.name.startswith("spi"):
        return []
    return [f"{panel.name}: there is no /dev/spidev{panel.name.removeprefix('spi')}, because the "
            "driver has that chip select. Start a Python program that needs it with python3 -m "
            "nhd_oled PROGRAM, and any other with sudo nhd-oled-lend PROGRAM"]
