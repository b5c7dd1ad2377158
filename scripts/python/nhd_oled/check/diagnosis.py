# SPDX-License-Identifier: GPL-2.0-only
"""Saying where each panel is, or why there is none"""

import os
from pathlib import Path

from .. import config_txt, host, panels
from ..devices import NO_FOLDER, Device, Panel
from ..install import headers
from . import light, no_overlay, owners, review, spi, system, wrapper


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


def _describe(device: Device) -> str:
    if system.is_silent(device):
        state = ("the sensor does not answer. Check which way round its cable is, and /RESET. The "
                 "driver keeps trying.")
    elif device.is_bound:
        places = [f"/dev/{folder}{name}" for folder, pattern in (
            ("", "graphics/fb*"), ("dri/", "drm/card*"), ("input/", "input/input*/event*"))
            if (name := device.child(pattern))]
        state = f"driven by {device.driver} as {' and '.join(places)}"
    else:
        state = _why_no_device(device) if device.folder == NO_FOLDER else _why_no_driver(device)
    return f"{device.name} ({device.model}): {state}"


def findings(devices: list[Device]) -> list[str]:
    config = config_txt.read()
    found = [_describe(device) for device in devices] or [no_overlay.explain(config)]
    for panel in (device for device in devices if isinstance(device, Panel)):
        if fault := spi.fault(panel):
            found.append(f"{panel.name}: {fault}")
        if not panel.is_bound:
            continue
        try:
            panels.read_facts(panel)
            found += light.findings(panel) + owners.findings(panel) + wrapper.findings(panel)
        except panels.PanelError as error:
            found.append(f"{panel.name}: {error}")
    return found + review.mistakes(config) + review.remarks(config)
