# SPDX-License-Identifier: GPL-2.0-only
"""A clock, meters and a ticker on every panel. A finger paints, and the paint fades."""

import colorsys
import ctypes
import math
import os
import stat
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Iterator

import evdev
from PIL import Image, ImageDraw, ImageFont

from nhd_oled import panels
from nhd_oled.devices import Panel
from nhd_oled.encode import encode
from nhd_oled.framebuffer import Framebuffer

NEWS = "The real drivers, in a real kernel, on a simulated chip.  "
PAINT_LASTS_S = 6
HAS_RUN = Path("/run/sample-has-run")
IN_OPEN = 0x20

Dab = tuple[float, float, float]  # its time, and its place from 0 to 1


def follow_fingers(path: Path, dabs: deque[Dab]) -> None:
    sensor = evdev.InputDevice(str(path))
    axes = {code: sensor.absinfo(code) for code in (evdev.ecodes.ABS_X, evdev.ecodes.ABS_Y)}
    place = {code: axis.value / axis.max for code, axis in axes.items()}
    with suppress(OSError):
        for event in sensor.read_loop():
            if event.type == evdev.ecodes.EV_ABS and event.code in axes:
                place[event.code] = event.value / axes[event.code].max
            elif event.type == evdev.ecodes.EV_SYN:
                x, y = place.values()
                dabs.append((time.monotonic(), x, y))


def words(text: str, height: int) -> Image.Image:
    font = ImageFont.truetype("DejaVuSans.ttf", height)
    image = Image.new("RGB", (round(font.getlength(text)), height * 5 // 4))
    ImageDraw.Draw(image).text((0, 0), text, "white", font)
    return image


class Lookout:
    """Another program's picture may come between a look at the framebuffer and the next frame.

    So the sample also holds back for as long as another program has it open for writing.
    """

    def __init__(self, node: str) -> None:
        libc, self._node = ctypes.CDLL(None), node
        self._opens = libc.inotify_init1(os.O_NONBLOCK)
        libc.inotify_add_watch(self._opens, node.encode(), IN_OPEN)
        self._must_look = True

    def _is_writer(self, link: Path) -> bool:
        try:
            return os.readlink(link) == self._node and bool(link.lstat().st_mode & stat.S_IWUSR)
        except OSError:
            return False

    def _has_writer(self) -> bool:
        for process in os.listdir("/proc"):
            with suppress(OSError):
                if process.isdigit() and int(process) != os.getpid() and any(
                        map(self._is_writer, Path("/proc", process, "fd").iterdir())):
                    return True
        return False

    def wait_for_writers(self) -> None:
        while True:
            with suppress(BlockingIOError):
                self._must_look |= bool(os.read(self._opens, 4096))
            if not self._must_look:
                return
            self._must_look = self._has_writer()
            time.sleep(0.2 * self._must_look)


def frames(panel: Panel, width: int, height: int) -> Iterator[Image.Image]:
    dabs: deque[Dab] = deque(maxlen=300)
    for path in panel.sensors():
        threading.Thread(target=follow_fingers, args=(path, dabs), daemon=True).start()
    ticker = words(NEWS + "Drag here to paint.  " * bool(panel.sensors()), 11)
    floor, clock, second = height - ticker.height - 2, ticker, ""
    while True:
        now, frame = time.monotonic(), Image.new("RGB", (width, height))
        if second != (second := time.strftime("%H:%M:%S")):
            clock = words(second, max(min(width // 6, height // 3), 6))
        frame.paste(clock, ((width - clock.width) // 2, 0))
        for left in range(-(int(30 * now) % ticker.width), width, ticker.width):
            frame.paste(ticker, (left, floor + 2))
        pen = ImageDraw.Draw(frame)
        for left in range(1, width - 5, 8):
            level = (1.1 + math.sin(2 * now + left / 17) * math.cos(now / 2 + left / 41)) / 2.1
            colour = tuple(int(255 * part) for part in colorsys.hsv_to_rgb(left / width, 0.8, 0.9))
            pen.rectangle((left, floor - max(level * (floor - clock.height), 0), left + 5, floor),
                          colour)
        for moment, x, y in list(dabs):
            if (left_over := 1 - (now - moment) / PAINT_LASTS_S) > 0:
                pen.circle((x * (width - 1), y * (height - 1)), 3 * min(3 * left_over, 1), "white")
        yield frame
        time.sleep(max(now + 1 / 30 - time.monotonic(), 0))


def play(panel: Panel, is_first_run: bool) -> None:
    """The user may be quicker than the first run, but asks for any later one."""
    framebuffer, lookout = Framebuffer(panel.name), Lookout(f"/dev/{panel.framebuffer}")
    geometry = framebuffer.geometry()
    own = framebuffer.read(geometry)
    if is_first_run:
        own = bytes(len(own))
    else:
        framebuffer.set_blank(False)
    # The user may also unbind the driver.
    with suppress(OSError):
        for frame in frames(panel, geometry.width, geometry.height):
            page = encode(frame, geometry)
            lookout.wait_for_writers()
            if framebuffer.geometry() != geometry or framebuffer.read(geometry) != own:
                break
            framebuffer.put(geometry, page)
            own = page
    framebuffer.close()
    print(f"The sample has given way on {panel.name}.")


if __name__ == "__main__":
    print("This is the sample. To run a program of your own: make try PROGRAM=app.py\n"
          "It gives way to any other program that draws.")
    threads = [threading.Thread(target=play, args=(panel, not HAS_RUN.exists()))
               for panel in panels.present()]
    HAS_RUN.touch()
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
