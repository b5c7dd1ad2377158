# SPDX-License-Identifier: MIT
"""Which panels to lend. One that shares a pin with another can be lent only together with it."""

from __future__ import annotations

from pathlib import Path

from .. import gpio, host, panels
from ..devices import Device, Panel
from ..panels import PanelError
from . import record, supplies

ALL = "all"


def _find_panels() -> list[Panel]:
    """Return the panels that the driver has, and those that are lent."""
    found = [Panel(folder.resolve()) for bus in panels.BUSES
             for folder in sorted(Path("/sys/bus", bus, "devices").glob("*"))
             if Device(folder).is_panel]
    return [panel for panel in found if panel.is_bound or record.is_lent(panel)]


def _find_shared_pins(panel: Panel, others: list[Panel]) -> list[str]:
    """Return a phrase such as "GPIO 24 with spi0.1" for each pin that another panel has too."""
    def list_lines(panel: Panel) -> set[gpio.Line]:
        return {*gpio.find_lines(panel), *(each.line for each in supplies.find_supplies([panel]))}

    return [f"{line} with {other.name}" for other in others if other.name != panel.name
            for line in sorted(list_lines(panel) & list_lines(other))]


def name_cure(panel: Panel) -> str:
    """Return the command that gives a panel and its pins back to the driver."""
    name = ALL if _find_shared_pins(panel, _find_panels()) else panel.name
    return f"sudo nhd-oled-lend -d {name} true"


def choose_panels(which: str) -> list[Panel]:
    """Return the panels that the option -d means. At boot, wait until udev has loaded them."""
    host.command("udevadm", "settle", "--timeout=30")
    panels.wait_for_probes()
    present = _find_panels()
    if not present:
        raise PanelError("There is no panel. 'sudo nhd-oled-check' says why.")
    if which == ALL:
        return present

    chosen = [panel for panel in present if which in ("", panel.name)
              or Path(which).resolve() == Path("/dev", panel.framebuffer or panel.name)]
    if len(chosen) != 1:
        cause = f"There is no panel {which}" if which else "There are several panels"
        raise PanelError(f"{cause}. Give -d with one of these: "
                         f"{', '.join(panel.name for panel in present)}, {ALL}.")
    if shared := _find_shared_pins(chosen[0], present):
        raise PanelError(f"{chosen[0].name} shares {' and '.join(shared)}. To lend the panels "
                         f"together, give -d {ALL}.")
    return chosen
