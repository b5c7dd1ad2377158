# SPDX-License-Identifier: MIT
"""Having DKMS build and remove the drivers. A kernel that gets none must not stop apt."""

from __future__ import annotations

import os
import subprocess
from contextlib import suppress
from pathlib import Path

from .. import host
from . import InstallError, headers

# DKMS takes the source from here. Its usual place, /usr/src, is where users put their clones.
_SOURCE_OPTION = ["--sourcetree", str(host.SHARE / "dkms")]
_TREES = Path("/var/lib/dkms/nhd-oled")
# dkms.conf makes DKMS's own hook skip the kernels that are named here.
_UNSUPPORTED = Path("/var/lib/nhd-oled/unsupported")


def kernels() -> list[str]:
    """List the kernels to build for. A removed kernel can leave a folder that has no modules."""
    releases = sorted(tree.parent.name for tree in headers.MODULES.glob("*/kernel"))
    # Leave out Volumio's kernels for other models of Pi, whose source it does not fetch.
    if host.is_volumio() and os.uname().release in releases:
        return [release for release in releases
                if release == os.uname().release or (headers.MODULES / release / "build").exists()]
    return releases


def _find_versions() -> dict[str, Path]:
    """Return each version of nhd-oled that DKMS has, with the folder of its source."""
    return {tree.name: (tree / "source").resolve() for tree in sorted(_TREES.glob("[0-9]*"))
            if (tree / "source").is_symlink()}


def check_room(ours: Path) -> None:
    """Raise an error if DKMS has these drivers from a source that is not in the folder "ours"."""
    for version, source in _find_versions().items():
        if not source.is_relative_to(ours.resolve()):
            raise InstallError(f"DKMS already has these drivers, from {source}. Install again "
                               f"after running: sudo dkms remove nhd-oled/{version} --all")


def add() -> None:
    subprocess.run(["dkms", "add", f"nhd-oled/{host.version()}", *_SOURCE_OPTION], check=True)


def build(release: str) -> str:
    """Build and install the drivers for one kernel. Return why that failed, or nothing."""
    if fault := headers.fault(release):
        return fault
    (_UNSUPPORTED / release).unlink(missing_ok=True)
    if not subprocess.run(["dkms", "install", f"nhd-oled/{host.version()}", "-k", release,
                           *_SOURCE_OPTION]).returncode:
        return ""
    _UNSUPPORTED.mkdir(parents=True, exist_ok=True)
    (_UNSUPPORTED / release).touch()
    log = host.read(_TREES / host.version() / "build/make.log").decode(errors="replace")
    return "\n".join([f"skipping Linux {release}, for which the drivers do not build.",
                      *(line for line in log.splitlines() if "nhd-oled needs" in line)])


def remove(ours: Path) -> None:
    """Take out of DKMS each version whose source is in the folder "ours"."""
    for version, source in _find_versions().items():
        if source.is_relative_to(ours.resolve()):
            subprocess.run(["dkms", "remove", f"nhd-oled/{version}", "--all"], check=True)
    for mark in _UNSUPPORTED.glob("*"):
        mark.unlink()
    with suppress(OSError):
        _UNSUPPORTED.rmdir()
        _UNSUPPORTED.parent.rmdir()
