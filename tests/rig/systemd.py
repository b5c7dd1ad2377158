# SPDX-License-Identifier: GPL-2.0-only
"""Debian's systemd on the board, with the product installed

It is the first process of a namespace. So it can boot and shut down many times under one kernel,
and its files last from one boot to the next.
"""

from __future__ import annotations

import shlex
import time
from typing import Any, Callable, Sequence

from .debian import DEBIAN_13
from .host import RigError
from .modules import Fitting
from .python import make_initramfs
from .userland import BASE, Userland

USER = "pi"

_PACKAGES = ["systemd", "udev", "kmod", "mount", "util-linux", "python3", "python3-luma.oled",
             "python3-evdev", "python3-pyudev", "libc-bin"]
# These have nothing to do with a panel, and take the emulated processor long.
_MASKED = ("getty.target ldconfig.service tmp.mount systemd-hwdb-update.service "
           "systemd-journal-catalog-update.service systemd-tmpfiles-clean.timer "
           "modprobe@.service systemd-binfmt.service systemd-sysctl.service")
_PREPARE = f"""set -e
ldconfig
echo {'1' * 32} >/etc/machine-id
echo '{USER}:x:1000:1000::/tmp:/bin/sh' >>/etc/passwd
echo '{USER}:x:1000:' >>/etc/group
for unit in {_MASKED}; do ln -sf /dev/null /etc/systemd/system/$unit; done
"""
_START = ("mount --rbind /mnt /mnt; mount -t proc proc /mnt/proc; exec chroot /mnt /usr/bin/env "
          "container=board /usr/lib/systemd/systemd --unit=multi-user.target --show-status=no")
_UNLOAD = "rmmod $(grep -o '^ssd13[0-9][0-9] ' /proc/modules) ft5426 2>/dev/null; true"


class SystemdBoard(Userland):
    """udev loads the drivers at each boot. While systemd runs, commands run beside its services."""

    def __init__(self, fittings: Sequence[Fitting | str], **options: Any) -> None:
        self._init = ""
        with make_initramfs("init", [*BASE, *_PACKAGES], DEBIAN_13) as initramfs:
            self._boot(fittings, None, initramfs=initramfs, load=False, **options)
        self.install()
        self.run(_PREPARE)

    def inside(self, command: str) -> str:
        if not self._init:
            return super().inside(command)
        return (f"nsenter -t {self._init} -m -p "
                f"{super().inside(command).replace('SYSTEMD_IGNORE_CHROOT=1', '', 1)}")

    def wait_until(self, condition: Callable[[], object], what: str) -> None:
        deadline = time.monotonic() + 180
        while not condition():
            if time.monotonic() > deadline:
                raise RigError(f"waited in vain for {what}:\n{self.attempt('journalctl -n 40')[1]}")
            self.guest.sleep(0.2)

    def boot(self) -> None:
        self.guest.run(_UNLOAD)
        parent = self.guest.run(f"unshare -mpf sh -c {shlex.quote(_START)} >/tmp/boot.log 2>&1 & "
                                "echo $!")
        child = f"grep -ls '^PPid:.{parent}$' /proc/[0-9]*/status; true"
        self.wait_until(lambda: self.guest.run(child), "a first process")
        self._init = self.guest.run(child).split("/")[2]
        self.wait_until(lambda: self.guest.attempt(
            f"test -S /proc/{self._init}/root/mnt/run/systemd/private -o "
            f"-S /proc/{self._init}/root/run/systemd/private")[0], "systemd")
        self.attempt("systemctl is-system-running --wait")
        self.run("udevadm settle")

    def shut_down(self) -> None:
        """The kernel goes on running, with the drivers still bound."""
        init, self._init = self._init, ""
        self.guest.run(f"kill -{34 + 4} {init}")  # SIGRTMIN+4 asks for poweroff.target.
        self.wait_until(lambda: not self.guest.attempt(
            f"grep -qs '^State:.[^Z]' /proc/{init}/status")[0], "the shutdown")

    def power_off(self) -> None:
        self.shut_down()
        self.check()
        self.guest.run_to_the_end("poweroff -f")
        # Of what is on the console, only the kernel's lines have a time.
        self.take_warnings(r"^(?!\[ *\d+\.\d+\])|reboot: Power down")

    def state(self, unit: str) -> str:
        return self.attempt(f"systemctl is-active {shlex.quote(unit)}")[1].strip()
