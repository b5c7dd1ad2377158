# SPDX-License-Identifier: GPL-2.0-only
"""/dev/fbN"""

from __future__ import annotations

import struct

import numpy as np

from models.controller import Image
from rig.board import Board
from rig.modules import Module

from . import pictures

GET_VSCREENINFO, PUT_VSCREENINFO, PAN_DISPLAY, BLANK = 0x4600, 0x4601, 0x4606, 0x4611
WAITFORVSYNC = 0x40044620
_VAR_WORDS = 40


class Framebuffer:
    """It keeps the picture that has been drawn, to compare the glass with."""

    def __init__(self, board: Board, module: Module) -> None:
        self.guest, self.module = board.guest, module
        self.name = board.node(module.sysfs, "graphics/fb*")
        self.path = f"/dev/{self.name}"
        self.fd = self.guest.open(self.path)
        self.var: list[int] = list(struct.unpack(f"<{_VAR_WORDS}I", self.guest.ioctl(
            self.fd, GET_VSCREENINFO, bytes(4 * _VAR_WORDS))))
        self.width, self.height, self.bpp = self.var[0], self.var[1], self.var[6]
        self.pitch = int(self.guest.get(f"/sys/class/graphics/{self.name}/stride"))
        self.length = self.pitch * self.height
        self.address = self.guest.mmap(self.fd, self.length)
        self.picture = pictures.decode(self.guest.read(self.fd, self.length), self.width,
                                       self.bpp).copy()

    def __enter__(self) -> Framebuffer:
        return self

    def __exit__(self, *_: object) -> None:
        self.guest.munmap(self.address, self.length)
        self.guest.close_file(self.fd)

    def _offset(self, x: int, y: int) -> int:
        return y * self.pitch + x * self.bpp // 8

    def _note(self, part: Image, x: int, y: int) -> None:
        self.picture[y:y + part.shape[0], x:x + part.shape[1]] = part

    def write(self, part: Image, x: int = 0, y: int = 0) -> None:
        self._note(part, x, y)
        pieces = [part] if part.shape[1] == self.width else np.split(part, len(part))
        for row, piece in enumerate(pieces):
            self.guest.write(self.fd, pictures.encode(piece, self.bpp), self._offset(x, y + row))

    def store(self, part: Image, x: int = 0, y: int = 0) -> None:
        """Draw through the mapping."""
        self._note(part, x, y)
        self.guest.store(self.address + self._offset(x, y), pictures.encode(part, self.bpp),
                         len(part), self.pitch)

    def sync(self) -> None:
        self.guest.fsync(self.fd)

    def show(self, part: Image, x: int = 0, y: int = 0) -> None:
        self.store(part, x, y)
        self.sync()

    def noise(self, random: np.random.Generator) -> Image:
        return pictures.noise(random, self.width, self.height)

    def blank(self, level: int) -> None:
        self.guest.ioctl(self.fd, BLANK, level)

    def wait_for_vsync(self) -> None:
        self.guest.ioctl(self.fd, WAITFORVSYNC, bytes(4))

    def assert_on_glass(self) -> None:
        pictures.assert_shows(self.module, self.picture, self.bpp)
