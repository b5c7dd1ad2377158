# SPDX-License-Identifier: MIT
"""The panels and sensors in the device tree, and what the kernel says of them"""

from __future__ import annotations

from pathlib import Path

from .. import panels
from ..devices import NO_FOLDER, Device, Panel
from ..host import TREE, command


def find_folders() -> dict[Path, Path]:
    """Return the sysfs folder of each device of any maker, by its node."""
    return {link.resolve(): link.parent.resolve() for bus in panels.BUSES
            for link in Path("/sys/bus", bus, "devices").glob("*/of_node")}


def find_devices() -> list[Device]:
    """Return each panel and sensor in the tree, whether or not the kernel has made its device."""
    panels.wait_for_probes()
    folders = find_folders()
    devices = [Device(folders.get(path.parent, NO_FOLDER), path.parent)
               for path in sorted(TREE.rglob("compatible")) if panels.is_ours(path.parent)]
    return [each if each.is_sensor else Panel(each.folder, each.node) for each in devices]


def read_log(device: Device) -> list[str]:
    """Return the kernel's messages about a device."""
    return [line.partition(f" {device.name}: ")[2] for line in command("dmesg").splitlines()
            if f" {device.name}: " in line]


def is_working(device: Device) -> bool:
    """Tell whether the driver says that all is well. For a sensor, the driver asks the chip."""
    return device.read("state") in ("on", "asleep", "ok")
