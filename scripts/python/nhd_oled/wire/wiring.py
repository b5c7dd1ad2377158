# SPDX-License-Identifier: MIT
"""How the overlay differs from what a program expects, and the line that would fit"""

from __future__ import annotations

import warnings
from typing import NamedTuple

from .. import config_txt
from ..devices import Panel
from .chips import CHIPS

USUAL_DC, USUAL_RESET = 24, 25
USUAL_SELECTS = {"spi0.0": 8, "spi0.1": 7}

_NAMED = {("ssd1322", 256, 64): "nhd-25664", ("ssd1322_nhd", 128, 64): "nhd-12864wd",
          ("ssd1351", 128, 128): "nhd-128128", ("ssd1351", 128, 96): "nhd-12896asc3",
          ("ssd1333", 160, 128): "nhd-160128b", ("ssd1333", 176, 176): "nhd-176176b"}


class Wiring(NamedTuple):
    """A program's idea of a panel on SPI"""
    device: str  # such as spi0.0
    hz: int | None
    dc: int | None
    reset: int | None
    select: int | None = None  # a chip select that it drives itself


def pin_of(panel: Panel, line: str) -> int | None:
    cells = panel.cells(f"{line}-gpios")
    return cells[1] if len(cells) == 3 else None


def select_of(panel: Panel) -> int | None:
    """Return the GPIO that is the panel's chip select, if it has one."""
    selects, index = panel.chip_selects(), panel.number("reg")
    if not (selects and panel.name.startswith("spi")):
        return USUAL_SELECTS.get(panel.name)
    return selects[index] if index < len(selects) else None


def _size(panel: Panel) -> tuple[int, int]:
    return panel.glass["width"], panel.glass["height"]


def _place(panel: Panel, wiring: Wiring) -> str:
    by_pin = {pin: device for device, pin in USUAL_SELECTS.items()}
    if wiring.select is None:
        device = wiring.device
    elif not wiring.device.startswith("spi0."):
        device = panel.name if wiring.select == select_of(panel) else wiring.device
    elif not (device := by_pin.get(wiring.select, "")):
        return f"cs_pin={wiring.select}"
    return device.replace(".", "-")


def _wiring_words(panel: Panel, wiring: Wiring | None) -> list[str]:
    if not wiring:
        bus, address = panel.name.split("-")
        return [f"i2c{bus}"] * (bus != "1") + [f"addr=0x{address[2:]}"] * (address != "003c")
    place = _place(panel, wiring)
    return ([place] * (place != "spi0-0") + [f"speed={wiring.hz}"] * bool(wiring.hz)
            + [f"dc_pin={wiring.dc}"] * (wiring.dc not in (USUAL_DC, None))
            + ["noreset" if wiring.reset is None else f"reset_pin={wiring.reset}"]
            * (wiring.reset != USUAL_RESET))


def advise_line(panel: Panel, chip: str, size: tuple[int, int], wiring: Wiring | None) -> str:
    """Tell the user which line of config.txt suits the program.

    The chip is a driver's name, or ssd1322_nhd. With no wiring it is on I2C.
    """
    is_same = (chip[:7], size) == (panel.driver, _size(panel))
    if is_same and "12864wd" in panel.model:
        chip = "ssd1322_nhd"
    name = _NAMED.get((chip, *size)) if wiring else None
    words = [name + "-ctp" * bool(is_same and panel.sensors())] if name else [
        f"nhd-{chip}{'' if wiring else '-i2c'}", f"width={size[0]}", f"height={size[1]}"]
    words += ["65k"] * CHIPS[chip[:7]].has_65k + _wiring_words(panel, wiring)
    line = f"dtoverlay={','.join(words)}"
    if len(line) > config_txt.LINE_LIMIT:
        line = f"dtoverlay={words[0]}\ndtparam={','.join(words[1:])}"
    return (f"Use this line in {config_txt.read().panels_file}, with any other parameters that "
            f"you have, and reboot:\n{line}")


def list_differences(panel: Panel, wiring: Wiring, minds_a_faster_clock: bool = False) -> list[str]:
    found = []
    for hz in panel.cells("spi-max-frequency"):
        if wiring.hz and (wiring.hz > hz or (wiring.hz < hz and minds_a_faster_clock)):
            found.append(f"a clock of {wiring.hz / 1e6:g} MHz, where the overlay has {hz / 1e6:g}")
    for name, theirs, ours in (("D/C", wiring.dc, pin_of(panel, "dc")),
                               ("reset", wiring.reset, pin_of(panel, "reset")),
                               ("chip select", wiring.select, select_of(panel))):
        if theirs is not None and ours not in (None, theirs):
            found.append(f"{name} on GPIO {theirs}, where the overlay has {ours}")
    if wiring.select is None and wiring.device != panel.name:
        found.append(f"{wiring.device}, where the overlay has {panel.name}")
    return found


def warn_of(panel: Panel, found: list[str], wiring: Wiring | None, chip: str = "") -> None:
    """Print the differences and the line that ends them. chip is given only if it differs too."""
    size = CHIPS[chip].usual_size if chip else _size(panel)
    if chip:
        found = [f"an {chip.upper()}, where the overlay has an {panel.driver.upper()}", *found]
    if found:
        warnings.warn(f"nhd-oled: the program asks for {' and '.join(found)}. "
                      + advise_line(panel, chip or panel.driver, size, wiring), stacklevel=1)
