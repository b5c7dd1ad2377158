# SPDX-License-Identifier: MIT
"""Showing what a program has drawn when nothing in its bytes says that the frame has ended"""

from __future__ import annotations

import itertools
import threading
import time
from contextlib import suppress
from typing import Callable

_TICK_S = 0.01


class Watchdog:
    """A thread that calls look() at each tick, with the number of ticks so far, until that returns
    false

    Its thread is no daemon unless the caller's is, so that a process waits for the last look before
    it ends. That includes the children of multiprocessing, which run no exit handlers.
    """

    def __init__(self, lock: threading.RLock) -> None:
        self._lock = lock
        self.is_running = False

    def start(self, look: Callable[[int], bool]) -> bool:
        """Start the thread unless it runs, with the lock held.

        Return false if it is too late for threads, as at exit.
        """
        if not self.is_running and threading.current_thread().is_alive():
            with suppress(RuntimeError):
                threading.Thread(target=self._run, args=[look], name="nhd-oled").start()
                self.is_running = True
        return self.is_running

    def _run(self, look: Callable[[int], bool]) -> None:
        for ticks in itertools.count(1):
            time.sleep(_TICK_S)
            with self._lock:
                self.is_running = False  # It stays so if look() raises.
                if not look(ticks):
                    return
                self.is_running = True
