# SPDX-License-Identifier: GPL-2.0-only
"""What root does with the panels of a running system"""

import struct
from pathlib import Path
from typing import Iterable, Self

from . import debug
from .modules import Module
from .wired import Wired

_FBIOPUT_CON2FBMAP = 0x4610

# What udev does at boot, and then a wait for the probes
_COLDPLUG = ("cat /sys/bus/spi/devices/*/modalias /sys/bus/i2c/devices/*/modalias "
             "/sys/bus/platform/devices/oled-*/modalias "
             "/sys/bus/platform/devices/parallel-*/modalias 2>/dev/null | "
             "sort -u | xargs -n 1 modprobe -q; modprobe evdev")


class System(Wired):
    _has_unbound = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            if failure is None:
                if self.guest.running and self.guest.kernel.name == "debug":
                    debug.keep_coverage(self.guest)
                    # A scan is slow, and shows little while the drivers still hold everything.
                    if self._has_unbound:
                        debug.look_for_leaks(self.guest)
                self.check()
        finally:
            self.guest.close()

    def probe(self, sysfs: str) -> bool:
        """Offer a device to the drivers, and tell whether one took it."""
        self.guest.put(f"{sysfs.partition('/devices/')[0]}/drivers_probe", Path(sysfs).name)
        return self.is_bound(sysfs)

    def load(self) -> None:
        self.guest.run(_COLDPLUG)

    def node(self, sysfs: str, pattern: str) -> str:
        """The name of a device's child in sysfs, such as its fb1 or card0."""
        return self.guest.run(f"cd {sysfs} && ls -d {pattern}").rpartition("/")[2]

    def is_bound(self, sysfs: str) -> bool:
        return b"DRIVER=" in self.guest.get(f"{sysfs}/uevent")

    def unbind(self, sysfs: str) -> None:
        self.guest.put(f"{sysfs}/driver/unbind", Path(sysfs).name)
        self._has_unbound = True

    def counters(self, module: Module) -> dict[str, int]:
        card = self.node(module.sysfs, "drm/card*").removeprefix("card")
        lines = self.guest.run(f"cd /sys/kernel/debug/dri/{card}/counters; grep . *").split()
        return {name: int(value) for name, value in (line.split(":") for line in lines)}

    def glass_facts(self, module: Module) -> dict[str, int]:
        lines = self.guest.run(f"cd {module.sysfs}/glass; grep . *").split()
        return {name: int(value) for name, value in (line.split(":") for line in lines)}

    def put_console_on(self, module: Module, terminals: Iterable[int] = (1,)) -> None:
        name = self.node(module.sysfs, "graphics/fb*")
        fd = self.guest.open(f"/dev/{name}")
        for terminal in terminals:
            self.guest.ioctl(fd, _FBIOPUT_CON2FBMAP, struct.pack("<II", terminal, int(name[2:])))
        self.guest.close_file(fd)

    def suspend(self) -> None:
        """Suspend every device, and resume at once."""
        self.guest.run("echo devices >/sys/power/pm_test; echo freeze >/sys/power/state")

    def set_brightness(self, module: Module, level: int) -> None:
        self.guest.put(f"/sys/class/backlight/{module.device}/brightness", level)
