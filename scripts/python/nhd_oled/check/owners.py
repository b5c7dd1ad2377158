# SPDX-License-Identifier: GPL-2.0-only
"""The console or a desktop on a panel. Either may be wanted, so neither is a failure."""

from contextlib import closing

from .. import config_txt
from ..devices import Panel
from ..framebuffer import Framebuffer


def _has_console(panel: Panel) -> bool:
    if not panel.child("graphics/fb*"):
        return False
    with closing(Framebuffer(panel.name)) as framebuffer:
        return framebuffer.has_console()


def _console(panel: Panel) -> str:
    if panel.child("graphics/fb*") != "fb0":
        return ("the console was moved to this panel. If that is not wanted, look for fbcon=map "
                "in cmdline.txt, or for a script that runs con2fbmap.")
    return ("the console is on this panel, which came first and got fb0. To keep it on HDMI, put "
            f"this in {config_txt.read().panels_file} above the panel's line:\n"
            "dtparam=drm_fb0_vc4")


def _client(panel: Panel, program: str) -> str:
    if panel.has("newhaven,no-desktop"):
        return f"{program} has the panel, so drawing on its framebuffer has no effect."
    return (f"{program} has the panel. If that is a desktop that should leave it alone, put this "
            f"in {config_txt.read().panels_file} below the panel's dtoverlay line:\n"
            "dtparam=nodesktop")


def findings(panel: Panel) -> list[str]:
    found = [_console(panel)] if _has_console(panel) else []
    if program := panel.kms_client():
        found.append(_client(panel, program))
    return [f"{panel.name}: {text}" for text in found]
