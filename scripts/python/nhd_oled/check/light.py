# SPDX-License-Identifier: MIT
"""Who has made a panel darker or brighter than the user's brightness, or moved its picture

Any of it may be wanted, so none of it is a failure.
"""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import Iterator

from .. import host
from ..devices import FULL, Panel

_SERVICE = "nhd-oled-care"
# What a program has done, by the driver's word for it
_DEEDS = {"level": f"set its light to {{}} of {FULL}", "currents": "set its currents",
          "inverse": "inverted it", "dark": "made it dark",
          "plain": "asked for the plain mode, which has full light"}


def _describe_look(look: str) -> str:
    words = (word.partition("=") for word in look.split())
    return " and ".join(_DEEDS[name].format(value) for name, _, value in words)


def _find_claims(panel: Panel) -> Iterator[tuple[Path, str]]:
    """Yield the folder in /proc and the look of each process whose claim asks for something."""
    pattern = rf"^ssd13xx-device:\t{re.escape(panel.name)}\nssd13xx-look:\t(.+)"
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # It has ended.
            for file in (process / "fdinfo").iterdir():
                if found := re.search(pattern, host.read(file).decode(errors="replace"), re.M):
                    yield process, found[1]


def _name_program(process: Path) -> str:
    words = host.read(process / "cmdline").decode(errors="replace").replace("\0", " ").split()
    return f'"{" ".join(words)[:60]}" (process {process.name})'


def _explain_users_controls(panel: Panel) -> Iterator[str]:
    if panel.read(f"backlight/{panel.name}/bl_power") != "0":
        yield f"it is dark, because bl_power is off. Run: echo 0 >{panel.backlight}/bl_power"
    if panel.is_blanked and (client := panel.kms_client()):
        yield f"it is dark, because {client} has turned it off. Wake that program, or stop it."
    elif panel.is_blanked:
        yield ("it is dark, because a program or the console has blanked it. Run: echo 0 | "
               f"sudo tee /sys/class/graphics/{panel.framebuffer}/blank")
    if panel.brightness < FULL:
        is_why = panel.brightness == 0 and panel.read("light") == "0"
        yield (f"{'it is dark, because ' * is_why}its brightness is {panel.brightness} of {FULL}. "
               f"For full light, run: echo {FULL} >{panel.backlight}/brightness")
    if (shift := panel.read("shift")) != "0 0":
        yield (f"its picture is shifted by {shift}. To undo that, run: "
               f"echo 0 0 >{panel.backlight}/device/shift")


def _explain_service(panel: Panel) -> Iterator[str]:
    if (ceiling := int(panel.read("ceiling") or FULL)) < FULL:
        yield (f"{_SERVICE} has {f'dimmed it to {ceiling}' if ceiling else 'turned it off'}, as "
               f"/etc/nhd-oled/care.conf asks. To wake it, run: {_SERVICE} wake. If the service "
               f"is no longer running, run: sudo {_SERVICE} restore")
    if panel.read("orbit") != "0 0":
        yield f"{_SERVICE} moves its picture by a few pixels, which cuts off the edges."


def _explain_programs(panel: Panel) -> Iterator[str]:
    write = f"echo {panel.brightness} >{panel.backlight}/brightness"
    claims = sorted({(_name_program(process), look) for process, look in _find_claims(panel)})
    if not claims and (look := panel.read("claimed")):
        claims = [("a program outside this container", look)]
    for program, look in claims:
        is_only_light = re.fullmatch(r"level=\d+|currents", look)
        yield (f"{program} has {_describe_look(look)}. That ends with the program"
               + (f", or when you run: {write}" if is_only_light else "."))
    if look := panel.read("left"):
        yield (f"a program {_describe_look(look)}, and left it so. That ends with the next "
               f"picture, or when you run: {write}")


def findings(panel: Panel) -> list[str]:
    return [f"{panel.name}: {text}" for explain in (
        _explain_users_controls, _explain_service, _explain_programs) for text in explain(panel)]
