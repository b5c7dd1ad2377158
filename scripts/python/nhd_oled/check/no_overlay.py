# SPDX-License-Identifier: MIT
"""Why the device tree has no panel at all"""

from __future__ import annotations

import re
from typing import Iterator

from .. import config_txt
from ..config_txt import Config, Line
from ..install import overlays
from . import review
from .parameters import Catalogue


def _explain_well_formed(config: Config) -> str:
    """Say why a line that the firmware reads, and that may name one of our overlays, has loaded
    none.
    """
    ours = [each for each in config.our_overlays() if re.fullmatch("[a-z0-9-]+", each.name)]
    places = overlays.places(config)
    for overlay in ours:
        name = f"{overlay.name}.dtbo"
        if not places or not places[0].file(name).exists():
            folder = places[0].folder if places else config.path("overlays")
            cure = ("Run: sudo /usr/share/nhd-oled/overlays install"
                    if (overlays.SHIPPED / name).exists() else "Check the spelling.")
            return f": {folder} has no {name}. {cure}"
    if not ours:
        return ""
    line = ours[0].line
    doubt = f"see that {line.depends_on} holds for this Pi, and " if line.depends_on else ""
    return (f", though {line.place} names {ours[0].name}. Reboot. If you have, {doubt}run: "
            "sudo vclog -m")


def _unread_lines(config: Config) -> Iterator[Line]:
    """Yield the lines of boot files that the firmware ignores, such as an old config.txt or a
    config.txt.txt.
    """
    read = {line.file for line in config.lines}
    for folder in config_txt.BOOT_FOLDERS:
        for file in sorted(set(folder.glob("*.txt")) - read):
            other = Config(folder)
            other.add_file(file)
            yield from other.lines


def _explain_misplaced(config: Config) -> str:
    """Say why a line that was meant to load one of our overlays is not read as such."""
    catalogue = Catalogue(overlays.places(config))
    meant = list(review.meant_to_load_ours(config.lines, catalogue))
    if line := next((line for line in meant if not line.barred_by), None):
        return f": {line.place} has a mistake, which is named below."
    if meant:
        return (f": {meant[0].place} is under {meant[0].barred_by}, which this Pi does not take. "
                "Put a line [all] above it.")
    if line := next(review.meant_to_load_ours(_unread_lines(config), catalogue), None):
        return (f": {line.place} is in a file that the firmware does not read for overlays. Move "
                f"the panel's lines to {config.place_for_new_lines}.")
    if line := next((line for line in config.lines
                     if re.match(r"[#;/][#/ \t]*dtoverlay=nhd-", line.text)), None):
        return f": {line.place} is a comment. Remove what stands before its dtoverlay."
    return ""


def explain(config: Config) -> str:
    return "No overlay is loaded" + (
        _explain_well_formed(config) or _explain_misplaced(config)
        or f". Add a line such as dtoverlay=nhd-12864wd to {config.place_for_new_lines}.")
