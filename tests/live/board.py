# SPDX-License-Identifier: GPL-2.0-only
"""The virtual board as a user's program finds it: with Debian, the product and udev"""

import shutil
import sys
import tempfile
from pathlib import Path
from typing import Sequence

from rig import build, kernels
from rig.host import RigError, step
from rig.userland import Userland

from . import root, wiring

# What the kernel, its modules and the record leave of the board's memory, with some to spare
_ROOM_BYTES = 500 << 20
# The usual tmpfs would take only half of that, and the pool for DMA some more.
_ALL_MEMORY = ["rootfstype=ramfs", "cma=0"]


class ProgramBoard(Userland):
    """In real time, what a program has drawn by some moment depends on how busy the host is.

    Counted time repeats exactly, but cannot wait for the host's files. So they go into memory.
    """

    def __init__(self, overlay: str, packages: Sequence[str], counted: bool) -> None:
        fittings, self.root = wiring.fittings(overlay), root.folder(packages)
        if counted and root.room_to_unpack(root.archive(self.root)) > _ROOM_BYTES:
            print("These packages do not fit in the board's memory. It runs in real time instead, "
                  "so its timing varies.", file=sys.stderr)
            counted = False
        with step("Booting the virtual board"), tempfile.NamedTemporaryFile() as both:
            if counted:
                for part in (build.initramfs(kernels.kernel()), root.archive(self.root)):
                    with open(part, "rb") as file:
                        shutil.copyfileobj(file, both)
                both.flush()
                self._boot(fittings, None, initramfs=Path(both.name), arguments=_ALL_MEMORY)
            else:
                self._boot(fittings, self.root)
        try:
            self._prepare()
        except BaseException:
            self.guest.close()
            raise

    def _prepare(self) -> None:
        self.install()
        # List the libraries, as a package's script would. pyudev finds libudev by that list.
        self.run("ldconfig -X")
        self.start_udev()
        for module in self.modules:
            if not self.is_bound(module.sysfs):
                causes = self.take_warnings(module.device) or ["its driver did not take it"]
                raise RigError(f"OVERLAY: {module.line} does not work: {causes[0].split(': ')[-1]}")

    def forget(self) -> None:
        """The models remember everything, for the tests' sake, and a program may run for days."""
        for module in self.modules:
            del module.display.transfers[:], module.display.reset_edges[:], module.chip.history[:]
            if module.sensor:
                del module.sensor.transfers[:]
