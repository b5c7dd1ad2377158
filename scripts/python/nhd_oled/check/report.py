# SPDX-License-Identifier: GPL-2.0-only
"""The text to paste into a bug report"""

import os
import re
import struct
from pathlib import Path

from .. import config_txt, host
from ..devices import Device, Panel


def _properties(device: Device) -> list[str]:
    lines = []
    for path in sorted(filter(Path.is_file, device.node.rglob("*"))):
        value = host.read(path)
        if path.name in ("name", "compatible") or len(value) % 4:
            continue
        cells = " ".join(str(cell) for cell, in struct.iter_unpack(">i", value))
        lines.append(f"{path.name} {cells}".strip())
    return lines


def _counters(device: Device) -> list[str]:
    if not isinstance(device, Panel):
        return []
    return [f"counter {path.name} {host.read(path).decode().strip()}"
            for path in sorted(device.debug_folder.glob("counters/*"))]


def text(devices: list[Device], findings: list[str]) -> str:
    kernel = os.uname()
    sections = {
        "System": [f"nhd-oled {host.version() or '(not installed)'}",
                   host.first_string(host.TREE / "model"),
                   f"Linux {kernel.release} {kernel.machine}",
                   f"{8 * struct.calcsize('P')}-bit programs",
                   *host.command("dkms", "status", "nhd-oled").splitlines()],
        "Findings": "\n".join(findings).splitlines(),
        "config.txt": [f"{line.file.name}:{line.number}: {line.text}"
                       for line in config_txt.read().lines
                       if re.match(r"dt|\[|arm_64bit|include|\w+_prefix", line.text)],
        **{device.name: _properties(device) + _counters(device) for device in devices},
        "Kernel log": [line for line in host.command("dmesg").splitlines()
                       if re.search("ssd13|ft5426|nhd-|chipselect", line)][-30:]}
    return "\n".join(line for title, lines in sections.items()
                     for line in (f"{title}:", *(f"    {line}" for line in lines)))
