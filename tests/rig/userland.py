# SPDX-License-Identifier: GPL-2.0-only
"""Debian 13's programs on the board, from unpacked packages that the guest mounts over 9p"""

from __future__ import annotations

import shlex
import time
from pathlib import Path
from typing import Any, Callable, Sequence

from models.ft5426 import Finger, report

from . import build, debian, kernels
from .board import Board
from .host import RigError, cached
from .modules import Fitting, Module

BASE = ["bash", "dash", "coreutils", "base-files", "diffutils"]
# udev and small tools, for the tests that share the root called "tools"
TOOLS = ["udev", "util-linux", "python3-minimal", "libdrm-tests", "fbset", "evtest"]
_ENVIRONMENT = ("PATH=/usr/sbin:/usr/bin:/usr/local/bin HOME=/root XDG_RUNTIME_DIR=/run/user "
                "SYSTEMD_IGNORE_CHROOT=1")
_SHARE = """set -e
modprobe -a virtio_pci 9pnet_virtio 9p overlay
mkdir /lower /upper
mount -t 9p -o trans=virtio,cache=loose,msize=512000,ro share /lower
mount -t tmpfs upper /upper
mkdir /upper/files /upper/work
mount -t overlay -o lowerdir=/lower,upperdir=/upper/files,workdir=/upper/work root /mnt
"""
_MOUNT = """set -e
mkdir /dev/shm /dev/pts
mount -t tmpfs shm /dev/shm
mount -t devpts pts /dev/pts
for folder in dev proc sys tmp; do mkdir -p /mnt/$folder; mount --rbind /$folder /mnt/$folder; done
cp -a /lib/modules /mnt/lib/
mkdir -p -m 700 /mnt/run/user
printf 'root:x:0:0::/root:/bin/sh\\n' >/mnt/etc/passwd
printf 'root:x:0:\\ntty:x:5:\\nvideo:x:44:\\ninput:x:101:\\n' >/mnt/etc/group
"""


def photograph() -> Path:
    """NASA's portrait of Eileen Collins, which is in the public domain"""
    root = debian.unpacked("photograph", debian.host_architecture(), ["python3-skimage"])
    return root / "usr/lib/python3/dist-packages/skimage/data/astronaut.png"


def files(name: str, packages: Sequence[str]) -> Path:
    """A cached root with these packages, and a shell"""
    architecture, suite = kernels.kernel().architecture.debian, debian.DEBIAN_13
    packages = [*BASE, *packages]

    def fill(root: Path) -> None:
        debian.merge_usr(root)
        debian.archive(architecture, suite).unpack(packages, root, dependencies=True)
        if "python3" in packages:
            debian.compile_python(root.glob("usr/lib/python3*"), suite)

    return cached(f"{name}-{suite}-{architecture}", f"Fetching packages: {name} ({architecture})",
                  fill, packages)


class Userland(Board):
    """A board that runs commands in a Debian root, which shares /tmp with the initramfs

    Time runs freely here, because 9p waits for the host.
    """

    def __init__(self, fittings: Sequence[Fitting | str], name: str, packages: Sequence[str],
                 **options: Any) -> None:
        self._boot(fittings, share=files(name, packages), **options)

    def _boot(self, fittings: Sequence[Fitting | str], share: Path | None, **options: Any) -> None:
        """With nothing to share, the initramfs has the files below /mnt, and time is counted."""
        super().__init__(fittings, real_time=bool(share), share=share, **options)
        if share:
            self.guest.run(_SHARE)
        self.guest.run(_MOUNT)

    def inside(self, command: str) -> str:
        return f"chroot /mnt /usr/bin/env {_ENVIRONMENT} /bin/sh -c {shlex.quote(command)}"

    def run(self, command: str) -> str:
        return self.guest.run(self.inside(command))

    def attempt(self, command: str) -> tuple[bool, str]:
        return self.guest.attempt(self.inside(command))

    def start(self, command: str) -> Program:
        return Program(self, self.inside(command))

    def weston(self, module: Module, option: str, client: str) -> Program:
        """Start weston on a panel, and then a client."""
        card = self.node(module.sysfs, "drm/card*")
        return self.start(
            "(until [ -S /run/user/oled ]; do sleep 0.2; done; "
            f"WAYLAND_DISPLAY=oled {client}) & exec weston --renderer=pixman "
            f"--drm-device={card} {option} --socket=oled")

    def fbi(self, device: str, picture: str) -> Program:
        """Start fbi on the first virtual terminal, and wait until it waits for a key."""
        program = self.start(f"exec fbi -d {device} -a -noverbose {picture} <>/dev/tty1")
        program.wait_until(lambda: self.guest.attempt(
            "grep -q 'select\\|poll' /proc/$(pidof fbi)/wchan")[0], "fbi")
        return program

    def install(self) -> None:
        """Add the product's scripts, udev rules and overlays."""
        self.guest.put("/tmp/files.tar", build.installed_files())
        self.guest.run("tar -xf /tmp/files.tar -C /mnt")

    def start_udev(self, replay: bool = True) -> None:
        """With replay, it also deals with the devices that are already there."""
        self.run("/lib/systemd/systemd-udevd --daemon --resolve-names=early >/dev/null 2>&1; "
                 + "udevadm trigger -c add -s spi -s i2c -s drm -s graphics -s input -s backlight; "
                 * replay + "udevadm settle")

    def boot_to(self, target: str | None, has_display_manager: bool) -> None:
        """Make the links by which systemd chooses what to start. None is Debian's own target."""
        self.guest.run("mkdir -p /mnt/etc/systemd/system; cd /mnt/etc/systemd/system; "
                       "rm -f default.target display-manager.service; touch lightdm.service"
                       + f"; ln -s /lib/systemd/system/{target} default.target" * bool(target)
                       + "; ln -s lightdm.service display-manager.service" * has_display_manager)

    def tap(self, module: Module, x: int, y: int) -> None:
        self.touch(module, report(Finger(0, x, y)))
        self.guest.sleep(0.05)
        self.touch(module, report())


class Program:
    """A command that runs in the background until the end of a with block"""

    def __init__(self, board: Userland, command: str) -> None:
        self._board, self._guest = board, board.guest
        self._log = self._guest.run("mktemp")
        self._pid = self._guest.run(f"setsid {command} >{self._log} 2>&1 & echo $!")
        self._is_alive = f"grep -qs '^State:.[^Z]' /proc/{self._pid}/status"

    def __enter__(self) -> Program:
        return self

    def __exit__(self, *_: object) -> None:
        self._guest.attempt(f"kill -- -{self._pid}; for i in $(seq 50); do "
                            f"{self._is_alive} || break; sleep 0.1; done; kill -9 -- -{self._pid}")

    @property
    def output(self) -> str:
        return self._guest.get(self._log).decode(errors="replace")

    def wait_until(self, condition: Callable[[], object], what: str) -> None:
        """Raise an error if the program ends first, or after three minutes."""
        deadline = time.monotonic() + 180
        while not condition():
            alive = self._guest.attempt(self._is_alive)[0]
            if time.monotonic() > deadline or not (alive or condition()):
                raise RigError(f"waited in vain for {what}; the program said:\n{self.output}")
            self._guest.sleep(0.2)

    def tap_until(self, module: Module, x: int, y: int, condition: Callable[[], object]) -> None:
        """Tap again and again, since the program may not be listening yet."""
        def is_felt() -> object:
            self._board.tap(module, x, y)
            return condition()

        self.wait_until(is_felt, "the tap to show")
