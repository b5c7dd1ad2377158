# SPDX-License-Identifier: MIT
"""A model of a controller in front of a panel, which shows what the model would"""

from __future__ import annotations

import fcntl
import os
import threading
import time
import weakref
from contextlib import contextmanager, suppress
from typing import Iterable, Iterator

from PIL import Image

from ..panels import PanelError
from ..screen import Screen
from . import chips
from .layout import read_layout
from .light import Light
from .model import Model
from .notes import Notes
from .watchdog import Watchdog

# In the watchdog's ticks: the pause after which half a window is shown, and how long a stream of
# whole windows may go unseen
_PAUSE_IN_WINDOW, _LONGEST_UNSEEN = 3, 4
# A daemon thread may never pause, and Python waits for the watchdog before it ends.
_LONGEST_AT_EXIT = 100
# A program that closes its device again within this time opens it for each write.
_REOPENING_S = 0.03


class Display:
    """Takes a program's commands and data from any thread, and opens the panel again when it must.

    A program that sends a byte at a time cannot afford several calls for each. So in place of
    data(), a caller may add to inbox, and call digest() once its length has reached limit.
    """

    def __init__(self, which: str, wait: bool) -> None:
        self.screen, self._wait = Screen(which, wait), wait
        self.lock = threading.RLock()
        panel = self.panel = self.screen.panel
        chip = chips.CHIPS[panel.driver]
        layout = read_layout(panel)
        # A container hides the device tree.
        is_bgr = panel.has("newhaven,bgr") if panel.has("compatible") else None
        # With no cycle of references, the pictures are freed as soon as the program lets go.
        self.model = Model(chip, layout, is_bgr, weakref.proxy(self))
        self.inbox, self.limit = self.model.inbox, 0
        self._notes = Notes(chip)
        self._light = Light(self.model, panel, self._notes)
        self._watchdog = Watchdog(self.lock)
        self._calls = self._quiet_since = self._unseen_since = 0
        self._progress, self._closed_at, self._binding = (0, 0), 0.0, panel.binding
        self.is_in_use = self._is_starting = self._took_short_cut = self._is_leaving = False
        # A picture for glass that the overlay has turned on its side must be turned back.
        is_sideways = self.screen.size != (layout.width, layout.height)
        self._degrees = panel.number("rotation", 90) if is_sideways else 0
        _displays.add(self)

    def _open(self) -> None:
        if self.screen.framebuffer.is_closed:
            self.screen = Screen(self.panel.name, self._wait)
            self._binding = self.screen.panel.binding
            self.is_in_use = self._took_short_cut = False
        elif self.screen.framebuffer.reopen_if_lost() and self.is_in_use:
            self._ask_for_look()

    def follow_rebinding(self) -> None:
        """Drop the descriptors if the driver has been bound anew, since they would give ENODEV."""
        if self._is_leaving:  # The program was here a moment ago, and this look is not free.
            return
        with self.lock:
            with suppress(OSError):
                if self.panel.binding == self._binding:
                    return
            self.is_in_use = False
            self.screen.close()

    def _use(self) -> None:
        """Open the panel, and take it at the first call.

        A program that sends nothing leaves it as it was.
        """
        self._open()
        if not self.is_in_use:
            self._supersede_others()
            self.is_in_use = True
            self._ask_for_look()

    def _ask_for_look(self) -> None:
        """Give a new claim the model's light, or its darkness."""
        if self.model.is_awake:
            self._set_light()
        else:
            self.screen.framebuffer.set_dark(True)

    def _supersede_others(self) -> None:
        """End the look of this program's earlier devices, which luma's exit handler keeps alive."""
        for other in list(_displays):
            if other.is_in_use and other.panel == self.panel:
                with suppress(OSError, PanelError):  # Its driver may have been bound anew.
                    other.screen.framebuffer.reopen_if_lost()
                    other.screen.framebuffer.reset_level()
                    other.screen.framebuffer.set_inverse(False)
                    other.screen.framebuffer.set_dark(False)

    def fileno(self) -> int:
        with self.lock:
            self._open()
            return self.screen.framebuffer.fileno()

    @property
    def progress(self) -> tuple[int, int]:
        """Return a value that changes whenever the program sends anything."""
        return self._calls, len(self.inbox)

    def commands(self, codes: Iterable[int]) -> None:
        with self.lock:
            if not self.is_in_use:
                self._use()
            self._calls += 1
            self.limit = 0
            for code in codes:
                self.model.command(code)
            if not self._watchdog.is_running:
                self._watch()

    def data(self, values: Iterable[int]) -> None:
        with self.lock:
            self.inbox.extend(values)
            self.digest()

    def digest(self) -> None:
        with self.lock:
            if not self.is_in_use:
                self._use()
            self._calls += 1
            self.limit = 0
            self.limit = self.model.take(only_whole=True)
            if not self._watchdog.is_running:
                self._watch()

    def _watch(self) -> None:
        """Have the watchdog show what is unsent.

        With none, as at exit, show each whole window at once.
        """
        is_unsent = self.inbox or self.model.is_stale
        if is_unsent and not self._watchdog.start(self._look) and not self.inbox:
            self._flush()

    def _look(self, ticks: int) -> bool:
        if ticks == 1:
            self._unseen_since = self._quiet_since = 0
        if self.progress != self._progress:
            self._progress, self._quiet_since = self.progress, ticks
        quiet, unseen = ticks - self._quiet_since, ticks - self._unseen_since
        if self.inbox:
            is_due = quiet >= _PAUSE_IN_WINDOW or (
                ticks >= _LONGEST_AT_EXIT and not threading.main_thread().is_alive())
        else:
            is_due = quiet > 0 or unseen >= _LONGEST_UNSEEN or not (
                self.model.is_stale or self._is_leaving)
        if is_due:
            self._flush_if_possible()
        return not is_due

    def _flush_if_possible(self) -> None:
        """Do what has been put off, and ignore a panel that has gone: the program's next frame
        meets that error.
        """
        self.limit = 0
        with suppress(OSError, PanelError):
            if self._is_leaving:
                self.leave()
            elif self.is_in_use:
                self._flush()

    def _flush(self) -> None:
        self.limit = 0
        if self.inbox:
            self.model.take()
        if self.model.is_stale:
            self.frame_has_ended()

    def flush(self) -> None:
        """Show what is unsent now, because the caller knows that a frame has ended."""
        with self.lock:
            self._use()
            self._flush()

    def frame_has_ended(self) -> None:
        """Show the model's cells over what others have drawn.

        The lock keeps another wrapped process from drawing between our reading and our writing.
        """
        self._open()
        number = self.screen.framebuffer.fileno()
        fcntl.lockf(number, fcntl.LOCK_EX)
        try:
            picture = self.model.picture()
            self.screen.show(picture.rotate(-self._degrees, expand=True) if self._degrees
                             else picture)
        finally:
            fcntl.lockf(number, fcntl.LOCK_UN)
        self._took_short_cut = False

    def other_picture(self) -> Image.Image | None:
        self._open()
        picture = self.screen.picture_of_others()
        if not picture and self._took_short_cut:
            picture = self.screen.picture()
        self._took_short_cut = False
        return picture.rotate(self._degrees, expand=True) if picture and self._degrees else picture

    def show(self, image: Image.Image) -> None:
        """Take a whole picture by a short cut, past the model."""
        with self.lock:
            self._use()
            if self.inbox:
                self._flush()
            self.screen.show(image)
            self.model.forget_changes()
            self._took_short_cut = True

    def command_has_ended(self, code: int) -> None:
        self._open()
        self._notes.command(code, self.model.registers.get(code, b""))
        if code == chips.SLEEP:
            self.screen.framebuffer.set_dark(True)
        elif code == chips.WAKE:
            self._wake()
        elif self._light.follow(code):
            self._set_light()

    def _wake(self) -> None:
        """Wake the panel.

        Picture and light go first, so that it does not light up with older ones.
        """
        if self._took_short_cut and not self.model.is_stale:
            self.screen.show(self.screen.picture_of_others() or self.screen.picture())
        else:
            self.frame_has_ended()
        self._set_light()
        self.screen.framebuffer.set_blank(False)
        self.screen.framebuffer.set_dark(False)

    def _set_light(self) -> None:
        """Ask for the model's light, but not during a set-up, whose registers may add up to too
        much.
        """
        if self.model.is_awake and not self._is_starting:
            self._light.apply(self.screen.framebuffer)

    def set_contrast(self, share: int) -> None:
        """Set the light to a share of the overlay's full contrast, of which 255 is the whole."""
        with self.lock:
            self._use()
            self._light.set_share(share)
            self._set_light()

    @contextmanager
    def starting(self) -> Iterator[None]:
        """Enclose luma.oled's set-up, and drop the contrast that it sets, so that the user's
        brightness holds.
        """
        with self.lock:
            self._notes.forget_set_up()
            self._is_starting = True
            try:
                yield
            finally:
                self._is_starting = False
            self._use()
            self._light.start()
            self._set_light()

    def reset(self) -> None:
        with self.lock:
            self.follow_rebinding()
            self._open()
            if self.is_in_use:
                self._flush()
                self.screen.framebuffer.set_dark(True)
            self.limit = 0
            self.model.reset()
            self._light.reset()
            self._notes.forget_set_up()

    def leave(self) -> None:
        """Leave the picture and its look on the glass.

        The program may go on drawing after this.
        """
        with self.lock:
            self._is_leaving = False
            if not self.is_in_use:
                return
            self.flush()
            self.screen.framebuffer.keep_look()
            # A claim that is dark would hide the pictures of others while this program runs on.
            if not self.model.is_awake:
                self.is_in_use = False
                self.screen.close()

    def device_has_closed(self) -> None:
        """Leave now, or at the next pause if the program opens its device for each write."""
        if not self._is_leaving:
            with self.lock:
                is_reopening = time.monotonic() - self._closed_at < _REOPENING_S
                self._is_leaving = is_reopening and self._watchdog.start(self._look)
                if not self._is_leaving:
                    self.leave()
        self._closed_at = time.monotonic()

    def close(self) -> None:
        with self.lock:
            try:
                self.leave()
            finally:
                self.is_in_use = False
                self.screen.close()


_displays: weakref.WeakSet[Display] = weakref.WeakSet()
_forking = threading.local()


def leave_all() -> None:
    for display in list(_displays):
        with suppress(OSError, PanelError):  # The panel may have gone.
            display.leave()


def flush_all() -> None:
    for display in list(_displays):
        with display.lock:
            display._flush_if_possible()


def _before_fork() -> None:
    """Lock and flush every display, since a child has no watchdog, and must not inherit its lock.
    """
    _forking.displays = sorted(_displays, key=id)
    for display in _forking.displays:
        display.lock.acquire()
        display._flush_if_possible()


def _after_fork() -> None:
    while _forking.displays:
        _forking.displays.pop().lock.release()


def _after_fork_in_child() -> None:
    for display in _forking.displays:
        display._watchdog.is_running = False
    _after_fork()


os.register_at_fork(before=_before_fork, after_in_parent=_after_fork,
                    after_in_child=_after_fork_in_child)
