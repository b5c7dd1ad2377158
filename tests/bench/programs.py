# SPDX-License-Identifier: GPL-2.0-only
"""One luma.oled program, run by Python on the real spidev and by `python3 -m nhd_oled`"""

from contextlib import contextmanager
from pathlib import Path
from typing import Any, Container, Iterator, NamedTuple, Sequence

import numpy as np
import PIL.Image

from clients import pictures
from models.controller import Image
from models.events import MS
from rig import peers
from rig.board import HOSTS_US
from rig.host import RigError, step
from rig.modules import Fitting, Module, side_by_side
from rig.python import Python, PythonBoard

from . import scenes
from .measure import quiet
from .results import Figure, Report, number, table

GUEST = Path(__file__).parent / "guest"
FRAMES = 15  # after the first, the menu's bar goes there and back


class Host(NamedTuple):
    title: str
    transfer_us: int
    is_idle: bool = False  # its buses run at 0.4 unless a driver asks for the core clock


FAST, SLOW = (Host(f"{us} µs host", us) for us in (HOSTS_US[0], HOSTS_US[-1]))
PI_4 = Host("idle Pi 4", FAST.transfer_us, is_idle=True)
GAINS = {PI_4: 2.4, FAST: 2.4, SLOW: 2.15}

# The calls of luma.oled whose lines are taken from moving.md
CALLS = {"256x64": "ssd1322(spi())", "128x128": "ssd1351(spi(), bgr=True)",
         "SSD1362": "ssd1362(spi())"}

# A glass, a mode and its scenes
DEVICES = [("256x64", "1", ["ticker", "video"]), ("256x64", "RGB", ["ticker", "video"]),
           ("128x128", "RGB", ["ticker", "menu", "video", "TrueType ticker"]),
           ("SSD1362", "1", ["ticker", "video"]), ("SSD1362", "RGB", ["ticker", "video"])]

# A host, and whether the pictures are drawn beforehand
RUNS = [(PI_4, False), (FAST, False), (SLOW, False), (FAST, True)]

_IN_THE_GUEST = """
import ast, subprocess, sys
def start(*words):
    global program
    program = subprocess.Popen([sys.executable, *words], text=True, bufsize=1, stdin=-1, stdout=-1)
def ask(*request):
    print(request, file=program.stdin)
    return ast.literal_eval(program.stdout.readline())
"""


class Program(NamedTuple):
    glass: str
    mode: str
    scene: str

    @property
    def title(self) -> str:
        return f"{self.glass} {self.scene}" + f', "{self.mode}"' * (self.glass != "128x128")


class Cost(NamedTuple):
    """A frame's mean, in ms"""
    whole: float
    processor: float
    bus: float


Costs = dict[tuple[Program, Host, bool], Cost]


def film(module: Module, mode: str) -> list[Image]:
    glass = module.chip.glass
    frames = scenes.make("video", glass.width, glass.height, FRAMES, scenes.SEED)
    if mode == "1":
        return [np.array(PIL.Image.fromarray(each).convert("1").convert("RGB")) for each in frames]
    return [pictures.quantise(frame, module.depth) for frame in frames]


def list_wires(module: Module) -> dict[str, int]:
    """Return the arguments of luma's spi()."""
    port, device = map(int, module.device.removeprefix("spi").split("."))
    return {"port": port, "device": device, "gpio_DC": module.settings["dc_pin"],
            "gpio_RST": module.settings["reset_pin"]}


@contextmanager
def running(board: PythonBoard, python: Python, module: Module, mode: str,
            launcher: list[str], own: dict[str, str] | None = None) -> Iterator[None]:
    """With own, which has its choices, the program uses its own driver and not luma.oled."""
    choices: dict[str, Any] = {"mode": mode} if module.depth == 4 else {"bgr": True}
    board.guest.put("/tmp/film", b"".join(frame.tobytes() for frame in film(module, mode)))
    argument = repr((peers.luma_class(module.overlay), list_wires(module), own or choices,
                     bool(own)))
    python(f"start(*{launcher}, '/tmp/guest/program.py', {argument!r})")
    # All of the processor's time counts, so what follows a boot or a start must be over.
    board.guest.sleep(20)
    yield
    if python("program.stdin.close(); program.wait()"):
        raise RigError("the program failed")


def play(board: PythonBoard, python: Python, module: Module, scene: str, only_display: bool,
         frames: int = FRAMES) -> Cost:
    module.display.transfers.clear()
    start, processor = python(f"ask({scene!r}, {frames}, {only_display})")
    shown = module.chip.picture()
    last = np.frombuffer(board.guest.get("/tmp/last"), np.uint8).reshape(shown.shape)
    pictures.assert_shows(module, last)
    sent = [transfer for transfer in module.display.transfers if transfer.time >= start]
    return Cost(*(ns / MS / (frames - 1) for ns in (
        sent[-1].end - start, processor, sum(transfer.duration for transfer in sent))))


