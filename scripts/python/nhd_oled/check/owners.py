# SPDX-License-Identifier: MIT
"""The console or a desktop on a panel. Either may be wanted, so neither is a failure."""

from contextlib import closing

from .. import config_txt
from ..devices import Panel
from ..framebuffer import Framebuffer


def _has_console(panel: Panel) -> bool:
    if not panel.framebuffer:
        return False
    with closing(Framebuffer(panel.name)) as framebuffer:
        return framebuffer.has_console()


def _describe_console(panel: Panel) -> str:
    if panel.framebuffer != "fb0":
        return ("the console was moved to this panel. If that is not wanted, look for fbcon=map "
                "in cmdline.txt, or for a script that runs con2fbmap.")
    return ("the console is on this panel, which is fb0. It moves to another screen as soon as "
            "there is one, unless cmdline.txt has fbcon=map. To keep it off every screen, put "
            "fbcon=map:9 there.")


def _describe_client(panel: Panel, program: str) -> str:
    fact = f"{program} has the panel, so drawing on its framebuffer has no effect."
    if panel.has("newhaven,no-desktop"):
        return fact
    file = config_txt.read().panels_file
    if panel.has("newhaven,desktop"):
        return (f"{fact} If that is a desktop that should leave the panel alone, remove the "
                f"parameter desktop from {file}.")
    return (f"{fact} Only a desktop that starts at boot leaves the panel alone by itself. For one "
            f"that you start by hand, put this in {file} below the panel's dtoverlay line:\n"
            "dtparam=nodesktop")


def findings(panel: Panel) -> list[str]:
    """Say who else has the panel, and how to end that."""
    found = [_describe_console(panel)] if _has_console(panel) else []
    if program := panel.kms_client():
        found.append(_describe_client(panel, program))
    return [f"{panel.name}: {text}" for text in found]
