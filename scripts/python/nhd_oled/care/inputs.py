# SPDX-License-Identifier: MIT
"""The input devices that wake a panel, and keeping the waking touch from other programs"""

from __future__ import annotations

import errno
import select
import time
from contextlib import contextmanager, suppress
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Iterator

from . import CareError, say
from .values import tidy

try:
    from evdev import InputDevice, ecodes
except ImportError:
    raise CareError("dim_after, off_after and night need python3-evdev: "
                    "run sudo apt install python3-evdev") from None

# Lamps, sounds and scan codes are no sign of a person.
_ACTIVITY = (ecodes.EV_KEY, ecodes.EV_REL, ecodes.EV_ABS, ecodes.EV_SW)
_FINGER_AXES = (ecodes.ABS_MT_POSITION_X, ecodes.ABS_MT_POSITION_Y, ecodes.ABS_MT_PRESSURE,
                ecodes.ABS_MT_TOUCH_MAJOR)
_LAST_LIFT_S = 3


def present() -> dict[Path, str]:
    """The name of each event device"""
    names = {}
    for event in Path("/sys/class/input").glob("event*"):
        with suppress(OSError):
            name = (event / "device/name").read_text(errors="replace")
            names[Path("/dev/input", event.name)] = tidy(name)
    return names


def named(pattern: str) -> list[Path]:
    """The event devices that have a path or a name, in which * stands for any text"""
    if pattern.startswith("/"):
        return [path for path in present() if path == Path(pattern).resolve()]
    pattern = pattern.lower().replace("[", "[[]")
    return [path for path, name in present().items() if fnmatchcase(name.lower(), pattern)]


@contextmanager
def _unless_gone() -> Iterator[None]:
    """Turn a SystemError into ENODEV. python-evdev causes one where some of its ioctls fail."""
    try:
        yield
    except SystemError:
        raise OSError(errno.ENODEV, "the device has gone") from None


class Input:
    """An open input device. Any method but close() raises OSError once the device has gone."""

    def __init__(self, path: Path) -> None:
        with _unless_gone():
            self._device = InputDevice(str(path))

    def fileno(self) -> int:
        return int(self._device.fd)

    def was_used(self) -> bool:
        """Read all events that have come, and tell whether a person caused any."""
        kinds = set()
        with suppress(BlockingIOError):
            while True:
                kinds |= {event.type for event in self._device.read()}
        return not kinds.isdisjoint(_ACTIVITY)

    def withhold(self, wanted: bool) -> None:
        """Do nothing, since only a panel's own sensor is ever kept from other programs."""

    def close(self) -> None:
        with suppress(OSError):
            self._device.close()


class Sensor(Input):
    """A panel's own sensor.

    It is grabbed and released only with no finger down, so nobody gets half a touch.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._is_withheld = self._has_complained = False
        self._their_slot = 0

    def _is_touched(self) -> bool:
        with _unless_gone():
            return ecodes.BTN_TOUCH in self._device.active_keys()

    def withhold(self, wanted: bool) -> None:
        """Grab or release the sensor.

        A finger puts that off, so call this again after each event.
        """
        if wanted == self._is_withheld or self._is_touched():
            return
        if wanted:
            self._grab()
        else:
            self._hide_the_gap()
            if not self._is_touched():
                self._ungrab()

    def _grab(self) -> None:
        try:
            self._device.grab()
        except OSError as error:
            if error.errno != errno.EBUSY:
                raise
            if not self._has_complained:
                say(f"another program has grabbed {self._device.path}, so touches cannot wake the "
                    "panel: turn its grab off, or let it run nhd-oled-care wake")
            self._has_complained = True
            return
        self._is_withheld = True
        self._their_slot = self._device.absinfo(ecodes.ABS_MT_SLOT).value
        # A finger that came just before the grab has been seen to begin.
        if self._is_touched():
            self._ungrab()

    def _ungrab(self) -> None:
        self._device.ungrab()
        self._is_withheld = False

    def _hide_the_gap(self) -> None:
        """Make the next touch complete for programs that missed the last ones.

        The kernel leaves out a value that has not changed, so a second tap on the same spot would
        land wherever they last saw a finger. Therefore each axis gets a value that no finger has,
        and the slot that they take to be current comes last.
        """
        slots = range(self._device.absinfo(ecodes.ABS_MT_SLOT).max + 1)
        for slot, nowhere in [*((slot, -1) for slot in slots), (self._their_slot, -2)]:
            self._device.write(ecodes.EV_ABS, ecodes.ABS_MT_SLOT, slot)
            for axis in _FINGER_AXES:
                self._device.write(ecodes.EV_ABS, axis, nowhere)
        for axis in (ecodes.ABS_X, ecodes.ABS_Y):
            self._device.write(ecodes.EV_ABS, axis, -1)
        self._device.write(ecodes.EV_SYN, ecodes.SYN_REPORT, 0)
        self.was_used()

    def close(self) -> None:
        deadline = time.monotonic() + _LAST_LIFT_S
        with suppress(OSError):
            self.withhold(False)
            while self._is_withheld and (seconds := deadline - time.monotonic()) > 0:
                select.select([self], [], [], seconds)
                self.was_used()
                self.withhold(False)
        super().close()
