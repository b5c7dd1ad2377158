# SPDX-License-Identifier: MIT
"""usage: python3 -m nhd_oled.install replace ROOT STAGE | remove ROOT

"make install" and "make uninstall" run this from the source.

replace   remove what is installed below ROOT, and copy there the files below STAGE
remove    remove what is installed below ROOT

If ROOT is /, the old drivers also leave DKMS, and the old overlays leave /boot.
"""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

from . import InstallError, dkms, files, initramfs, overlays, say, unlisted

_SYSTEM = Path("/")
_CARE = "nhd-oled-care.service"


def _find_installed(root: Path) -> files.Listing:
    return files.read_list(root) if (root / files.LIST).exists() else unlisted.find_files(root)


def _find_dkms_source() -> Path:
    """Return the folder in or below which the installed release has its source for DKMS."""
    share = _SYSTEM / files.SHARE
    return share if (_SYSTEM / files.LIST).exists() else unlisted.dkms_source(_SYSTEM)


def _remove_drivers_and_overlays() -> None:
    dkms.remove(_find_dkms_source())
    overlays.remove(_SYSTEM / files.SHARE / "dtbo")


def replace(root: Path, stage: Path) -> None:
    installed, new = _find_installed(root), files.list_files(stage, stage.rglob("*"))
    files.check_room(root, new, installed)
    if root == _SYSTEM:
        dkms.check_room(_find_dkms_source())
        _remove_drivers_and_overlays()
    files.remove(root, installed)
    files.copy(stage, root, new)


def remove(root: Path) -> None:
    installed = _find_installed(root)
    if root == _SYSTEM:
        _remove_drivers_and_overlays()
        initramfs.renew()
    for path in files.remove(root, installed):
        say(f"{path} stays, because it has been changed.")
    # Disable the service. A link that still leads somewhere enables a unit of the user's own.
    for link in root.glob("etc/systemd/system/*.wants/*"):
        if link.name == _CARE and not link.exists():
            link.unlink()


def main(words: list[str]) -> int:
    paths = [Path(word).resolve() for word in words[1:]]
    try:
        if words[:1] == ["replace"] and len(paths) == 2:
            replace(*paths)
        elif words[:1] == ["remove"] and len(paths) == 1:
            remove(*paths)
        else:
            print(__doc__, end="", file=sys.stderr)
            return 2
    except (InstallError, OSError, subprocess.CalledProcessError) as error:
        say(str(error))
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
