# SPDX-License-Identifier: MIT
"""The pins that the kernel holds for a panel, and what to tell a program that wants one"""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from . import config_txt, host
from .devices import Device, Panel
from .messages import LEND

I2C_DEVICES = Path("/sys/bus/i2c/devices")

# The clock and the data line that goes out, of the buses that every Raspberry Pi has on its header
_SPI_PINS = {"spi0": (10, 11), "spi1": (20, 21)}
_I2C_PINS = {"1": (2, 3)}
# The first chip select of those SPI buses, by which a Pi is told from another board
_FIRST_SELECTS = ([8], [18])

_ON_THE_BUS = "on the bus"  # nhd-oled-lend frees these pins, but not a sensor's.
# By the property: what the pin is, the parameter that moves it, and the one that does without it
_OF_A_PANEL = {"dc-gpios": ("the D/C pin", "dc_pin", ""),
               "reset-gpios": ("the reset pin", "reset_pin", "noreset"),
               "shutdown-gpios": ("the shutdown pin", "shdn_pin", ""),
               "te-gpios": ("the FR pin", "te_pin", "")}


class HeldPin(NamedTuple):
    panel: str
    role: str
    mover: str = ""  # the parameter that moves it, which a bus's pin lacks
    remover: str = ""

    def explain(self, number: int) -> str:
        fact = f"GPIO {number} is {self.role} of {self.panel}, so the program cannot use it."
        if not self.mover:
            return f"{fact} {LEND}" if self.role == _ON_THE_BUS else fact
        place = f"in {config_txt.read().panels_file} below the panel's line, and reboot"
        if not self.remover:
            return (f"{fact} To free it, move that wire to another GPIO. Then put "
                    f"dtparam={self.mover}=NUMBER {place}.")
        return (f"{fact} If the panel has a wire there, move it, and give its new GPIO as "
                f"{self.mover}. If not, put this {place}:\ndtparam={self.remover}")


def _list_pins(device: Device, name: str) -> list[int]:
    """Return the pins in a property whose entries have a controller, a pin and flags."""
    cells = device.cells(name)
    return [] if len(cells) % 3 else cells[1::3]


def _list_bus_pins(device: Device) -> list[int]:
    if device.name.startswith("spi"):
        is_pi = Panel(device.folder).chip_selects()[:1] in _FIRST_SELECTS
        return [*_SPI_PINS.get(device.name.partition(".")[0], ())] if is_pi else []
    return [*_I2C_PINS.get(device.name.partition("-")[0], ()),
            *(pin for name in ("data", "wr", "enable", "cs")
              for pin in _list_pins(device, f"{name}-gpios"))]


def find_held_pins(panel: Panel) -> dict[int, HeldPin]:
    found: dict[int, HeldPin] = {}

    def add(numbers: list[int], *description: str) -> None:
        found.update(dict.fromkeys(numbers, HeldPin(panel.name, *description)))

    for sensor in map(Device, I2C_DEVICES.glob("*")):
        if sensor.is_sensor and sensor.lies_on(panel):
            add(_list_bus_pins(sensor), "on the touch bus")
            add(sensor.cells("interrupts")[:1], "the touch interrupt", "int_pin", "poll")
            add(_list_pins(sensor, "reset-gpios"), "the touch reset pin", "touch_reset_pin",
                "touch_noreset")
    for supply in "vdd", "vcc":
        for node in host.TREE.glob(f"oled-{supply}@*") if panel.has(f"{supply}-supply") else ():
            switch = Device(node, node)
            if switch.cells("phandle") == panel.cells(f"{supply}-supply"):
                add(_list_pins(switch, "gpio"), "the supply switch", f"{supply}_pin")
    add(_list_bus_pins(panel), _ON_THE_BUS)
    for name, description in _OF_A_PANEL.items():
        add(_list_pins(panel, name), *description)
    return found
