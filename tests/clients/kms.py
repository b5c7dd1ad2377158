# SPDX-License-Identifier: GPL-2.0-only
"""/dev/dri/cardN. The formats are those of the structures in the kernel's drm_mode.h."""

from __future__ import annotations

import os
import struct
from dataclasses import dataclass
from typing import Any, Sequence

from models.controller import Image
from rig.board import Board
from rig.modules import Module

from . import pictures

FOURCC = {32: b"XR24", 16: b"RG16"}
Clip = tuple[int, int, int, int]  # x1, y1, x2, y2

_SET_CLIENT_CAP, _HANDLE_TO_FD, _FD_TO_HANDLE = 0x0d, 0x2d, 0x2e
_GET_RESOURCES, _SET_CRTC = 0xa0, 0xa2
_SET_GAMMA, _GET_CONNECTOR, _GET_PROPERTY, _PAGE_FLIP, _DIRTY_FB = 0xa5, 0xa7, 0xaa, 0xb0, 0xb1
_CREATE_DUMB, _MAP_DUMB, _GET_PLANES, _GET_PLANE, _ADD_FB2 = 0xb2, 0xb3, 0xb5, 0xb6, 0xb8
_GET_PROPERTIES, _SET_PROPERTY, _ATOMIC, _CREATE_BLOB = 0xb9, 0xba, 0xbc, 0xbd
_CAP_ATOMIC, _WITH_EVENT, _ALLOW_MODESET = 3, 0x1, 0x400
_MODE = struct.Struct("<I10HIII32s")
_EVENT = struct.Struct("<IIQIIII")
_SLOT = 4096


@dataclass
class Buffer:
    id: int
    address: int  # of the first pixel
    pitch: int
    bpp: int


