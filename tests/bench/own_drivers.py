# SPDX-License-Identifier: GPL-2.0-only
"""A program with its own driver, run by Python on the real spidev and by `python3 -m nhd_oled`"""

from typing import Container

from rig import peers
from rig.host import step
from rig.python import Python, PythonBoard

from . import programs
from .programs import Host
from .results import Figure, Report, number, table

# Each frame is thousands of transfers, and the board records them all.
BYTEWISE_FRAMES = 6

# A glass, its mode, and whether the program makes one write and one D/C call for each byte
DEVICES = [("256x64", "1", False), ("128x128", "RGB", False), ("256x64", "1", True)]

Times = dict[tuple[str, bool, str, Host], float]


def play_all(board: PythonBoard, python: Python, launcher: list[str]) -> Times:
    times, modules = {}, dict(zip(programs.CALLS, board.modules))
    for glass, mode, is_bytewise in DEVICES:
        frames = BYTEWISE_FRAMES if is_bytewise else programs.FRAMES
        with programs.running(board, python, modules[glass], mode, launcher,
                              {"call": "bytewise" if is_bytewise else "writebytes2"}):
            for host in [programs.FAST] if is_bytewise else programs.GAINS:
                programs.set_host(board, host, launcher)
                for scene in "ticker", "video":
                    times[glass, is_bytewise, scene, host] = programs.play(
                        board, python, modules[glass], scene, False, frames).whole
    return times


def run() -> Report:
    with programs.booted() as (board, python):
        with step("Running a program's own driver with python3 -m nhd_oled"):
            ours = play_all(board, python, ["-m", "nhd_oled"])
        with step("Running it on spidev"), peers.on_spidev(board):
            theirs = play_all(board, python, [])

    def gain(is_bytewise: bool, *scenes: str, hosts: Container[Host] = programs.GAINS) -> float:
        return min(theirs[key] / ours[key] for key in ours
                   if key[1] == is_bytewise and key[2] in scenes and key[3] in hosts)

    return Report(
        [Figure("Frames a second, a program's own driver, nhd-oled / spidev, worst video",
                gain(False, "video", hosts=[programs.PI_4, programs.FAST]), least=1),
         # Both fill the bus, but the driver sends shorter pieces so as to share it.
         Figure(f"The same on the {programs.SLOW.title}",
                gain(False, "video", hosts=[programs.SLOW]), least=0.98),
         Figure("The same for the worst ticker, on any host", gain(False, "ticker"), least=3),
         Figure("The same with a write and a D/C call for each byte, worst scene",
                gain(True, "ticker", "video"), least=5)],
        [table(["A program's own driver", "spidev, frames a second", "nhd-oled", "times"],
               ([f"{key[0]} {key[2]}{', a byte at a time' * key[1]}, {key[3].title}",
                 *map(number, (1000 / theirs[key], 1000 / ours[key], theirs[key] / ours[key]))]
                for key in ours))])
