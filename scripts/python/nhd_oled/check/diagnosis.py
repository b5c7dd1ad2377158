# SPDX-License-Identifier: MIT
"""Saying where each panel is, or why there is none"""

import os
from pathlib import Path
from typing import Iterator

from .. import config_txt, host, panels
from ..devices import NO_FOLDER, Device, Panel
from ..install import headers
from ..lend import choice, record
from . import light, no_overlay, owners, pins, review, spi, system, wrapper
from .finding import Finding


def _why_no_device(device: Device) -> str:
    for node, folder in system.find_folders().items():
        other = Device(folder, node)
        if node.parent == device.node.parent and other.cells("reg") == device.cells("reg"):
            place = "chip select" if other.name.startswith("spi") else "address"
            return (f"its {place} is held by {other.driver or node.name} ({other.name}). Remove "
                    "that overlay, or move one of the two.")
    if not device.node.parent.name.startswith("spi"):
        return "the kernel made no device for it. Is its bus enabled?"
    return "the kernel made no device for it. Has its bus that chip select?"


def _why_no_driver(device: Device) -> str:
    if device.driver:
        return f"it is held by the driver {device.driver}."
    modules = host.command("modprobe", "-R", f"of:NdeviceT(null)Cnewhaven,{device.model}").split()
    if not modules:
        release = os.uname().release
        cure = headers.fault(release) or f"Run: {headers.build_command(release)}"
        return f"its driver is not built for this kernel. {cure}"
    if not Path("/sys/module", modules[0]).exists():
        return (f"the module {modules[0]} is not loaded. To see why, run: "
                f"sudo modprobe {modules[0]}")
    waiting = host.read(Path("/sys/kernel/debug/devices_deferred")).decode(errors="replace")
    for line in waiting.splitlines():
        if line.split()[:1] == [device.name]:
            return f"its probe waits for another device: {' '.join(line.split()[1:])}"
    return "its probe failed: " + ("; ".join(system.read_log(device)[-2:])
                                   or "the kernel's log no longer says why.")


def _explain_loan(panel: Panel) -> str:
    if record.has_lender(panel):
        return "nhd-oled-lend has lent it to a program. It comes back when that program ends."
    return ("it is still lent, though nhd-oled-lend has ended. Stop the program that had it, and "
            f"run: {choice.name_cure(panel)}")


def _explain_trouble(device: Device) -> str:
    if device.folder == NO_FOLDER:
        return _why_no_device(device)
    if not device.is_bound:
        return _why_no_driver(device)
    if not device.read("state"):
        return "the drivers that are loaded are older than this program. Reboot."
    if device.is_sensor:
        return ("the sensor does not answer. Check which way round its cable is, and /RESET. The "
                "driver keeps trying.")
    return "its bus fails. Check the wiring and the supply. The driver keeps trying."


def _describe(device: Device) -> Finding:
    name = f"{device.name} ({device.model})"
    if isinstance(device, Panel) and record.is_lent(device):
        return Finding(f"{name}: {_explain_loan(device)}", True)
    if not system.is_working(device):
        return Finding(f"{name}: {_explain_trouble(device)}", True)
    places = [f"/dev/{folder}{child}" for folder, pattern in (
        ("", "graphics/fb*"), ("dri/", "drm/card*"), ("input/", "input/input*/event*"))
        if (child := device.child(pattern))]
    return Finding(f"{name}: driven by {device.driver} as {' and '.join(places)}")


def _examine(panel: Panel) -> Iterator[Finding]:
    if fault := spi.fault(panel):
        yield Finding(f"{panel.name}: {fault}", True)
    if not panel.is_bound:
        return
    yield from (Finding(text, True) for text in pins.find_faults(panel))
    try:
        panels.read_facts(panel)
        for part in (light, owners, wrapper):
            yield from map(Finding, part.findings(panel))
    except panels.PanelError as error:
        yield Finding(f"{panel.name}: {error}", True)


def findings(devices: list[Device]) -> list[Finding]:
    config = config_txt.read()
    present = [device for device in devices if isinstance(device, Panel)]
    return [*map(_describe, devices),
            *([] if present else [Finding(no_overlay.explain(config), True)]),
            *(finding for panel in present for finding in _examine(panel)),
            *(Finding(text, True) for text in review.mistakes(config)),
            *map(Finding, review.remarks(config))]
