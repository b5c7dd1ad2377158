# SPDX-License-Identifier: MIT
"""An open panel, as bytes and requests. It needs only the standard library."""

from __future__ import annotations

import fcntl
import os
import struct
from array import array
from pathlib import Path
from typing import NamedTuple, Sequence

from . import host, panels
from .descriptor import Descriptor

# From linux/fb.h. Each structure is cut off after the last field that is needed.
_GET_VSCREENINFO, _GET_FSCREENINFO, _GET_CON2FBMAP = 0x4600, 0x4602, 0x460f
_VAR = struct.Struct("II12xII")  # xres, yres, yoffset, bits_per_pixel
_FIX = struct.Struct("16sL24xI")  # id, smem_start, line_length
_ROOM = bytes(160)  # for the whole of either

# From drivers/drm/fbdev/uapi.h
_RESET_LEVEL, _SET_LEVEL, _KEEP_LEVEL, _SET_BLANK, _SET_PLAIN = range(0x46c0, 0x46c5)
_PUT_FRAME, _IF_FIRST = 0x401046c5, 1
_CLAIM, _SET_INVERSE, _SET_CURRENTS, _GET_STATUS = 0x46c6, 0x46c7, 0xc00846c8, 0x801046c9
_FRAME, _STATUS_BYTES = struct.Struct("QII"), 16
_USUAL = 0xff


def pack_pixel(red: int, green: int, blue: int, bits: int) -> bytes:
    """Return a colour as RGB565 for 16 bits, and otherwise as XRGB8888."""
    if bits == 16:
        return struct.pack("<H", red >> 3 << 11 | green >> 2 << 5 | blue >> 3)
    return bytes((blue, green, red, 0))


class Geometry(NamedTuple):
    width: int
    height: int
    first_row: int  # of the visible page
    bits: int
    pitch: int


class Framebuffer:
    """A panel's framebuffer, and a claim on which the program asks for its look

    The look is the light, the inversion, the plain mode and being dark. It ends when this closes,
    or when the program and its forks have ended, unless keep_look() was called.
    """

    def __init__(self, which: str = "") -> None:
        self.panel, self._node = panels.find(which)
        self._open()
        self._make_claim()

    def _open(self) -> None:
        try:
            self._file = Descriptor(os.open(self._node, os.O_RDWR))
        except PermissionError:
            raise panels.NotAllowed(f"No permission to write to {self._node}: run 'sudo adduser "
                                    "$USER video', and log in again.") from None

    def _make_claim(self) -> None:
        try:
            self._claim = Descriptor(fcntl.ioctl(self._file, _CLAIM))
        except OSError:
            self._file.close()
            raise

    def reopen_if_lost(self) -> bool:
        """Open again what a daemon has closed, and return whether the claim was lost."""
        if not self._claim.is_lost():
            return False
        if self._file.is_lost():
            self._open()
        self._make_claim()
        return True

    def fileno(self) -> int:
        return self._file.fileno()

    @property
    def is_closed(self) -> bool:
        return self._file.is_closed

    def close(self) -> None:
        self._claim.close()
        self._file.close()

    def geometry(self) -> Geometry:
        """Read the geometry anew, since another program may change the depth or pan at any time."""
        width, height, row, bits = _VAR.unpack_from(
            fcntl.ioctl(self._file, _GET_VSCREENINFO, _ROOM))
        return Geometry(width, height, row, bits,
                        _FIX.unpack_from(fcntl.ioctl(self._file, _GET_FSCREENINFO, _ROOM))[2])

    def has_console(self) -> bool:
        if not any(b"frame buffer" in host.read(driver / "name")
                   and host.read(driver / "bind") == b"1\n"
                   for driver in Path("/sys/class/vtconsole").glob("vtcon*")):
            return False
        terminal = int(host.read(Path("/sys/class/tty/tty0/active"))[len("tty"):] or 1)
        answer = fcntl.ioctl(self._file, _GET_CON2FBMAP, struct.pack("Ii", terminal, 0))
        return self.panel.framebuffer == f"fb{struct.unpack('Ii', answer)[1]}"

    def read(self, geometry: Geometry) -> bytes:
        return os.pread(self._file.fileno(), geometry.height * geometry.pitch,
                        geometry.first_row * geometry.pitch)

    def write(self, geometry: Geometry, page: bytes) -> None:
        """Write a page, which the driver shows whole, and return when it is on the glass."""
        os.pwrite(self._file.fileno(), page, geometry.first_row * geometry.pitch)
        # This request waits for the frame, which fsync() does only from Linux 6.1.75.
        fcntl.ioctl(self._file, _GET_STATUS, bytes(_STATUS_BYTES))

    def put(self, geometry: Geometry, page: bytes, if_first: bool = False) -> None:
        """Queue a page, and wait only for the frame before.

        With if_first, raise FileExistsError if anyone has drawn.
        """
        copy = array("B", page)  # Unlike bytes, an array tells its address.
        fcntl.ioctl(self._file, _PUT_FRAME, _FRAME.pack(*copy.buffer_info(), if_first * _IF_FIRST))

    def set_blank(self, is_blanked: bool) -> None:
        """Set the user's blanking, which is no part of the look and outlasts the program."""
        fcntl.ioctl(self._file, _SET_BLANK, is_blanked)

    def set_dark(self, is_dark: bool) -> None:
        fcntl.ioctl(self._claim, _SET_BLANK, is_dark)

    def set_level(self, level: int) -> None:
        fcntl.ioctl(self._claim, _SET_LEVEL, level)

    def set_currents(self, contrasts: Sequence[int], master: int | None = None,
                     precharge: int | None = None) -> list[int]:
        """Ask for currents, given as register values.

        Return the contrasts that the overlay allows.
        """
        currents = bytearray(8)
        currents[:len(contrasts)] = contrasts
        currents[3:5] = (_USUAL if value is None else value for value in (master, precharge))
        fcntl.ioctl(self._claim, _SET_CURRENTS, currents)
        return list(currents[:len(contrasts)])

    def set_inverse(self, is_inverse: bool) -> None:
        fcntl.ioctl(self._claim, _SET_INVERSE, is_inverse)

    def reset_level(self) -> None:
        """Follow the user's brightness again. This also undoes keep_look()."""
        fcntl.ioctl(self._claim, _RESET_LEVEL)

    def keep_look(self) -> None:
        """Have the look stay after the claim has ended, until the next picture."""
        fcntl.ioctl(self._claim, _KEEP_LEVEL)

    def set_plain(self, is_plain: bool) -> None:
        fcntl.ioctl(self._claim, _SET_PLAIN, is_plain)
