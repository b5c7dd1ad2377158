# SPDX-License-Identifier: MIT
"""Powering lent panels whose supplies are switched by vdd_pin, vcc_pin or shdn_pin

A regulator goes off when the panel's driver lets go, and user space cannot turn it on. So the
lender takes the pin from the regulator's driver and holds it high. The order and the times are
those of the panel's driver.
"""

from __future__ import annotations

import time
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from .. import gpio
from ..devices import Device, Panel
from . import binding, spidev

_POWER_UP_S, _DISCHARGE_S = 0.3, 0.1


class Supply(NamedTuple):
    regulator: Device
    line: gpio.Line


def find_supplies(panels: list[Panel], names: tuple[str, ...] = ("vdd", "vcc")) -> list[Supply]:
    """Return the regulators that the overlays made for these panels. No other device uses them."""
    wanted = [panel.cells(f"{name}-supply") for panel in panels for name in names]
    regulators = map(Device, Path("/sys/bus/platform/devices").glob("*oled-v[cd][cd]*"))
    return [Supply(regulator, line) for regulator in regulators
            if regulator.cells("phandle") in wanted for line in gpio.find_lines(regulator, "gpio")]


def _set_lines(panels: list[Panel], name: str, is_active: bool) -> None:
    """Set a line of each panel, and leave it free."""
    for panel in panels:
        for line in gpio.find_lines(panel, f"{name}-gpios"):
            line.drive(is_active).close()


def _hold_on(supplies: list[Supply], held: ExitStack) -> None:
    for regulator, line in supplies:
        binding.unbind(regulator)
        held.enter_context(line.drive(True))


def switch_on(panels: list[Panel], held: ExitStack) -> None:
    """Power the panels, and end their reset. The supplies' pins are held until "held" closes."""
    if logic := find_supplies(panels, ("vdd",)):
        _hold_on(logic, held)
        time.sleep(_POWER_UP_S)
    _set_lines(panels, "reset", False)
    _hold_on(find_supplies(panels, ("vcc",)), held)
    _set_lines(panels, "shutdown", False)
    # The kernel binds spidev only if each supply has a driver. This one does nothing.
    for supply in find_supplies([panel for panel in panels if spidev.is_on_spi(panel)]):
        binding.bind(supply.regulator, "simple-pm-bus")


def darken(panels: list[Panel]) -> None:
    """Reset the panels that are about to lose a supply, since the program may have left them lit.
    """
    _set_lines([panel for panel in panels if find_supplies([panel])], "reset", True)


def give_back(panels: list[Panel]) -> None:
    """Give each pin to its regulator again, which turns the supply off."""
    for name in ("vcc", "vdd"):
        for supply in find_supplies(panels, (name,)):
            binding.unbind(supply.regulator)
            binding.bind(supply.regulator)
            time.sleep(_DISCHARGE_S)
