# SPDX-License-Identifier: MIT
"""Copying the overlays to where the Raspberry Pi's firmware reads them

That is on FAT, where dpkg cannot make the hard links with which it replaces files, so no package
may own them. A file there counts as a copy only while it equals the shipped overlay. Any other
is the user's own, and is neither replaced nor deleted.
"""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from .. import config_txt, host
from ..config_txt import Config
from . import say, write_whole

SHIPPED = host.SHARE / "dtbo"
# Ubuntu's flash-kernel makes the boot folder anew for each kernel, and adds the overlays from here.
FLASH_KERNEL = Path("/etc/flash-kernel")

_AGAIN = f"sudo {host.SHARE}/overlays install"


class Place(NamedTuple):
    """A folder, and the start of each name in it: the firmware's prefixes need not end in "/"."""
    folder: Path
    start: str = ""

    def file(self, name: str) -> Path:
        return self.folder / f"{self.start}{name}"


def _place(config: Config, prefix: str) -> Place:
    folder, _, start = prefix.rpartition("/")
    return Place(config.path(folder), start)


def places(config: Config) -> list[Place]:
    """List the existing places that the firmware may read, first that of an ordinary boot."""
    usual = "upstream/" if config.values("upstream_kernel", "0")[0] == "1" else ""
    found: list[Place] = []
    for system in config.values("os_prefix", usual):
        for overlays in config.values("overlay_prefix", "overlays/"):
            shared = _place(config, overlays)
            own = shared if overlays.startswith("/") else _place(config, system + overlays)
            # A system has overlays of its own only if there is a README among them.
            found += [own, shared] if own.file("README").exists() else [shared, own]
    return [place for place in dict.fromkeys(found) if place.folder.is_dir()]


def _for_later_kernels() -> list[Place]:
    return [Place(FLASH_KERNEL / "dtbs/overlays")] if FLASH_KERNEL.is_dir() else []


def _is_copy(file: Path, overlay: Path) -> bool:
    return host.read(file) == overlay.read_bytes()


def _copy_to(place: Place) -> list[Path]:
    """Copy the missing overlays, and return the user's own files that have their names."""
    place.folder.mkdir(parents=True, exist_ok=True)
    kept = []
    for overlay in sorted(SHIPPED.glob("*.dtbo")):
        file = place.file(overlay.name)
        if not file.exists():
            write_whole(file, overlay.read_bytes())
        elif not _is_copy(file, overlay):
            kept.append(file)
    return kept


def _next_step(config: Config, place: Place) -> str:
    if any(place.file(f"{each.name}.dtbo").exists() for each in config.our_overlays()):
        return "Reboot to use them"
    for line in config.lines:
        if re.match(r"(?!#|include).*nhd\W?(\d|ssd)", line.kept, re.I):
            return f"{line.place} loads none of them. To see why, run: sudo nhd-oled-check --report"
    return f"Add your module's dtoverlay line to {config.place_for_new_lines}, and reboot"


def install() -> bool:
    """Copy the overlays, and say in the last line what came of it. Return false on a failure."""
    config = config_txt.read()
    for fault in config.faults:
        say(fault)
    found = places(config)
    if not found:
        say("the overlays are NOT in place, for there is no folder of Raspberry Pi overlays in "
            f"/boot/firmware or /boot. On a Pi, mount the boot partition and run: {_AGAIN}. "
            "On another board, see \"Other boards\" in installing.md.")
        return True
    kept = []
    for place in [*found, *_for_later_kernels()]:
        try:
            kept += _copy_to(place)
        except OSError as error:
            say(f"the overlays are NOT in place, for {place.folder} cannot be written: "
                f"{error.strerror}. Mend that, and run: {_AGAIN}")
            return False
    if kept:
        say("these overlays differ from the shipped ones, and were kept: "
            f"{' '.join(map(str, kept))}\nTo replace them, delete them and run: {_AGAIN}")
    say(f"the overlays are in {found[0].folder}. {_next_step(config, found[0])}.")
    return True


def remove(shipped: Path | None = None) -> bool:
    """Delete the copies of the overlays in a folder, by default the shipped ones."""
    config, is_done = config_txt.read(), True
    # Look in the folders of earlier kernels too, which Ubuntu keeps under other names.
    earlier = map(Place, config.folder.glob("*/overlays"))
    for place in dict.fromkeys([*places(config), *earlier, *_for_later_kernels()]):
        try:
            for overlay in (shipped or SHIPPED).glob("*.dtbo"):
                if _is_copy(place.file(overlay.name), overlay):
                    place.file(overlay.name).unlink()
        except OSError as error:
            say(f"the overlays stay in {place.folder}, which cannot be written: {error.strerror}.")
            is_done = False
    for place in _for_later_kernels():
        with suppress(OSError):
            place.folder.rmdir()
    return is_done
