# SPDX-License-Identifier: GPL-2.0-only
"""Every way of drawing, with changes of each size, beside the plainest way to do the same"""

from contextlib import contextmanager
from typing import Iterator, NamedTuple

import numpy as np
import PIL.Image

from clients import pictures
from models.controller import Image
from models.events import MS
from rig import peers
from rig.host import RigError, step
from rig.modules import Module
from rig.python import Python, PythonBoard

from . import programs, scenes
from .measure import quiet
from .results import Figure, Report, number, table

# Between them these have the largest glass of each kind, each bus, and each costly option.
PANELS = {"256x128 grey, SPI": "nhd-ssd1363",
          "256x128 grey, parallel": "nhd-ssd1363-parallel",
          "256x128 grey, I2C, dithered": "nhd-ssd1363-i2c,dither",
          "256x64 grey, 3-wire SPI, 16 bits": "nhd-ssd1362,3wire,bpp=16,speed=2100000",
          "176x176 colour, SPI, rotated": "nhd-176176b,rotate=90",
          "176x176 colour, SPI, 16 bits": "nhd-176176b,bpp=16"}
# A whole frame takes these just over one tick of 60 Hz and just over two, which is a flip's worst.
JUST_LATE = ["256x128 grey, SPI", "256x64 grey, 3-wire SPI, 16 bits"]

# For each size of change, its scene and the number of frames that are timed
CHANGES = {"small": ("small", 8), "scattered": ("scattered", 8), "whole": ("video", 2)}
TICK_MS = 1000 / 60
PAUSE_S = 1  # Any frame is sent by then.

Call = tuple[str | int, ...]  # a function's name in guest/ways.py, and its choices


class Way(NamedTuple):
    title: str
    call: Call
    most: float  # times the plain way's time
    least_s: float = 0  # The film repeats for this long.


WRITE: Call = ("write",)
FLIPS = Way("KMS flips", ("kms", True), 1.05)
# The driver learns of stores by a fault on each page, which takes 3 µs.
INTERFACES = [Way("`mmap()` and `fsync()`", ("mmap",), 1.35),
              Way("`PUT_FRAME`", ("put_frame",), 1.1),
              Way("`mmap()` and pans", ("pans",), 1.35),
              FLIPS,
              Way("KMS `DIRTYFB`", ("kms", False), 1.1)]
DEVICES = [Way(f'`nhd_oled.device`, mode "{mode}"{", turned" * turns}', ("device", mode, turns),
               1.1) for mode in ("1", "L", "RGB") for turns in (0, 1)]

# The wrapper shows a frame some milliseconds after the program has sent it, so the quick ways
# repeat for long enough to give their pace.
RUN_S = 0.15
PIXELS = Way("wrapped windows of one pixel", ("pixel_windows",), 1, 3 * RUN_S)
WRAPPED = [Way("wrapped luma.oled", ("luma",), 1, RUN_S),
           *(Way(f"wrapped `{call}()`", ("spidev", call), 1, RUN_S)
             for call in ("writebytes2", "writebytes", "xfer2")),
           Way("wrapped writes of one byte", ("spidev", "bytewise"), 1),
           Way("wrapped writes that each reopen spidev", ("spidev", "reopening"), 1),
           PIXELS]


class Cell(NamedTuple):
    way: Way
    panel: str
    change: str


Times = dict[Cell, float]  # ms a frame


class Player:
    """guest/ways.py, with one film on one panel"""

    def __init__(self, board: PythonBoard, python: Python, module: Module, change: str,
                 on_spidev: bool = False) -> None:
        self._python, self._module = python, module
        glass, (scene, count) = module.chip.glass, CHANGES[change]
        size = (glass.width, glass.height)[::-1 if module.has("rotate") else 1]
        self._film = scenes.make(scene, size[0], size[1], 1 + count, scenes.SEED)
        self._facts: dict[str, object] = {"size": size, "bits": module.settings["bpp"],
                                          "pause": PAUSE_S}
        if on_spidev:
            # Each program has its own rounding, so give it only colours that the glass has.
            self._film = [pictures.quantise(frame, module.depth) for frame in self._film]
            self._facts.update(chip=module.driver, wires=programs.list_wires(module))
        else:
            self._facts.update(framebuffer="/dev/" + board.node(module.sysfs, "graphics/fb*"),
                               card="/dev/dri/" + board.node(module.sysfs, "drm/card*"))
        board.guest.put("/tmp/film", b"".join(frame.tobytes() for frame in self._film))

    def _check_glass(self, wanted: Image) -> None:
        """Dithering may move a pixel by one of the sixteen greys."""
        module, bits = self._module, self._module.settings["bpp"]
        if module.has("dither"):
            error = module.chip.picture().astype(int) - pictures.on_glass(module, wanted, bits)
            assert module.chip.lit and np.abs(error).max() <= 17
        else:
            pictures.assert_shows(module, wanted, bits)

    def time(self, call: Call, least_s: float = 0) -> float:
        """Return a frame's mean, until the program is free and the last frame is on the glass."""
        transfers = self._module.display.transfers
        transfers.clear()
        start, end, count = self._python(f"ask({self._facts}, {least_s}, *{call})")
        mode = str(call[1]) if call[0] in ("device", "pillow") else "RGB"
        last = PIL.Image.fromarray(self._film[-1]).convert(mode, dither=PIL.Image.Dither.NONE)
        self._check_glass(np.array(last.convert("RGB")))
        # The wrapper sends its last frame after the program's last call.
        end = max([end, *(transfer.end for transfer in transfers[-1:])])
        return float((end - start) / MS / count)


