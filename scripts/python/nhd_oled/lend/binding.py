# SPDX-License-Identifier: MIT
"""Moving a device from one driver to another"""

from ..devices import Device


def _override(device: Device, driver: str) -> None:
    """Let only this driver take the device, or with "" its usual one. I2C has no such file."""
    if (device.folder / "driver_override").exists():
        device.write("driver_override", f"{driver}\n")


def unbind(device: Device) -> None:
    """Leave the device without a driver, even when the kernel next offers it to them."""
    if (device.folder / "driver").exists():
        device.write("driver/unbind", device.name)
    _override(device, "none")


def bind(device: Device, driver: str = "") -> None:
    """Offer the device to this driver, or to its usual one."""
    _override(device, driver)
    device.write("subsystem/drivers_probe", device.name)
