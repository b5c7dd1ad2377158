# SPDX-License-Identifier: GPL-2.0-only
"""What a simple KMS client asks of a DRM device. The layouts are those of drm/drm_mode.h."""

import fcntl
import mmap
import os
import struct
from array import array
from typing import Any, NamedTuple

_GET_RESOURCES, _SET_CRTC, _GET_CONNECTOR, _ADD_FB = 0xa0, 0xa2, 0xa7, 0xae
_PAGE_FLIP, _DIRTY_FB, _CREATE_DUMB, _MAP_DUMB = 0xb0, 0xb1, 0xb2, 0xb3
_WITH_EVENT, _EVENT_BYTES, _MODE_BYTES = 1, 32, 68


class Buffer(NamedTuple):
    number: int
    memory: mmap.mmap


def _address(values: "array[int]") -> int:
    return values.buffer_info()[0]


class Card:
    def __init__(self, path: str) -> None:
        self._file = os.open(path, os.O_RDWR)
        self._crtc, self._connector = array("I", [0]), array("I", [0])
        self._call(_GET_RESOURCES, "8xQQ12xII20x", _address(self._crtc),
                   _address(self._connector), 1, 1)
        self._mode = array("B", bytes(_MODE_BYTES))
        # The first call probes, and the second fetches.
        for room in 0, 1:
            self._call(_GET_CONNECTOR, "8xQ16xI12xI28x", _address(self._mode), room,
                       *self._connector)

    def _call(self, number: int, layout: str, *values: object) -> tuple[Any, ...]:
        request = 0xc0006400 | struct.calcsize(layout) << 16 | number
        return struct.unpack(layout, fcntl.ioctl(self._file, request, struct.pack(layout, *values)))

    def make_buffer(self, width: int, height: int, bits: int) -> Buffer:
        handle, pitch, length = self._call(_CREATE_DUMB, "6IQ", height, width, bits, 0, 0, 0, 0)[4:]
        assert pitch == width * bits // 8
        offset = self._call(_MAP_DUMB, "I4xQ", handle, 0)[1]
        number = self._call(_ADD_FB, "7I", 0, width, height, pitch, bits, min(bits, 24), handle)[0]
        return Buffer(number, mmap.mmap(self._file, length, offset=offset))

    def set_mode(self, buffer: Buffer) -> None:
        self._call(_SET_CRTC, f"Q3I12xI{_MODE_BYTES}s", _address(self._connector), 1, *self._crtc,
                   buffer.number, 1, self._mode.tobytes())

    def flip(self, buffer: Buffer) -> None:
        """Ask for the flip, and wait for its event."""
        self._call(_PAGE_FLIP, "3I12x", *self._crtc, buffer.number, _WITH_EVENT)
        os.read(self._file, _EVENT_BYTES)

    def mark_dirty(self, buffer: Buffer, clips: "array[int]") -> None:
        """Each clip is four numbers of 16 bits: left, top, right and bottom."""
        self._call(_DIRTY_FB, "I8xIQ", buffer.number, len(clips) // 4, _address(clips))

    def close(self) -> None:
        os.close(self._file)
