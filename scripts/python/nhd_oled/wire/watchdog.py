# SPDX-License-Identifier: GPL-2.0-only
"""Showing what a program has drawn when nothing in its bytes says that the frame has ended"""

from __future__ import annotations

import threading
import time
from typing import Callable

_TICK_S = 0.01


class Watchdog:
    """A thread that calls look() at each tick, with the number of ticks so far, until that returns
    false

    Its thread is no daemon unless the caller's is, so that a process waits for the last look before
    it ends. That includes the children of multiprocessing, which run no exit handlers.
    """

    def __init__(self, look: Callable[[int], bool], lock: threading.RLock) -> None:
        self._look, self._lock = look, lock
        self._thread: threading.Thread | None = None

    def start(self) -> bool:
        """Start the thread, with the lock held.

        Return false if it is too late for threads, as at exit.
        """
        if self._thread and self._thread.is_alive():
            return True
        if not threading.current_thread().is_alive():
            return False
        self._thread = threading.Thread(target=self._run, name="nhd-oled")
        try:
            self._thread.start()
        except RuntimeError:
            return False
        return True

    def _run(self) -> None:
        ticks = 0
        while True:
            time.sleep(_TICK_S)
            ticks += 1
            with self._lock:
                if not self._look(ticks):
                    self._thread = None
                    return