class Card:
    def __init__(self, board: Board, module: Module) -> None:
        self.guest, self.module = board.guest, module
        self.path = "/dev/dri/" + board.node(module.sysfs, "drm/card*")
        self.fd = self.guest.open(self.path)
        self._maps: list[tuple[int, int]] = []
        self._call(_SET_CLIENT_CAP, "QQ", _CAP_ATOMIC, 1)

        resources = self._call(_GET_RESOURCES, "4Q8I", 0, bytes(4), bytes(4), 0, 0, 1, 1, *[0] * 5)
        planes = self._call(_GET_PLANES, "QI4x", bytes(4), 1)
        self.counts = (resources[5], resources[6], planes[1])  # CRTCs, connectors, planes
        self.crtc, self.connector, self.plane = (
            int.from_bytes(found, "little") for found in (*resources[1:3], planes[0]))

        # The first call probes, and the second fetches.
        for room in (0, 1):
            connector = self._call(_GET_CONNECTOR, "4Q12I", 0, bytes(_MODE.size), 0, 0, room, 0, 0,
                                   0, self.connector, *[0] * 7)
        self.mode, self.mode_count, self.size_mm = connector[1], connector[4], connector[12:14]
        fields = _MODE.unpack(self.mode)
        self.width, self.height, self.refresh = fields[1], fields[6], fields[11]

    def __enter__(self) -> Card:
        return self

    def __exit__(self, *_: object) -> None:
        for mapping in self._maps:
            self.guest.munmap(*mapping)
        self.guest.close_file(self.fd)

    def _call(self, number: int, layout: str, *fields: int | bytes) -> list[Any]:
        """A field of bytes stands for a pointer to them, and comes back as the kernel left them."""
        head = struct.Struct(f"<{layout}")
        places = {index: _SLOT * (n + 1) for n, index in enumerate(
            index for index, field in enumerate(fields) if isinstance(field, bytes))}
        data = head.pack(*(self.guest.buffer_address + places[index] if index in places else field
                           for index, field in enumerate(fields)))
        arrays = {places[i]: field for i, field in enumerate(fields) if isinstance(field, bytes)}
        for place, array in arrays.items():
            data = data.ljust(place, b"\0") + array
        data = self.guest.ioctl(self.fd, 3 << 30 | head.size << 16 | ord("d") << 8 | number, data)
        return [data[places[index]:][:len(arrays[places[index]])] if index in places else value
                for index, value in enumerate(head.unpack_from(data))]

    def formats(self) -> set[bytes]:
        plane = self._call(_GET_PLANE, "6IQ", self.plane, 0, 0, 0, 0, 16, bytes(64))
        return {plane[6][4 * index:4 * index + 4] for index in range(plane[5])}

    def properties(self, owner: int) -> dict[str, tuple[int, int]]:
        """The ID and value of each property of a CRTC, plane or connector"""
        ids, values, count, *_ = self._call(_GET_PROPERTIES, "QQIII4x", bytes(256), bytes(512), 64,
                                            owner, 0)
        found = {}
        for number, value in zip(struct.unpack_from(f"<{count}I", ids),
                                 struct.unpack_from(f"<{count}Q", values)):
            name = self._call(_GET_PROPERTY, "QQII32BII", 0, 0, number, *[0] * 35)[4:36]
            found[bytes(name).rstrip(b"\0").decode()] = number, value
        return found

    def map(self, fd: int, length: int, offset: int = 0) -> int:
        self._maps.append((self.guest.mmap(fd, length, offset), length))
        return self._maps[-1][0]

    def dumb(self, width: int, height: int, bpp: int) -> tuple[int, int, int]:
        """Return a new buffer's handle, pitch and address."""
        *_, handle, pitch, size = self._call(_CREATE_DUMB, "6IQ", height, width, bpp, 0, 0, 0, 0)
        return handle, pitch, self.map(self.fd, size, self._call(_MAP_DUMB, "I4xQ", handle, 0)[1])

    def export(self, handle: int) -> int:
        return int(self._call(_HANDLE_TO_FD, "IIi", handle, os.O_RDWR, 0)[2])

    def import_buffer(self, fd: int) -> int:
        return int(self._call(_FD_TO_HANDLE, "IIi", 0, 0, fd)[0])

    def add_framebuffer(self, handle: int, width: int, height: int, fourcc: bytes, pitch: int,
                        offset: int = 0, modifier: int = 0) -> int:
        return int(self._call(_ADD_FB2, "17I4x4Q", 0, width, height,
                              int.from_bytes(fourcc, "little"), 2 if modifier else 0,
                              handle, 0, 0, 0, pitch, 0, 0, 0, offset, 0, 0, 0,
                              modifier, 0, 0, 0)[0])

    def buffer(self, picture: Image, bpp: int = 32, padding: int = 0, offset: int = 0) -> Buffer:
        height, width = picture.shape[:2]
        pitch = width * bpp // 8 + padding
        handle, _, address = self.dumb(1024, (pitch * height + offset) // 4096 + 1, 32)
        buffer = Buffer(self.add_framebuffer(handle, width, height, FOURCC[bpp], pitch, offset),
                        address + offset, pitch, bpp)
        self.draw(buffer, picture)
        return buffer

    def draw(self, buffer: Buffer, part: Image, x: int = 0, y: int = 0) -> None:
        self.guest.store(buffer.address + y * buffer.pitch + x * buffer.bpp // 8,
                         pictures.encode(part, buffer.bpp), len(part), buffer.pitch)

    def set_mode(self, buffer: Buffer, x: int = 0, y: int = 0, mode: bytes = b"") -> None:
        self._call(_SET_CRTC, f"Q7I{_MODE.size}B", struct.pack("<I", self.connector), 1, self.crtc,
                   buffer.id, x, y, 0, 1, *(mode or self.mode))

    def start_flip(self, buffer: Buffer) -> None:
        self._call(_PAGE_FLIP, "4IQ", self.crtc, buffer.id, _WITH_EVENT, 0, buffer.id)

    def wait_for_flip(self, seconds: float = 9) -> int:
        """Return the ID of the buffer that the event is about."""
        assert self.guest.readable(self.fd, seconds), "no flip event came"
        return int(_EVENT.unpack(self.guest.read(self.fd, _EVENT.size))[2])

    def flip(self, buffer: Buffer) -> None:
        self.start_flip(buffer)
        assert self.wait_for_flip() == buffer.id

    def dirty(self, buffer: Buffer, *clips: Clip) -> None:
        packed = b"".join(struct.pack("<4H", *clip) for clip in clips)
        self._call(_DIRTY_FB, "4IQ", buffer.id, 0, 0, len(clips), packed or 0)

    def blob(self, data: bytes) -> int:
        return int(self._call(_CREATE_BLOB, "QII", data, len(data), 0)[2])

    def commit(self, owner: int, **values: int) -> None:
        known, count = self.properties(owner), len(values)
        self._call(_ATOMIC, "II6Q", _ALLOW_MODESET, 1, struct.pack("<I", owner),
                   struct.pack("<I", count),
                   struct.pack(f"<{count}I", *(known[name][0] for name in values)),
                   struct.pack(f"<{count}q", *values.values()), 0, 0)

    def damage(self, buffer: Buffer, *clips: Clip) -> None:
        packed = b"".join(struct.pack("<4i", *clip) for clip in clips)
        self.commit(self.plane, FB_ID=buffer.id, FB_DAMAGE_CLIPS=self.blob(packed))

    def dpms(self, on: bool) -> None:
        self._call(_SET_PROPERTY, "QIII4x", 0 if on else 3,
                   self.properties(self.connector)["DPMS"][0], self.connector, 0)

    def set_gamma(self, table: Sequence[Sequence[int]] | None) -> None:
        """Each entry is red, green and blue, of 16 bits."""
        packed = b"".join(struct.pack("<3H2x", *entry) for entry in table or [])
        self.commit(self.crtc, GAMMA_LUT=self.blob(packed) if packed else 0)

    def set_legacy_gamma(self, ramp: Sequence[int]) -> None:
        packed = struct.pack(f"<{len(ramp)}H", *ramp)
        self._call(_SET_GAMMA, "II3Q", self.crtc, len(ramp), packed, packed, packed)
