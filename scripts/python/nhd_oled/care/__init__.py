# SPDX-License-Identifier: MIT
"""The parts of nhd-oled-care. The service needs pyudev, and evdev too if it is to dim."""

import sys
from pathlib import Path

# The socket for "wake", and the lock
RUN = Path("/run/nhd-oled-care")


class CareError(Exception):
    """Something that the user can put right. The message names the cause."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
