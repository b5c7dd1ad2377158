# SPDX-License-Identifier: GPL-2.0-only
"""A guest with modules wired to it, whose models follow all that happens on the wires"""

import re
from typing import Callable, Sequence

from models.display import Display
from models.events import Event, Pins
from models.ft5426 import Sensor

from .guest import Guest
from .host import RigError
from .modules import Fitting, Module, resting_levels

# Any module from outside the kernel's tree causes the first, and a busy host the others.
_NOT_OURS = "out-of-tree module taints kernel|hrtimer: interrupt took|sched: DL replenish lagged"


class Wired:
    guest: Guest

    def __init__(self, fittings: Sequence[Fitting | str]) -> None:
        self.modules = [Module(Fitting(each) if isinstance(each, str) else each)
                        for each in fittings]
        self.listeners: list[Callable[[Event], None]] = []
        self._warnings: list[str] = []
        self._first_lines = [module.line for module in self.modules]
        self._levels = resting_levels(self.modules)
        for part in self._parts():
            part.connect(self._levels)

    def _parts(self) -> list[Display | Sensor]:
        return [part for module in self.modules for part in module.parts]

    def _feed(self, event: Event) -> None:
        if isinstance(event, Pins):
            self._levels = event.levels
        for part in self._parts():
            part.feed(event)
        for listener in self.listeners:
            listener(event)

    def __getitem__(self, start: str) -> Module:
        """The first module whose line at boot started with these words"""
        return next(module for module, line in zip(self.modules, self._first_lines)
                    if f"{line},".startswith(f"{start},"))

    def is_high(self, pin: int) -> bool:
        return bool(self._levels >> pin & 1)

    def watch(self, pin: int) -> list[tuple[int, int]]:
        """Return a list that gains the time and the new level of each of a pin's edges."""
        edges: list[tuple[int, int]] = []
        first = self._levels >> pin & 1

        def listen(event: Event) -> None:
            if isinstance(event, Pins) and event.levels >> pin & 1 != first ^ len(edges) % 2:
                edges.append((event.time, event.levels >> pin & 1))

        self.listeners.append(listen)
        return edges

    def take_warnings(self, pattern: str) -> list[str]:
        """Return the kernel's warnings that match, which check() then no longer minds."""
        self._warnings += self.guest.new_warnings()
        taken = [line for line in self._warnings if re.search(pattern, line)]
        self._warnings = [line for line in self._warnings if line not in taken]
        return taken

    def take_problems(self) -> list[str]:
        """Return the kernel's new warnings, and all that the chips' models have objected to."""
        problems = [line for line in self.take_warnings("") if not re.search(_NOT_OURS, line)]
        for module in self.modules:
            for found in (module.chip.violations, *([module.sensor.violations]
                                                    if module.sensor else [])):
                problems += [f"{module.line}: {text}" for text in dict.fromkeys(found)]
                found.clear()
        return problems

    def check(self) -> None:
        """Fail on any kernel warning, and on anything that a chip model objects to."""
        if problems := self.take_problems():
            raise RigError("\n".join(problems))
