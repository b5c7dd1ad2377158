# SPDX-License-Identifier: MIT
"""Giving a panel on SPI to spidev, and undoing what a program has set through it"""

from __future__ import annotations

import fcntl
import struct
from pathlib import Path
from typing import BinaryIO

from ..devices import NO_FOLDER, Device, Panel

_WRITE_BITS_PER_WORD, _WRITE_MAX_SPEED_HZ, _WRITE_MODE32 = 0x40016b03, 0x40046b04, 0x40046b05
# The device tree's names for the lowest bits of the mode
_MODE_BITS = ("spi-cpha", "spi-cpol", "spi-cs-high", "spi-lsb-first", "spi-3wire")


def is_on_spi(panel: Panel) -> bool:
    return panel.name.startswith("spi")


def name_node(panel: Panel) -> Path:
    return Path("/dev", panel.name.replace("spi", "spidev"))


def _set_up(file: BinaryIO, device: Device) -> None:
    """Set the mode, the word size and the speed that a node of the device tree gives."""
    mode = sum(device.has(name) << bit for bit, name in enumerate(_MODE_BITS))
    fcntl.ioctl(file, _WRITE_MODE32, struct.pack("I", mode))
    fcntl.ioctl(file, _WRITE_BITS_PER_WORD, bytes([8]))
    if hz := device.number("spi-max-frequency"):
        fcntl.ioctl(file, _WRITE_MAX_SPEED_HZ, struct.pack("I", hz))


def open_fresh(panel: Panel) -> BinaryIO:
    """Set the device up like the spidev that the overlay has disabled.

    The file must stay open, since spidev forgets the speed at its last close.
    """
    file = open(name_node(panel), "rb", buffering=0)
    _set_up(file, Device(NO_FOLDER, panel.node.resolve().with_name(
        f"spidev@{panel.number('reg'):x}")))
    return file


def restore(panel: Panel) -> None:
    """Set the panel's own mode and word size again. The kernel keeps both for the next driver."""
    if name_node(panel).exists():
        with open(name_node(panel), "rb", buffering=0) as file:
            _set_up(file, panel)
