# SPDX-License-Identifier: GPL-2.0-only
"""What the user asks of the virtual board, by make's variables or the fixture's arguments"""

import os
from typing import NamedTuple, Sequence

from rig.host import RigError


class Setup(NamedTuple):
    overlay: str = ""
    packages: Sequence[str] = ()
    buttons: Sequence[str] = ()
    encoders: Sequence[str] = ()
    lend: bool = False


def read_setup() -> Setup:
    if (lend := os.environ.get("LEND", "")) not in ("", "0", "1"):
        raise RigError(f"LEND={lend} must be 1 or 0")
    packages, buttons, encoders = (os.environ.get(name, "").split()
                                   for name in ("PACKAGES", "BUTTONS", "ENCODERS"))
    return Setup(os.environ.get("OVERLAY", ""), packages, buttons, encoders, lend == "1")
