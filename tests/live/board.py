# SPDX-License-Identifier: GPL-2.0-only
"""The virtual board as a user's program finds it: with Debian, the product and udev"""

import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from rig import build, fdt, kernels
from rig.host import RigError, step
from rig.userland import Userland

from . import controls, root, wiring
from .glass import Glass
from .project import SAMPLE, Project
from .setup import Setup

# What the kernel, its modules and the record leave of the board's memory, with some to spare
_ROOM_BYTES = 500 << 20
# The usual tmpfs would take only half of that, and the pool for DMA some more.
_ALL_MEMORY = ["rootfstype=ramfs", "cma=0"]
# Many programs' installers raise this from 4096, so as to send a frame in one message.
_LONG_MESSAGES = "spidev.bufsiz=65536"

_SUDO = """#!/bin/sh
# Everything on the virtual board runs as root already.
while [ "$1" = -E ] || [ "$1" = -H ] || [ "$1" = -n ]; do shift; done
exec env -- "$@"
"""
# Do what packages' scripts would. pyudev finds libudev by ldconfig's list, and requests cannot even
# be imported without the bundle of certificates.
_CONFIGURE = """set -e
ldconfig -X
echo 127.0.0.1 localhost >/etc/hosts
if [ -d /usr/share/ca-certificates ]; then
    mkdir -p /etc/ssl/certs
    cat /usr/share/ca-certificates/*/*.crt >/etc/ssl/certs/ca-certificates.crt
fi
"""
_LENT = "/tmp/lent"


class ProgramBoard(Userland):
    """In real time, what a program has drawn by some moment depends on how busy the host is.

    Counted time repeats exactly, but cannot wait for the host's files. So they go into memory.
    """

    def __init__(self, setup: Setup, project: Project, counted: bool) -> None:
        if setup.lend and project.path == SAMPLE.resolve():
            raise RigError("LEND needs a PROGRAM, since the sample draws through the drivers")
        overlays = wiring.read_overlays(setup.overlay)
        panels = [each for each in overlays if each.name not in controls.OVERLAYS]
        fittings = wiring.fittings(panels)
        self.controls = controls.list_controls(setup, overlays, fittings)
        self.is_lent = setup.lend
        self.root = root.folder([*setup.packages, *project.packages])
        if counted and root.room_to_unpack(root.archive(self.root)) > _ROOM_BYTES:
            print("These packages do not fit in the board's memory. It runs in real time instead, "
                  "so its timing varies.", file=sys.stderr)
            counted = False
        initramfs = build.initramfs(kernels.kernel(), controls.find_drivers(self.controls))
        with step("Booting the virtual board"), tempfile.NamedTemporaryFile() as both:
            if counted:
                for part in (initramfs, root.archive(self.root)):
                    with open(part, "rb") as file:
                        shutil.copyfileobj(file, both)
                both.flush()
                self._boot(fittings, None, initramfs=Path(both.name), edit=self._edit_tree,
                           arguments=[_LONG_MESSAGES, *_ALL_MEMORY])
            else:
                self._boot(fittings, self.root, initramfs=initramfs, edit=self._edit_tree,
                           arguments=[_LONG_MESSAGES])
        try:
            self._prepare()
        except BaseException:
            self.guest.close()
            raise

    def _edit_tree(self, tree: fdt.Node) -> None:
        """Make the header's pins gpiochip0, with a Pi's names and numbers, and add the controls."""
        for node in tree.walk():
            if node.name.partition("@")[0] in ("pl061", "gpio-keys"):
                node.properties["status"] = fdt.string("disabled")
        gpio = tree.labelled("gpio")
        gpio.properties["numbers-from-zero"] = b""
        gpio.properties["gpio-line-names"] = b"".join(fdt.string(f"GPIO{pin}")
                                                      for pin in controls.HEADER_PINS)
        tree.children += [control.make_node(gpio.cell("phandle")) for control in self.controls
                          if control.driver]

    def _prepare(self) -> None:
        self.take_warnings("Static allocation of GPIO base")
        self.install()
        self.guest.run("ip link set lo up; mkdir -p /mnt/usr/local/bin")
        self.guest.put("/mnt/usr/local/bin/sudo", _SUDO)
        self.run(f"{_CONFIGURE}chmod +x /usr/local/bin/sudo")
        controls.connect(self, self.controls)
        self.start_udev()
        for module in self.modules:
            if not self.is_bound(module.sysfs):
                causes = self.take_warnings(module.device) or ["its driver did not take it"]
                raise RigError(f"OVERLAY: {module.line} does not work: {causes[0].split(': ')[-1]}")
        self.glasses = [Glass(self, module) for module in self.modules]
        if self.is_lent:
            self._lend_panels()

    def _lend_panels(self) -> None:
        """Lend them for as long as the board runs, so that a picture outlasts its program."""
        loan = self.start(f"exec nhd-oled-lend -d all sh -c 'touch {_LENT}; exec sleep infinity'")
        try:
            loan.wait_until(lambda: self.guest.attempt(f"test -e {_LENT}")[0], "the loan")
        except RigError:
            raise RigError(f"LEND: {loan.output.strip()}") from None

    def finish_frames(self) -> None:
        """On a slow bus, what has been drawn takes seconds to reach the glass."""
        for module in self.modules:
            # The panel may be lent, or the program may have unbound the driver.
            with suppress(OSError):
                fd = self.guest.open(f"/dev/nhd-oled/{module.device}-fb", os.O_RDONLY)
                self.guest.fsync(fd)
                self.guest.close_file(fd)

    def forget(self) -> None:
        """The models remember everything, for the tests' sake, and a program may run for days."""
        for module in self.modules:
            del module.display.transfers[:], module.display.reset_edges[:], module.chip.history[:]
            if module.sensor:
                del module.sensor.transfers[:]
