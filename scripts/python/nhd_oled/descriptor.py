# SPDX-License-Identifier: MIT
"""A file descriptor that the program around us may close, and whose number it may use again"""

from __future__ import annotations

import fcntl
import os
import signal
import weakref

# Files that have no inode of their own all look alike to fstat(). So ours are marked with the
# signal for their input, which is never sent without O_ASYNC.
_MARK = signal.SIGRTMAX - 3


def _is_ours(number: int) -> bool:
    try:
        return fcntl.fcntl(number, fcntl.F_GETSIG) == _MARK
    except OSError:
        return False


def _close(number: int) -> None:
    if _is_ours(number):
        os.close(number)


class Descriptor:
    def __init__(self, number: int) -> None:
        fcntl.fcntl(number, fcntl.F_SETSIG, _MARK)
        self._number, self.is_closed = number, False
        self._closing = weakref.finalize(self, _close, number)
        self._closing.atexit = False  # Exit handlers may still draw.

    def fileno(self) -> int:
        if self.is_closed:
            raise ValueError("The panel has been closed.")
        return self._number

    def is_lost(self) -> bool:
        if _is_ours(self._number):
            return False
        self._closing.detach()
        return True

    def close(self) -> None:
        self.is_closed = True
        self._closing()
