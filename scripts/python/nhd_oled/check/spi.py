# SPDX-License-Identifier: MIT
"""Whether a Raspberry Pi's SPI bus reaches the header. Only SPI0 does without an overlay."""

from pathlib import Path

from .. import config_txt, host
from ..devices import Panel

# How many chip selects the stock overlays can give each bus. A Pi 5's SPI4 cannot be a host.
_SELECTS = {"bcm2712": {0: 2, 1: 3, 2: 2, 3: 2, 5: 2},
            "earlier": {0: 2, 1: 3, 2: 3, 3: 2, 4: 2, 5: 2, 6: 2}}


def _bus_number(bus: Path) -> int | None:
    return next((int(alias.name[3:]) for alias in host.TREE.glob("aliases/spi[0-9]")
                 if host.TREE / host.first_string(alias).lstrip("/") == bus), None)


def fault(panel: Panel) -> str:
    """Say what the panel's bus lacks, and the line that adds it. Only a Pi's bus can lack any."""
    bus, select = panel.node.parent, panel.number("reg")
    number = _bus_number(bus)
    machine = host.read(host.TREE / "compatible")
    if number is None or b"raspberrypi," not in machine:
        return ""
    if not (bus / "pinctrl-0").exists():
        lack = f"SPI{number} has no pins"
    elif select >= len(panel.chip_selects()):
        lack = f"SPI{number} has no chip select {select}"
    else:
        return ""

    is_pi5 = b"brcm,bcm2712" in machine
    if select >= _SELECTS["bcm2712" if is_pi5 else "earlier"].get(number, 0):
        return f"{lack}, and this model has no overlay for that. Use another bus, such as spi0-0."
    name = f"spi{number}-{select + 1}cs{'-pi5' if is_pi5 and number > 1 else ''}"
    return (f"{lack}. In {config_txt.read().panels_file}, put this above the panel's line, in "
            f"place of any other overlay for that bus:\ndtoverlay={name}")
