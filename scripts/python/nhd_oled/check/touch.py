# SPDX-License-Identifier: MIT
"""Finding how a sensor lies on its glass

The driver holds back positions beyond the size it was given, so this reads the chip itself.
"""

from __future__ import annotations

import re
import struct
import time
from pathlib import Path
from statistics import median

from smbus2 import SMBus

from .. import config_txt, host
from ..devices import Device
from .card import WHITE, Canvas, fill
from .finding import Finding

Point = tuple[float, float]

_COUNT_REGISTER = 0x02
_RECORD = struct.Struct(">BHH")  # the number of fingers, and the first one's x and y
_PATIENCE_S = 60
_INSET = 6

# A measured size within 8 % of one of these is taken to be it.
_TOLERANCE = 0.08
_USUAL_SIZES = (64, 128, 240, 256, 272, 320, 480, 512, 600, 800, 1024, 1280, 2048, 4096)

_SWITCHES = {"invx": "inverted-x", "invy": "inverted-y", "swapxy": "swapped-x-y"}


def _read_finger(bus: SMBus, address: int) -> Point | None:
    """Return the position of the finger, if exactly one is down."""
    record = bus.read_i2c_block_data(address, _COUNT_REGISTER, _RECORD.size)
    count, x, y = _RECORD.unpack(bytes(record))
    is_down = count & 15 == 1 and not x & 0x4000 and y >> 12 < 10
    return (x & 0xfff, y & 0xfff) if is_down else None


def _wait_for_tap(bus: SMBus, address: int) -> Point:
    """Wait until a finger has come and gone."""
    seen: list[Point] = []
    deadline = time.monotonic() + _PATIENCE_S
    while time.monotonic() < deadline:
        if position := _read_finger(bus, address):
            seen.append(position)
        elif seen:
            return median(x for x, _ in seen), median(y for _, y in seen)
        time.sleep(0.01)
    raise OSError(f"the sensor saw no tap in {_PATIENCE_S} seconds")


def _size(travel: float, pixels: int) -> int:
    size = abs(travel) * pixels / (pixels - 1 - 2 * _INSET)
    usual = min(_USUAL_SIZES, key=lambda usual: abs(size / usual - 1))
    return usual if abs(size / usual - 1) <= _TOLERANCE else min(round(size), 4096)


def parameters(taps: list[Point], width: int, height: int) -> str | None:
    """Work out the sensor's parameters from taps at the top left, top right, bottom left and bottom
    right.
    """
    def travel(start: int, end: int) -> Point:
        return taps[end][0] - taps[start][0], taps[end][1] - taps[start][1]

    swapped = abs(travel(0, 1)[1]) > abs(travel(0, 1)[0])
    edges = [((travel(0, 1), travel(2, 3)), width), ((travel(0, 2), travel(1, 3)), height)]
    sizes, switches = [], []
    for axis, ((one, other), pixels) in enumerate(edges[::-1] if swapped else edges):
        along = (one[axis] + other[axis]) / 2
        if abs(along) < 8 or abs(one[axis] - other[axis]) > abs(along) / 3:
            return None
        sizes.append(f"size{'xy'[axis]}={_size(along, pixels)}")
        switches += [f"inv{'xy'[axis]}"] * (along < 0)
    return ",".join(sizes + switches + ["swapxy"] * swapped)


def is_set(sensor: Device, found: str) -> bool:
    """Tell whether the sensor already has the parameters that were found, near enough."""
    return (all(abs(sensor.number(f"touchscreen-size-{axis}") / int(size) - 1) <= _TOLERANCE
                for axis, size in re.findall(r"size(.)=(\d+)", found))
            and all(sensor.has(f"touchscreen-{name}") == (word in found)
                    for word, name in _SWITCHES.items()))


def interrupts(sensor: Device) -> int | None:
    """Count the sensor's interrupts on all CPUs, or return None if it is polled."""
    counts = re.search(rf"^ *\d+:((?: +\d+\b)+) .* {re.escape(sensor.name)}$",
                       host.read(Path("/proc/interrupts")).decode(errors="replace"), re.M)
    return sum(map(int, counts[1].split())) if counts else None


def silent_line(sensor: Device) -> str:
    """The finding for a sensor that saw taps and gave no interrupt"""
    pin = sensor.number("interrupts")
    cause = f"{sensor.name}: it saw the taps, but its interrupt on GPIO {pin} never fired"
    if not sensor.has("pinctrl-0"):
        cause += (". Its overlay has no pin group, which a Pi 5 needs: run "
                  "sudo /usr/share/nhd-oled/overlays install, and reboot")
    return (f"{cause}. Wire /INT to that pin, or name its pin with int_pin. To do without /INT, "
            f"put this in {config_txt.read().panels_file} below the dtoverlay line:\ndtparam=poll")


def calibrate(canvas: Canvas, sensor: Device) -> Finding:
    number, address = sensor.name.split("-")
    host.command("modprobe", "i2c-dev")
    taps = []
    print("\nCure a mirrored picture before you trust the result of this step.")
    # The sensor's driver has the address, so it must be used by force.
    with SMBus(int(number), force=True) as bus:
        for row, y in (("top", _INSET), ("bottom", canvas.height - 1 - _INSET)):
            for column, x in (("left", _INSET), ("right", canvas.width - 1 - _INSET)):
                picture = canvas.black()
                fill(picture, x - 5, y, 11, 1, WHITE)
                fill(picture, x, y - 5, 1, 11, WHITE)
                canvas.show(picture)
                print(f"Tap the cross at the {row} {column}.")
                taps.append(_wait_for_tap(bus, int(address, 16)))

    found = parameters(taps, canvas.width, canvas.height)
    if not found:
        return Finding(f"{sensor.name}: the taps at {taps} do not form a rectangle. Please try "
                       "again.", True)
    if is_set(sensor, found):
        return Finding(f"{sensor.name}: the taps at {taps} fit its parameters.")
    return Finding(f"{sensor.name}: taps at {taps}. In {config_txt.read().panels_file}, put this "
                   f"below the dtoverlay line, in place of any such parameters:\ndtparam={found}",
                   True)
