# SPDX-License-Identifier: MIT
"""The report, as text to paste into a bug, or as JSON for a program"""

from __future__ import annotations

import json
import os
import re
import struct
from pathlib import Path

from .. import config_txt, host
from ..devices import Device, Panel
from ..lend import record
from .finding import Finding

_COUNTS = ("bus_errors", "resets")


def _format_value(value: bytes) -> str:
    """Format a property of the device tree. It has no type, so text is known by its look."""
    if re.fullmatch(rb"([ -~]+\0)+", value):
        return value.replace(b"\0", b" ").decode()
    if len(value) % 4:
        return value.hex()
    return " ".join(str(cell) for cell, in struct.iter_unpack(">i", value))


def _properties(device: Device) -> list[str]:
    return [f"{path.name} {_format_value(host.read(path))}".strip()
            for path in sorted(filter(Path.is_file, device.node.rglob("*")))
            if path.name not in ("name", "compatible")]


def _read_health(device: Device) -> dict[str, str | int | None]:
    """Return a device's state and its counts. One that has no driver has no counts."""
    is_lent = isinstance(device, Panel) and record.is_lent(device)
    return {"state": "lent" if is_lent else device.read("state") or "unknown",
            **{name: int(count) if (count := device.read(name)) else None for name in _COUNTS}}


def _counters(device: Device) -> list[str]:
    files = sorted(device.debug_folder.glob("counters/*")) if isinstance(device, Panel) else []
    return [*(f"{name} {value}" for name, value in _read_health(device).items()
              if value is not None),
            *(f"counter {path.name} {host.read(path).decode().strip()}" for path in files)]


def is_well(findings: list[Finding]) -> bool:
    return not any(finding.is_fault for finding in findings)


def format_json(devices: list[Device], findings: list[Finding]) -> str:
    def describe(device: Device) -> dict[str, str | int | None]:
        return {"name": device.name, "model": device.model, **_read_health(device)}

    panels = [device for device in devices if isinstance(device, Panel)]
    return json.dumps({
        "well": is_well(findings),
        "version": host.version(),
        "panels": [describe(panel) for panel in panels],
        "sensors": [{**describe(device),
                     "panel": next((each.name for each in panels if device.lies_on(each)), None)}
                    for device in devices if device.is_sensor],
        "findings": [{"fault": each.is_fault, "text": each.text} for each in findings]}, indent=2)


def format_text(devices: list[Device], findings: list[Finding]) -> str:
    kernel = os.uname()
    sections = {
        "System": [f"nhd-oled {host.version() or '(not installed)'}",
                   host.first_string(host.TREE / "model"),
                   f"Linux {kernel.release} {kernel.machine}",
                   f"{8 * struct.calcsize('P')}-bit programs",
                   *host.command("dkms", "status", "nhd-oled").splitlines()],
        "Findings": [line for finding in findings for line in finding.text.splitlines()],
        "config.txt": [f"{line.file.name}:{line.number}: {line.text}"
                       for line in config_txt.read().lines
                       if re.match(r"dt|\[|arm_64bit|include|\w+_prefix", line.text)],
        **{device.name: _properties(device) + _counters(device) for device in devices},
        "Kernel log": [line for line in host.command("dmesg").splitlines()
                       if re.search("ssd13|ft5426|nhd-|chipselect", line)][-30:]}
    return "\n".join(line for title, lines in sections.items()
                     for line in (f"{title}:", *(f"    {line}" for line in lines)))
