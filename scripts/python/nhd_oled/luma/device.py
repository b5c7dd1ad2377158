# SPDX-License-Identifier: MIT
"""nhd_oled.device, a luma.core device on a panel"""

from __future__ import annotations

import atexit
import os
from contextlib import suppress
from typing import Iterable

import luma.core.device
from luma.core import const, error
from PIL import Image

from ..panels import PanelError
from ..wire.display import Display
from .errors import as_lumas


class _Interface:
    """luma's serial interface to a Display.

    Parameters may follow a command in its call, or as data.
    """

    def __init__(self, display: Display) -> None:
        self._display = display

    def command(self, code: int, *values: int) -> None:
        with self._display.lock:
            if self._display.model.chip.has_data_parameters:
                self._display.commands([code])
                self._display.data(values)
            else:
                self._display.commands([code, *values])

    def data(self, values: Iterable[int]) -> None:
        with self._display.lock:
            self._display.data(values)
            if not self._display.inbox:
                self._display.flush()

    def cleanup(self) -> None:
        self._display.close()


class device(luma.core.device.device):
    """A panel, cleared and lit. Several threads may use it at once.

    :param path: its framebuffer, such as "/dev/nhd-oled/spi0.0-fb", if there are several panels
    :param mode: "1", "L" or "RGB"
    :param rotate: quarter turns clockwise, 0 to 3
    :param wait: if false, display() waits only for the frame before
    """

    def __init__(self, path: str | os.PathLike[str] | None = None, mode: str = "RGB",
                 rotate: int = 0, wait: bool = True) -> None:
        if mode not in ("1", "L", "RGB"):
            raise error.DeviceDisplayModeError(f'mode is {mode!r}: use "1", "L" or "RGB".')
        if rotate not in range(4):
            raise error.DeviceDisplayModeError(
                f"rotate is {rotate!r}: use 0, 1, 2 or 3, for quarter turns clockwise.")
        if not isinstance(path, (str, os.PathLike, type(None))):
            raise TypeError(f"path is a {type(path).__name__}: leave it out, or pass "
                            'path="/dev/nhd-oled/fb". The bus and its pins are set in config.txt.')
        with as_lumas():
            self._display = Display(os.fspath(path or ""), wait)
        # luma's constructor would add an exit handler that keeps the device in memory for good.
        self._const, self._serial_interface = const.common, _Interface(self._display)
        atexit.register(self._clean_up_at_exit)
        self.capabilities(*self._display.screen.size, rotate)
        self.mode = mode  # capabilities() would refuse "L"
        self.clear()
        self.show()

    def display(self, image: Image.Image) -> None:
        """Show a picture of the device's size, and return when it is on the glass."""
        if image.size != self.size:
            raise error.DeviceDisplayModeError(
                f"The picture is {image.width}x{image.height}, but the device is "
                f"{self.width}x{self.height}: draw at device.size, or resize() to it.")
        if image.mode != self.mode:
            image = image.convert(self.mode)
        self._display.show(self.preprocess(image))

    def preprocess(self, image: Image.Image) -> Image.Image:
        """Turn a picture as luma does, but without the crop that only copies it."""
        return image.rotate(-90 * self.rotate, expand=True) if self.rotate else image

    def contrast(self, level: int) -> None:
        """Set the brightness, from 0 to 255 for the overlay's full contrast."""
        if not 0 <= level <= 255:
            raise ValueError(f"The contrast is {level}: use 0 to 255.")
        self._display.set_contrast(level)

    def _clean_up_at_exit(self) -> None:
        with suppress(OSError, PanelError):  # The panel may have gone.
            self.cleanup()

    def cleanup(self) -> None:
        """Unless persist is set, clear and hide the panel. This also runs at exit."""
        atexit.unregister(self._clean_up_at_exit)
        with self._display.lock:
            if self._display.is_in_use:
                super().cleanup()
