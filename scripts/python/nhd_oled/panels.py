# SPDX-License-Identifier: MIT
"""Finding panels. All that this needs is a readable /sys, and a device node under any name."""

from __future__ import annotations

import os
import re
import stat
import time
from itertools import chain
from pathlib import Path

from . import host
from .devices import Device, Panel

PATIENCE_S = 5
BUSES = ("spi", "i2c", "platform")
_DRIVERS = "ssd13[2-9][0-9]"  # the kernel's own are called ssd130x


class PanelError(Exception):
    """Something that the user can put right. The message says how."""


class NoPanel(PanelError):
    pass


class NotAllowed(PanelError):
    pass


def is_ours(node: Path) -> bool:
    """Tell whether a device tree node is a panel or a sensor, and not one of Newhaven's LCDs."""
    return (host.first_string(node / "compatible").startswith("newhaven,nhd-")
            and any((node / name).exists() for name in ("reg", "data-gpios")))


def _number(node: Path) -> str:
    """Return a character device's number as sysfs spells it, or ""."""
    try:
        status = node.stat()
    except OSError:
        return ""
    is_device = stat.S_ISCHR(status.st_mode)
    return f"{os.major(status.st_rdev)}:{os.minor(status.st_rdev)}" if is_device else ""


def _framebuffer_number(panel: Panel) -> str:
    return panel.read(f"graphics/{panel.framebuffer}/dev")


def _find_node(panel: Panel) -> Path | None:
    """Search /dev and / for the framebuffer's node, which a container may give any name."""
    below_dev = (Path(folder, name) for folder, _, names in os.walk("/dev") for name in names)
    nodes = chain([Path("/dev", panel.framebuffer)], below_dev, Path("/").glob("*"))
    number = _framebuffer_number(panel)
    return next((node for node in nodes if _number(node) == number), None) if number else None


def read_facts(panel: Panel) -> None:
    """Make the panel keep what its driver says, all from one probe, or else raise NoPanel.

    The files vanish while the driver binds again. This is also where old drivers are refused.
    """
    try:
        binding = panel.binding
        is_new = bool(panel.glass) and (panel.folder / "left").exists()
        is_whole = bool(panel.driver) and binding == panel.binding
    except OSError:
        is_whole = False
    if not is_whole:
        raise NoPanel(f"The driver has let go of the panel {panel.name}.")
    if not is_new:
        raise PanelError("The drivers that are loaded are older than this program: upgrade them, "
                         "and reboot.")


def present() -> list[Panel]:
    """Return the panels whose probe has ended, in the order of their names."""
    folders = [file.parent.resolve() for bus in BUSES
               for file in Path("/sys/bus", bus, "drivers").glob(f"{_DRIVERS}/*/shift")]
    return sorted(map(Panel, folders), key=lambda panel: panel.name)


def is_expected(name: str = "") -> bool:
    """Tell whether this panel, or any, has an overlay, though its driver may be yet to probe."""
    made = [folder.name for bus in BUSES for folder in Path("/sys/bus", bus, "devices").glob("*")
            if Device(folder).is_panel]
    if name in made or (made and not name):
        return True
    # The driver of the bus itself may be late too.
    bus = re.split("[.-]", name)[0]
    if name and any(map(os.path.exists, (f"/sys/class/spi_master/{bus}",
                                         f"/sys/bus/i2c/devices/i2c-{bus}"))):
        return False
    return len(made) < sum(is_ours(file.parent) and not host.first_string(file).endswith("-ctp")
                           for file in host.TREE.rglob("compatible"))


def wait_for_probes() -> None:
    """Wait a few seconds at most for each probe that has begun. A device then has its link."""
    deadline = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline and any(
            Device(folder).is_panel and not Device(folder).is_bound for bus in BUSES
            for folder in Path("/sys/bus", bus, "drivers").glob(f"{_DRIVERS}/*/")):
        time.sleep(0.1)


def _name_in(which: str) -> str:
    """Return the panel's name, given that name or udev's link, which a container may lack."""
    found = re.fullmatch(r"/dev/nhd-oled/([\w.@:-]+)-fb|([\w.@:-]+)", which)
    return found[1] or found[2] if found else ""


def _choose(which: str) -> tuple[Panel, Path]:
    panels, number = present(), _number(Path(which))
    if not panels:
        raise NoPanel("There is no panel: add its dtoverlay line to config.txt, and reboot. "
                      "If the line is there, 'sudo nhd-oled-check' says what is wrong.")
    choices = " or ".join(f'"/dev/nhd-oled/{panel.name}-fb"' for panel in panels)
    if number or which not in ("", "/dev/nhd-oled/fb"):
        panels = [panel for panel in panels if (
            _framebuffer_number(panel) == number if number else panel.name == _name_in(which))]
        if not panels:
            raise NoPanel(f"{which} is no panel's framebuffer: pass path={choices}.")
    usable = [(panel, node) for panel in panels
              if (node := Path(which) if number else _find_node(panel))]
    if len(usable) > 1:
        raise PanelError(f"There are several panels: pass path={choices}.")
    if not usable:
        raise NoPanel(f"The panel {panels[0].name} has no framebuffer in /dev. Give a container "
                      "one with --device=/dev/nhd-oled/fb.")
    return usable[0]


def _is_ready(node: Path) -> bool:
    """Tell whether udev has given a node its group, which it does just after the node is made."""
    try:
        return os.access(node, os.W_OK) or node.stat().st_gid != 0
    except FileNotFoundError:
        return False


def find(which: str = "") -> tuple[Panel, Path]:
    """Return a panel and its framebuffer's node, given either, or nothing if there is one panel.

    A panel that is still probing gets a few seconds.
    """
    deadline = time.monotonic() + PATIENCE_S
    while True:
        is_late = time.monotonic() > deadline
        try:
            panel, node = _choose(which)
            if is_late or _is_ready(node):
                read_facts(panel)
                return panel, node
        except NoPanel:
            if is_late or _number(Path(which)) or not is_expected(_name_in(which)):
                raise
        time.sleep(0.2)
