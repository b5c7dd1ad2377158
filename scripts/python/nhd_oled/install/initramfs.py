# SPDX-License-Identifier: MIT
"""Renewing an initramfs that holds the drivers, which would load in place of the installed ones"""

from __future__ import annotations

import re
import shutil
import subprocess
from pathlib import Path

from .. import host
from . import say

# These names tell our modules from others, since mainline has none that is called so.
_OURS = re.compile(r"/(ssd13xx|ft5426)\.ko\b")


def _holds_drivers(image: Path) -> bool:
    """Look for the drivers with the command of initramfs-tools, or else with dracut's."""
    return bool(_OURS.search(host.command("lsinitramfs", str(image))
                             or host.command("lsinitrd", str(image))))


def renew() -> None:
    """Rebuild each initramfs that holds the drivers, and no other: one takes a Pi minutes."""
    for image in sorted(Path("/boot").glob("initrd.img-*")):
        release = image.name.removeprefix("initrd.img-")
        if Path("/lib/modules", release).is_dir() and _holds_drivers(image):
            command = ["update-initramfs", "-u", "-k", release]
            if not shutil.which(command[0]) or subprocess.run(command).returncode:
                say(f"{image} still holds the old drivers. Run: sudo {' '.join(command)}")
