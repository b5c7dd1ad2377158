# SPDX-License-Identifier: MIT
"""An open panel that shows Pillow's pictures, from any number of threads"""

from __future__ import annotations

import threading

from PIL import Image

from .encode import decode, encode
from .framebuffer import Framebuffer


class Screen:
    """With wait, show() returns when its picture is on the glass, and else when the last is."""

    def __init__(self, which: str = "", wait: bool = True) -> None:
        self.framebuffer = Framebuffer(which)
        self.panel = self.framebuffer.panel
        geometry = self.framebuffer.geometry()
        self.size = geometry[:2]
        self.lock = threading.RLock()
        self._wait = wait
        self._last = (bytes(geometry.height * geometry.pitch), geometry)  # this program's own page
        self._seen = b""  # the page that another program left

    def picture(self) -> Image.Image:
        """Return this program's last picture, in RGB."""
        return decode(*self._last)

    def picture_of_others(self) -> Image.Image | None:
        """Return what another program, but not the console, has drawn since this one looked."""
        with self.lock:
            geometry = self.framebuffer.geometry()
            page = self.framebuffer.read(geometry)
            if page in (self._seen, self._last[0]):
                return None
            self._seen = page
            return None if self.framebuffer.has_console() else decode(page, geometry)

    def show(self, image: Image.Image) -> None:
        """Cover the whole panel with a picture of its size, in the mode "1", "L" or "RGB"."""
        with self.lock:
            geometry = self.framebuffer.geometry()
            page = encode(image, geometry)
            self._last, self._seen = (page, geometry), b""
            if self._wait:
                self.framebuffer.write(geometry, page)
            else:
                self.framebuffer.put(geometry, page)

    def show_if_first(self, image: Image.Image) -> bool:
        """Return false, and draw nothing, if any program has drawn since the panel appeared."""
        with self.lock:
            geometry = self.framebuffer.geometry()
            page = encode(image, geometry)
            try:
                self.framebuffer.put(geometry, page, if_first=True)
            except FileExistsError:
                return False
            self._last = (page, geometry)
            return True

    def wake(self) -> None:
        """End the blanking, after sending the picture so that no older one is seen."""
        with self.lock:
            self.show(self.picture())
            self.framebuffer.set_blank(False)

    def close(self) -> None:
        with self.lock:
            self.framebuffer.close()
