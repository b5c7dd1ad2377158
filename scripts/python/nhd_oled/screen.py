# SPDX-License-Identifier: GPL-2.0-only
"""An open panel that shows Pillow's pictures, from any number of threads"""

from __future__ import annotations

import os
import threading
import warnings
from pathlib import Path

from PIL import Image

from . import host
from .encode import Encoder, decode
from .framebuffer import Framebuffer

_HIDE_CURSOR, _SHOW_CURSOR = b"\033[?25l", b"\033[?25h"


def _tell(terminal: Path, words: bytes) -> None:
    """Where the terminal is missing, as in a container, this must not make a file of that name."""
    with open(os.open(terminal, os.O_WRONLY | os.O_NOCTTY), "wb", buffering=0) as file:
        file.write(words)


class Screen:
    """With wait, show() returns when its picture is on the glass, and else when the last is."""

    def __init__(self, which: str = "", wait: bool = True) -> None:
        self.framebuffer = Framebuffer(which)
        self.panel = self.framebuffer.panel
        self.size = self.framebuffer.geometry()[:2]
        self.lock = threading.RLock()
        self._wait = wait
        self._encoder = Encoder(self.panel.is_grey)
        self._encoder.encode(Image.new("1", self.size), self.framebuffer.geometry())
        self._terminal: Path | None = None
        self._seen = b""  # the page that another program left

    def take_over(self) -> None:
        """Start as the first program did: at the user's brightness, and with no cursor."""
        self.framebuffer.start_level()
        cursor = host.read(Path("/sys/module/vt/parameters/global_cursor_default"))
        if cursor == b"0\n" or not self.framebuffer.has_console():
            return
        terminal = Path("/dev", host.read(Path("/sys/class/tty/tty0/active")).decode().strip())
        try:
            _tell(terminal, _HIDE_CURSOR)
            self._terminal = terminal
        except OSError:
            warnings.warn("The console is on this panel, and its cursor may blink over the "
                          "picture: add fbcon=map:9 to cmdline.txt, and reboot.", stacklevel=3)

    def picture(self) -> Image.Image:
        with self.lock:
            return self._encoder.picture()

    def picture_of_others(self) -> Image.Image | None:
        """Return what another program has drawn since this one drew or asked, unless that is the
        console.
        """
        with self.lock:
            geometry = self.framebuffer.geometry()
            page = self.framebuffer.read(geometry)
            if page == self._seen or self._encoder.has_made(page):
                return None
            self._seen = page
            return None if self.framebuffer.has_console() else decode(page, geometry)

    def show(self, image: Image.Image) -> None:
        """Cover the whole panel with a picture of its size, in the mode "1", "L" or "RGB"."""
        with self.lock:
            geometry = self.framebuffer.geometry()
            page, self._seen = self._encoder.encode(image, geometry), b""
            if self._wait:
                self.framebuffer.write(geometry, page)
            else:
                self.framebuffer.put(geometry, page)

    def show_if_first(self, image: Image.Image) -> bool:
        """Return false, and draw nothing, if any program has drawn since the panel appeared."""
        with self.lock:
            geometry = self.framebuffer.geometry()
            try:
                self.framebuffer.put(geometry, self._encoder.encode(image, geometry), if_first=True)
            except FileExistsError:
                return False
            return True

    def wake(self) -> None:
        """Wake the panel.

        The picture is sent first, so that it does not light up with an older one.
        """
        with self.lock:
            self.show(self.picture())
            self.framebuffer.set_blank(False)

    def close(self, persist: bool) -> None:
        """With persist, the level stays until a later program draws, and no cursor returns."""
        with self.lock:
            if self.framebuffer.is_closed:
                return
            try:
                if self.framebuffer.has_blanked and self.framebuffer.status().blank:
                    self.framebuffer.hide_at_exit()
                if persist:
                    self.framebuffer.keep_level()
                else:
                    self.framebuffer.reset_level()
                    if self._terminal:
                        _tell(self._terminal, _SHOW_CURSOR)
            finally:
                self.framebuffer.close()
