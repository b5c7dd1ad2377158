# SPDX-License-Identifier: GPL-2.0-only
"""Measure every part, or the one that PART names, print it, and fail if a target is missed."""

import os
from typing import Callable

from rig.host import CACHE, RigError, exit_cleanly

from . import (bus, changes, commands, hosts, own_drivers, programs, refresh, results, sharing,
               ways, wear)

# Each part boots the boards that it needs.
PARTS: dict[str, Callable[[], results.Report]] = {
    "programs": programs.run,
    "drivers": own_drivers.run,
    "ways": ways.run,
    "commands": commands.run,
    "changes": changes.run,
    "bus": bus.run,
    "hosts": hosts.run,
    "sharing": sharing.run,
    "refresh": refresh.run,
    "wear": wear.run,
}


def main() -> None:
    part = os.environ.get("PART")
    if part and part not in PARTS:
        raise RigError(f"there is no part {part}: choose from {', '.join(PARTS)}")
    reports = [PARTS[name]() for name in ([part] if part else PARTS)]

    # One part's figures must not pass for the whole benchmark's.
    folder = CACHE / "bench" / (part or "")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "figures.md").write_text(results.markdown(reports))
    for report in reports:
        for name, content in report.files.items():
            (folder / name).write_text(content)
    print(results.markdown(reports))
    print(f"All times are simulated. The results are in {folder}")
    if missed := [each.title for report in reports for each in report.figures if not each.met]:
        raise RigError("missed: " + "; ".join(missed))


exit_cleanly(main)