def set_host(board: PythonBoard, host: Host, launcher: list[str]) -> None:
    board.set_host(host.transfer_us)
    # A program on spidev keeps the processor busy, and so has the full clock at best.
    board.set_idle(host.is_idle and bool(launcher))


def play_all(board: PythonBoard, python: Python, launcher: list[str]) -> Costs:
    costs, modules = {}, dict(zip(CALLS, board.modules))
    for glass, mode, names in DEVICES:
        with running(board, python, modules[glass], mode, launcher):
            for host, only_display in RUNS:
                set_host(board, host, launcher)
                for scene in names:
                    costs[Program(glass, mode, scene), host, only_display] = play(
                        board, python, modules[glass], scene, only_display)
    return costs


@contextmanager
def booted(fittings: Sequence[Fitting | str] = ()) -> Iterator[tuple[PythonBoard, Python]]:
    """Boot a board that has the guest's programs. By default its panels are those of CALLS."""
    lines = dict(peers.moving_lines())
    lumas = [Fitting(quiet(lines[call]), tolerated_hz=peers.LUMA_HZ) for call in CALLS.values()]
    with PythonBoard(side_by_side(fittings or lumas)) as board, Python(board) as python:
        if not fittings:
            board.take_warnings("above the datasheet's")
        board.start_udev()
        board.guest.run("mkdir -p /tmp/guest/RPi")
        for file in sorted(GUEST.rglob("*.py")):
            board.guest.put(f"/tmp/guest/{file.relative_to(GUEST)}", file.read_bytes())
        python(_IN_THE_GUEST)
        yield board, python


def measure() -> tuple[Costs, Costs]:
    """Return luma.oled's costs, and ours."""
    with booted() as (board, python):
        with step("Running a program with python3 -m nhd_oled"):
            ours = play_all(board, python, ["-m", "nhd_oled"])
        with step("Running it on luma.oled and spidev"), peers.on_spidev(board):
            return play_all(board, python, []), ours


def run() -> Report:
    theirs, ours = measure()
    programs = list(dict.fromkeys(program for program, _, _ in ours))

    def gain(host: Host, is_truetype: bool, glasses: Container[str] = CALLS) -> float:
        return min(theirs[each, host, False].whole / ours[each, host, False].whole
                   for each in programs
                   if each.scene.startswith("TrueType") == is_truetype and each.glass in glasses)

    def busy(*names: str) -> float:
        return min(100 * cost.bus / cost.whole for (each, _, only_display), cost in ours.items()
                   if each.scene in names and not only_display and cost.bus > cost.processor)

    def fewer(scene: str, *glasses: str) -> float:
        return min(theirs[each, FAST, True].processor / ours[each, FAST, True].processor
                   for each in programs if each.scene == scene and each.glass in glasses)

    def whole_programs(host: Host) -> str:
        pairs = ((each, theirs[each, host, False], ours[each, host, False]) for each in programs)
        return table([f"On the {host.title}", "luma.oled, frames a second", "nhd-oled", "times",
                      "luma.oled, processor ms a frame", "nhd-oled", "nhd-oled's bus is busy, %"],
                     ([each.title, *map(number, (1000 / old.whole, 1000 / new.whole,
                                                 old.whole / new.whole, old.processor,
                                                 new.processor, 100 * new.bus / new.whole))]
                      for each, old, new in pairs))

    pairs = [(each, theirs[each, FAST, True], ours[each, FAST, True]) for each in programs]
    return Report(
        [*(Figure(f"Frames a second, nhd-oled / luma.oled, worst scene, {host.title}",
                  gain(host, False), least=least) for host, least in GAINS.items()),
         Figure("The same with TrueType text, worst host",
                min(gain(host, True) for host in GAINS), least=1.4),
         Figure("Frames a second, nhd-oled / luma.oled, SSD1362, worst scene and host",
                min(gain(host, False, ["SSD1362"]) for host in GAINS), least=2.4),
         Figure("Bus busy, %, worst video", busy("video"), least=90),
         Figure("Bus busy, %, worst ticker or menu", busy("ticker", "menu"), least=84),
         Figure("Instructions in `display()`, luma.oled / nhd-oled, worst grey ticker",
                fewer("ticker", "256x64"), least=5),
         Figure("The same for the colour ticker", fewer("ticker", "128x128"), least=3.3),
         Figure("The same for the worst video", fewer("video", "256x64", "128x128"), least=20),
         Figure("Bus time at equal clocks, nhd-oled / luma.oled, worst program",
                max(ours[key].bus / theirs[key].bus for key in ours), most=1.02)],
        [*map(whole_programs, GAINS),
         table(["`display()` alone, at equal clocks", "luma.oled, million instructions", "nhd-oled",
                "luma.oled, ms on the bus", "nhd-oled"],
               ([each.title, *map(number, (old.processor, new.processor, old.bus, new.bus))]
                for each, old, new in pairs))])
