# SPDX-License-Identifier: GPL-2.0-only
"""Ending a command tidily, whether a signal or a lost board is the cause"""

import signal
import sys
from typing import Callable

from rig.host import exit_cleanly


def run(main: Callable[[], None], interrupted_status: int = 130) -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
        signal.signal(number, signal.default_int_handler)
    try:
        exit_cleanly(main, interrupted_status)
    except ConnectionError:
        sys.exit("error: the virtual board has stopped")
    except OSError as error:
        sys.exit(f"error: {error}")
