# SPDX-License-Identifier: GPL-2.0-only
"""A device tree as Python objects."""

from __future__ import annotations

import struct
from dataclasses import dataclass, field
from typing import Iterator

import libfdt


def cells(*values: int) -> bytes:
    return struct.pack(f">{len(values)}I", *(value % 2**32 for value in values))


def string(text: str) -> bytes:
    return text.encode() + b"\0"


@dataclass
class Node:
    name: str
    properties: dict[str, bytes] = field(default_factory=dict)
    children: list[Node] = field(default_factory=list)

    def child(self, name: str) -> Node | None:
        return next((child for child in self.children if child.name == name), None)

    def at(self, path: str) -> Node:
        node = self
        for name in filter(None, path.split("/")):
            found = node.child(name)
            if found is None:
                raise KeyError(f"no node {path}")
            node = found
        return node

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.children:
            yield from child.walk()

    def cell(self, name: str, offset: int = 0) -> int:
        return int.from_bytes(self.properties.get(name, b"")[offset:offset + 4], "big")

    def set_cell(self, name: str, offset: int, value: int) -> None:
        old = self.properties.get(name, b"").ljust(offset + 4, b"\0")
        self.properties[name] = old[:offset] + cells(value) + old[offset + 4:]

    def strings(self, name: str) -> list[str]:
        return self.properties.get(name, b"").decode().split("\0")[:-1]

    def with_phandle(self, phandle: int) -> Node | None:
        return next((node for node in self.walk() if node.cell("phandle") == phandle), None)

    def labelled(self, label: str) -> Node:
        path, = self.at("__symbols__").strings(label)
        return self.at(path)


def differences(old: Node, new: Node, path: str = "") -> Iterator[tuple[str, str, bytes | None]]:
    """Path, name and new value of each property that differs between trees of the same nodes"""
    for name in old.properties.keys() | new.properties.keys():
        if old.properties.get(name) != new.properties.get(name):
            yield path, name, new.properties.get(name)
    for before, after in zip(old.children, new.children, strict=True):
        yield from differences(before, after, f"{path}/{after.name}")


def parse(blob: bytes) -> Node:
    fdt = libfdt.Fdt(blob)

    def read(offset: int) -> Node:
        node = Node(fdt.get_name(offset))
        at = fdt.first_property_offset(offset, libfdt.QUIET_NOTFOUND)
        while at >= 0:
            found = fdt.get_property_by_offset(at)
            node.properties[found.name] = bytes(found)
            at = fdt.next_property_offset(at, libfdt.QUIET_NOTFOUND)
        at = fdt.first_subnode(offset, libfdt.QUIET_NOTFOUND)
        while at >= 0:
            node.children.append(read(at))
            at = fdt.next_subnode(at, libfdt.QUIET_NOTFOUND)
        return node

    return read(0)


def flatten(root: Node) -> bytes:
    # libfdt makes more room for all but a tree's last word, so start with plenty.
    writer = libfdt.FdtSw(1 << 20)
    writer.finish_reservemap()

    def write(node: Node) -> None:
        with writer.add_node(node.name):
            for name, value in node.properties.items():
                writer.property(name, value)
            for child in node.children:
                write(child)

    write(root)
    flat = writer.as_fdt()
    flat.pack()
    return bytes(flat.as_bytearray())
