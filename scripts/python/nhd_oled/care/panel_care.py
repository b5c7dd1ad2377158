# SPDX-License-Identifier: MIT
"""Looking after one panel, for as long as its driver is bound"""

from __future__ import annotations

import errno
import time
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Iterator

from ..devices import FULL, Panel
from . import orbit, say, schedule
from .settings import Settings
from .values import NEVER, OFF

if TYPE_CHECKING:
    from .inputs import Input

_RETRY_S = 10


class PanelCare:
    """Sets one panel's ceiling and orbit, and watches the inputs that wake it"""

    def __init__(self, panel: Panel, settings: Settings) -> None:
        self.panel, self._settings = panel, settings
        self.inputs: dict[Path, Input] = {}
        self._level: int | None = FULL
        self._idle_since, self._was_woken = time.monotonic(), False
        self._path, self._step = orbit.path(settings.orbit), 0
        self._step_due = self._idle_since + settings.orbit_every if settings.orbit else NEVER
        self._said: set[str] = set()

    def _say_once(self, message: str, *details: str) -> None:
        if message not in self._said:
            self._said.add(message)
            say("; ".join([f"{self.panel.name}: {message}", *details]))

    @contextmanager
    def _trying(self, what: str) -> Iterator[None]:
        """Report an OSError once and go on, so that the other devices are still served.

        One that has gone is ignored.
        """
        try:
            yield
        except OSError as error:
            if error.errno not in (errno.ENODEV, errno.ENOENT):
                self._say_once(f"cannot {what}: {error.strerror}")

    def find_inputs(self) -> None:
        """Open the inputs that wake the panel, if it ever darkens: an open sensor may be polled,
        and needs evdev.
        """
        if not self._settings.ever_darkens:
            return
        from . import inputs

        kinds: dict[Path, type[Input]] = {}
        for pattern in self._settings.wake_on:
            if not (paths := inputs.named(pattern)):
                others = ", ".join(f'"{name}"' for name in sorted(inputs.present().values()))
                self._say_once(f'waiting for the input "{pattern}"', f"present: {others or 'none'}")
            kinds.update(dict.fromkeys(paths, inputs.Input))
        with self._trying("look for its sensor"):
            kinds.update(dict.fromkeys(self.panel.sensors(), inputs.Sensor))
        for path in kinds.keys() - self.inputs.keys():
            with self._trying(f"open {path}"):
                self.inputs[path] = kinds[path](path)

    def wake(self) -> None:
        """Start the idle time afresh. This alone lifts the ceiling, and only a person causes it."""
        self._idle_since, self._was_woken = time.monotonic(), True

    def read_inputs(self) -> None:
        for path, device in list(self.inputs.items()):
            try:
                if device.was_used():
                    self.wake()
            except OSError:
                self.inputs.pop(path).close()

    def _withhold_touches(self, wanted: bool) -> None:
        for path, device in self.inputs.items():
            with self._trying(f"grab or release {path}"):
                device.withhold(wanted)

    def update(self) -> float:
        """Do what is due, and return the monotonic time at which something next is."""
        now = time.monotonic()
        level, seconds = schedule.limit(self._settings, time.time(), now - self._idle_since,
                                        self._was_woken)
        # No touch may reach a program while the glass is dark.
        if level == OFF:
            self._withhold_touches(True)
        if level != self._level:
            self._level = None
            with self._trying("set the brightness"):
                self.panel.write("ceiling", level)
                self._level = level
        due = now + (min(seconds, _RETRY_S) if self._level is None else seconds)
        if level == OFF:
            return due
        self._withhold_touches(False)

        if now >= self._step_due:
            self._step = (self._step + 1) % len(self._path)
            self._step_due = now + self._settings.orbit_every
            with self._trying("shift the picture"):
                self.panel.write("orbit", "{} {}".format(*self._path[self._step]))
        return min(due, self._step_due)

    def restore(self) -> None:
        """Undo the service's own two controls. Nobody else writes them, so nothing was saved."""
        for name, value in (("orbit", "0 0"), ("ceiling", FULL)):
            with self._trying("restore it"):
                self.panel.write(name, value)

    def close(self) -> None:
        while self.inputs:
            self.inputs.popitem()[1].close()
