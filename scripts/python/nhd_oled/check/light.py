# SPDX-License-Identifier: GPL-2.0-only
"""Why a panel that works is dark, dim or moved. Any of it may be wanted, so none is a failure."""

from __future__ import annotations

from .. import host
from ..devices import FULL, Panel

_SERVICE = "nhd-oled-care"


def _read(panel: Panel, pattern: str) -> str:
    return next((host.read(file).decode().strip() for file in panel.folder.glob(pattern)), "")


def is_blanked(panel: Panel) -> bool:
    """A panel on which nothing has drawn yet is off too, but has no mode."""
    return [_read(panel, f"drm/card*/card*/{name}") for name in ("enabled", "dpms")] == [
        "enabled", "Off"]


def findings(panel: Panel) -> list[str]:
    folder, found = f"/sys/class/backlight/{panel.name}", []
    brightness, power, ceiling, light = (int(_read(panel, name) or FULL) for name in (
        "backlight/*/brightness", "backlight/*/bl_power", "ceiling", "light"))
    if power:
        found.append(f"it is dark, because bl_power is off. Run: echo 0 >{folder}/bl_power")
    if is_blanked(panel):
        found.append("it is dark, because a program or the console has blanked it. Run: echo 0 | "
                     f"sudo tee /sys/class/graphics/{panel.child('graphics/fb*')}/blank")
    if brightness < FULL:
        found.append(f"its brightness is {brightness} of {FULL}. For full light, run: "
                     f"echo {FULL} >{folder}/brightness")
    if ceiling < FULL:
        found.append(f"{_SERVICE} has {f'dimmed it to {ceiling}' if ceiling else 'turned it off'}, "
                     f"as /etc/nhd-oled/care.conf asks. To wake it, run: {_SERVICE} wake")
    if not power and light < min(brightness, ceiling):
        found.append(f"a program has set its light to {light} of {FULL}, with contrast().")
    if (shift := _read(panel, "shift")) != "0 0":
        found.append(f"its picture is shifted by {shift}. To undo that, run: "
                     f"echo 0 0 >{folder}/device/shift")
    if _read(panel, "orbit") not in ("0 0", ""):
        found.append(f"{_SERVICE} moves its picture by a few pixels, which cuts off the edges.")
    return [f"{panel.name}: {text}" for text in found]
