# SPDX-License-Identifier: MIT
"""A panel or a touch sensor, as sysfs and the device tree describe it"""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from . import host

FULL = 256  # the most brightness

# The folder of a node for which the kernel has made no device. No file can lie below it.
NO_FOLDER = Path(os.devnull)

_SENSORS = Path("/sys/bus/i2c/drivers/ft5426")


@dataclass(frozen=True)
class Device:
    """Its node is found through its folder, unless it is given. A container hides all nodes."""
    folder: Path  # of its SPI, I2C or platform device
    given_node: Path | None = None

    @property
    def node(self) -> Path:
        return self.given_node or self.folder / "of_node"

    @property
    def name(self) -> str:
        """Return the device's name, such as spi0.0, or else the node's path in the tree."""
        if self.folder == NO_FOLDER:
            return str(self.node.relative_to(host.TREE))
        return self.folder.name

    @property
    def model(self) -> str:
        """Return the compatible string without "newhaven,", or "" for another maker's device."""
        found = re.search("^OF_COMPATIBLE_0=(.*)", self.read("uevent"), re.M)
        compatible = found[1] if found else host.first_string(self.node / "compatible")
        maker, _, model = compatible.partition(",")
        return model if maker == "newhaven" else ""

    @property
    def is_sensor(self) -> bool:
        return self.model.endswith("-ctp")

    @property
    def is_panel(self) -> bool:
        return self.model.startswith("nhd-") and not self.is_sensor

    @cached_property
    def driver(self) -> str:
        """Return the name of the driver that has the device, or ""."""
        try:
            return os.path.basename(os.readlink(self.folder / "driver"))
        except OSError:
            return ""

    @property
    def is_bound(self) -> bool:
        """Tell whether our driver's probe has ended. A panel's makes the file "shift" last."""
        return self.driver == _SENSORS.name if self.is_sensor else (self.folder / "shift").exists()

    def read(self, name: str) -> str:
        """Return the text of a file in its folder, or ""."""
        return host.read(self.folder / name).decode(errors="replace").strip()

    def write(self, name: str, value: object) -> None:
        """Write a file in its folder, without O_CREAT, so that one that has gone gives ENOENT."""
        with open(os.open(self.folder / name, os.O_WRONLY), "w") as file:
            file.write(str(value))

    def child(self, pattern: str) -> str:
        """Return the name of a device below this one, such as fb1, or ""."""
        return next((path.name for path in self.folder.glob(pattern)), "")

    def has(self, name: str) -> bool:
        """Tell whether its node has a property."""
        return (self.node / name).exists()

    def cells(self, name: str) -> list[int]:
        """Return the numbers in a property of its node. A missing one has none."""
        value = host.read(self.node / name)
        return [int.from_bytes(value[at:at + 4], "big", signed=True)
                for at in range(0, len(value), 4)]

    def number(self, name: str, default: int = 0) -> int:
        return [*self.cells(name), default][0]

    def lies_on(self, panel: Panel) -> bool:
        """Tell whether this is the panel's sensor: by the node's link, or else by the models."""
        if self.has("newhaven,display"):
            return self.cells("newhaven,display") == panel.cells("phandle")
        return self.model == f"{panel.model}-ctp"


class Panel(Device):
    @cached_property
    def glass(self) -> dict[str, int]:
        """Return what the driver says of the glass and its controller, by the files' names."""
        return {file.name: int(file.read_text()) for file in self.folder.glob("glass/*")}

    @property
    def is_grey(self) -> bool:
        return self.glass["column_pixels"] > 1

    @property
    def column_segments(self) -> int:
        """Return how many segments one column address of the controller has."""
        return self.glass["column_pixels"] * self.glass.get("segments", 1)

    @property
    def binding(self) -> int:
        """Return a number that each probe changes. Raise OSError if the driver has let go."""
        return (self.folder / "shift").stat().st_ino

    @property
    def backlight(self) -> Path:
        return Path("/sys/class/backlight", self.name)

    @property
    def brightness(self) -> int:
        """Return the user's brightness."""
        return int(self.read(f"backlight/{self.name}/brightness") or FULL)

    def explain_darkness(self) -> str:
        """Return a sentence for the user if their brightness is 0, and otherwise ""."""
        return "" if self.brightness else (
            f"{self.name} stays dark, because its brightness is 0. To light it, run: "
            f"echo {FULL} >{self.backlight}/brightness")

    @property
    def is_blanked(self) -> bool:
        """Tell whether its connector is turned off. One that has shown nothing yet has no mode."""
        return any((host.read(connector / "enabled"), host.read(connector / "dpms"))
                   == (b"enabled\n", b"Off\n") for connector in self.folder.glob("drm/card*/card*"))

    @property
    def framebuffer(self) -> str:
        """Return its framebuffer's name in the kernel, such as fb1, or ""."""
        return self.child("graphics/fb*")

    @property
    def debug_folder(self) -> Path:
        return Path("/sys/kernel/debug/dri", self.child("drm/card*").removeprefix("card"))

    def kms_client(self) -> str:
        """Name the program that is the DRM master, and so hides the framebuffer. It needs root."""
        clients = host.read(self.debug_folder / "clients").decode(errors="replace")
        master = re.search(r"^ *(.+?) +\d+ +\d+ +y ", clients, re.M)
        return master[1] if master else ""

    def chip_selects(self) -> list[int | None]:
        """Return the GPIO of each chip select of its SPI bus, or None for a line of the host's own.

        An entry of cs-gpios is a GPIO in three cells, or a lone 0 for such a line.
        """
        cells, found = self.cells("../cs-gpios"), []
        while cells:
            found.append(cells[1] if cells[0] and cells[1:] else None)
            del cells[:3 if cells[0] else 1]
        return found

    def sensors(self) -> list[Path]:
        """Return the event devices of the touch sensors on this glass."""
        return [Path("/dev/input", event.name) for event in _SENSORS.glob("*/input/*/event*")
                if Device(event.parents[2]).lies_on(self)]
