# SPDX-License-Identifier: GPL-2.0-only
"""Debian's Python and luma on the board, with the product installed

Their files are in the guest's memory and not on 9p, so time is counted here.
"""

from __future__ import annotations

import ast
import os
import shlex
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator, Sequence

from . import build, debian, kernels
from .board import Board
from .host import RigError, cached, run
from .modules import Fitting
from .userland import Userland

VIDEO_GROUP, INPUT_GROUP = 44, 101

_PACKAGES = ["python3-luma.oled", "python3-evdev", "python3-libfdt", "python3-pyudev", "udev",
             "libc-bin", "dash", "coreutils"]
_CHECKS_PACKAGES = ["python3", "python3-libfdt", "python3-smbus2", "kmod", "util-linux", "dash",
                    "coreutils", "diffutils"]
_UNNEEDED = ["usr/share", "usr/lib/*/gconv", "usr/lib/*/perl*"]
_START = f"""set -e
tar -xf /tmp/files.tar -C /mnt
for folder in dev proc sys tmp; do mkdir -p /mnt/$folder; mount --rbind /$folder /mnt/$folder; done
chmod 1777 /tmp
mkdir -p /mnt/run
chroot /mnt /sbin/ldconfig
printf 'root:x:0:\\ntty:x:5:\\nvideo:x:{VIDEO_GROUP}:\\ninput:x:{INPUT_GROUP}:\\n' >/mnt/etc/group
"""
_UDEV = ("/lib/systemd/systemd-udevd --daemon >/dev/null 2>&1; "
         "udevadm trigger -c add -s spi -s i2c -s platform -s graphics -s input -s backlight")

# It answers each line of Python with a line that holds the value, or else the exception.
_PROMPT = """
import ast, sys, traceback
requests, answers, names = open(sys.argv[1]), open(sys.argv[2], "w", buffering=1), {}
for request in requests:
    try:
        *statements, last = ast.parse(ast.literal_eval(request)).body
        has_value = isinstance(last, ast.Expr)
        exec(compile(ast.Module(statements + [last][has_value:], []), "", "exec"), names)
        value = eval(compile(ast.Expression(last.value), "", "eval"), names) if has_value else None
        print((None, value), file=answers)
    except Exception:
        print((traceback.format_exc(), None), file=answers)
"""


def _files(name: str, packages: Sequence[str], suite: str) -> Path:
    """Return an archive that the kernel unpacks below /mnt."""
    architecture = kernels.kernel().architecture.debian

    def fill(folder: Path) -> None:
        root = folder / "mnt"
        debian.merge_usr(root)
        debian.archive(architecture, suite).unpack(packages, root, dependencies=True)
        for unneeded in (path for pattern in _UNNEEDED for path in list(root.glob(pattern))):
            shutil.rmtree(unneeded)
        debian.compile_python(root.glob("usr/lib/python3*"), suite)
        run("sh", "-c", "find mnt | cpio --quiet -o -H newc -R 0:0 >files", cwd=folder)
        shutil.rmtree(root)

    return cached(f"{name}-{suite}-{architecture}", f"Fetching packages: {name} ({architecture})",
                  fill, (packages, _UNNEEDED)) / "files"


@contextmanager
def make_initramfs(name: str, packages: Sequence[str], suite: str) -> Iterator[Path]:
    """Yield the board's own initramfs, with Debian's packages added below /mnt."""
    with tempfile.NamedTemporaryFile() as both:
        for archive in (build.initramfs(kernels.kernel()), _files(name, packages, suite)):
            both.write(archive.read_bytes())
        both.flush()
        yield Path(both.name)


class CheckBoard(Userland):
    """A board with nhd-oled-check and the programs that it runs, but without luma"""

    def __init__(self, fittings: Sequence[Fitting | str], **options: Any) -> None:
        with make_initramfs("checker", _CHECKS_PACKAGES, debian.DEBIAN_13) as initramfs:
            self._boot(fittings, None, initramfs=initramfs, **options)
        self.install()


class PythonBoard(Board):
    def __init__(self, fittings: Sequence[Fitting | str], suite: str = debian.DEBIAN_13,
                 extras: Sequence[str] = (), **options: Any) -> None:
        """The extras are further packages, which come without their files in /usr/share."""
        name = "-".join(["python", *extras[:1]])
        with make_initramfs(name, [*_PACKAGES, *extras], suite) as initramfs:
            super().__init__(fittings, initramfs=initramfs, **options)
        self.guest.put("/tmp/files.tar", build.installed_files())
        self.guest.run(_START)

    def _run_udev(self, command: str) -> None:
        self.guest.run(f"SYSTEMD_IGNORE_CHROOT=1 chroot /mnt /bin/sh -c {shlex.quote(command)}")

    def start_udev(self) -> None:
        self._run_udev(_UDEV)
        self.settle()

    def settle(self) -> None:
        """Wait until udev has named new devices, and given them to their groups."""
        self._run_udev("udevadm settle")


class PythonError(RigError):
    """An exception in the guest. The message is its traceback."""


class Python:
    """An interpreter in the guest, as root or as a user in the given groups"""

    def __init__(self, board: PythonBoard, groups: Sequence[int] | None = None) -> None:
        self._guest = board.guest
        folder = self._guest.run("mktemp -d")
        self._pid = self._guest.run(
            f"cd {folder}; mkfifo requests answers; chroot /mnt /usr/bin/python3 -c "
            f"{shlex.quote(_PROMPT)} $PWD/requests $PWD/answers >/dev/console 2>&1 & echo $!")
        self._requests = self._guest.open(f"{folder}/requests", os.O_WRONLY | os.O_CLOEXEC)
        self._answers = self._guest.open(f"{folder}/answers", os.O_RDONLY | os.O_CLOEXEC)
        if groups is not None:
            self(f"import os; os.setgroups({list(groups)}); os.setgid(1000); os.setuid(1000)")

    def __call__(self, code: str) -> Any:
        """Run some statements, and return the value of the last, which must be a literal."""
        self._guest.write(self._requests, f"{code!r}\n".encode())
        answer = b""
        while not answer.endswith(b"\n"):
            if not (part := self._guest.read(self._answers, 1 << 16)):
                raise RigError("Python has ended:\n" + "\n".join(self._guest.new_warnings()))
            answer += part
        failure, value = ast.literal_eval(answer.decode())
        if failure:
            raise PythonError(failure)
        return value

    def __enter__(self) -> Python:
        return self

    def __exit__(self, *_: object) -> None:
        """Let the interpreter end as a program does, with its exit handlers."""
        self._guest.close_file(self._requests)
        self._guest.run(f"while grep -qs '^State:.[^Z]' /proc/{self._pid}/status; "
                        "do sleep 0.1; done")
        self._guest.close_file(self._answers)