@contextmanager
def running(board: PythonBoard, python: Python, launcher: list[str]) -> Iterator[None]:
    python(f"start(*{launcher}, '/tmp/guest/ways.py')")
    board.guest.sleep(20)
    yield
    if python("program.stdin.close(); program.wait()"):
        raise RigError("the program failed")


def time_native_ways() -> tuple[Times, Times]:
    """Return each way's times, and those of the plain way beside it."""
    times, plain = {}, {}
    with programs.booted([*map(quiet, PANELS.values())]) as (board, python), \
            running(board, python, []):
        for panel, module in zip(PANELS, board.modules):
            for change in CHANGES:
                player = Player(board, python, module, change)
                written = player.time(WRITE)
                for way in INTERFACES + DEVICES:
                    cell = Cell(way, panel, change)
                    times[cell] = player.time(way.call)
                    # A flip is meant to wait for the next tick, however short its frame.
                    plain[cell] = (player.time(("pillow", *way.call[1:])) if way in DEVICES else
                                   max(written, TICK_MS) if way == FLIPS else written)
    return times, plain


def time_spidev_ways(board: PythonBoard, python: Python, launcher: list[str]) -> Times:
    times = {}
    with running(board, python, launcher):
        for panel, module in zip(("256x64 grey, SPI", "128x128 colour, SPI"), board.modules):
            for change in CHANGES:
                player = Player(board, python, module, change, on_spidev=True)
                # Many short writes take long to emulate, so colour glass gets few of them.
                ways = (WRAPPED if module.depth == 4 else
                        WRAPPED[:2] + [PIXELS] * (change != "whole"))
                for way in ways:
                    times[Cell(way, panel, change)] = player.time(way.call, way.least_s)
    return times


def time_wrapped_ways() -> tuple[Times, Times]:
    """Return each way's times under the wrapper, and on the kernel's spidev."""
    with programs.booted() as (board, python):
        times = time_spidev_ways(board, python, ["-m", "nhd_oled"])
        with peers.on_spidev(board):
            return times, time_spidev_ways(board, python, [])


def make_report(times: Times, plain: Times) -> Report:
    ways = list(dict.fromkeys(cell.way for cell in times))

    def find_worst(way: Way, *changes: str) -> float:
        return max(times[cell] / plain[cell] for cell in times
                   if cell.way == way and cell.change in changes)

    late_flips = [Cell(FLIPS, panel, "whole") for panel in JUST_LATE]
    return Report(
        [*(Figure(f"Time / the plain way's, worst cell: {way.title}", find_worst(way, *CHANGES),
                  most=way.most) for way in ways),
         *(Figure(f"KMS flips a second, % of `write()`'s, when a frame takes {plain[cell]:.0f} ms",
                  100 * plain[cell] / times[cell], least=95) for cell in late_flips)],
        [table(["Time / the plain way's, worst panel", *CHANGES],
               ([way.title, *(f"{find_worst(way, change):.2f}" for change in CHANGES)]
                for way in ways))],
        {"ways.md": table(
            ["Way", "Panel", "Change", "ms a frame", "the plain way's", "times"],
            ([cell.way.title, cell.panel, cell.change, number(times[cell]), number(plain[cell]),
              f"{times[cell] / plain[cell]:.2f}"]
             for way in ways for cell in times if cell.way == way))})


def run() -> Report:
    with step("Drawing through each of the drivers' interfaces"):
        native, plain = time_native_ways()
    with step("Writing in each way under the wrapper, and on spidev"):
        wrapped, on_spidev = time_wrapped_ways()
    return make_report(native | wrapped, plain | on_spidev)
