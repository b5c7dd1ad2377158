# SPDX-License-Identifier: GPL-2.0-only
"""What nhd-oled-show takes beside plain scripts, and what the wrapper adds to Python's start"""

import io

import numpy as np
import PIL.Image

from clients.fbdev import Framebuffer
from models.events import MS
from rig import debian
from rig.host import step
from rig.python import Python, PythonBoard

from . import scenes
from .measure import quiet
from .programs import GUEST
from .results import Figure, Report, number, table

TEXT_PACKAGES = ["python3-gi-cairo", "gir1.2-pango-1.0", "python3-pyte"]
PICTURES = {"photo.jpg": (4000, 3000), "photo.png": (2000, 1500)}

# For each input: nhd-oled-show's arguments, a plain script's, and the most times its time
INPUTS = {"a JPEG of 12 million pixels": ("/tmp/photo.jpg", "plain_picture.py /tmp/photo.jpg", 1.2),
          "a PNG of 3 million pixels": ("/tmp/photo.png", "plain_picture.py /tmp/photo.png", 1.2),
          # The command imports Pillow and pyte as well as Pango, and finds the size that fits.
          "one word, beside Pango": ("-t Hello", "plain_pango.py Hello", 1.55),
          "one word, beside Pillow": ("-t Hello", "plain_text.py Hello", 2.5)}

_IN_THE_GUEST = """
import subprocess, time
def run(command):
    start = time.monotonic_ns()
    subprocess.run(command.split(), check=True, env={"PATH": "/usr/bin"})
    return time.monotonic_ns() - start
"""
_PARENT = """
import subprocess, sys, time
start = time.monotonic_ns()
subprocess.run([sys.executable, "-c", "pass"], check=True)
print(time.monotonic_ns() - start)
"""


def put_files(board: PythonBoard) -> None:
    fonts = debian.unpacked("dejavu", debian.host_architecture(), ["fonts-dejavu-core"])
    board.guest.run("mkdir -p /mnt/usr/share/fonts")
    board.guest.put("/mnt/usr/share/fonts/DejaVuSans.ttf",
                    (fonts / "usr/share/fonts/truetype/dejavu/DejaVuSans.ttf").read_bytes())
    for script in GUEST.glob("plain_*.py"):
        board.guest.put(f"/tmp/{script.name}", script.read_bytes())
    board.guest.put("/tmp/parent.py", _PARENT)
    for name, size in PICTURES.items():
        file = io.BytesIO()
        file.name = name
        PIL.Image.fromarray(scenes.make("still", *size, 1, scenes.SEED)[0]).save(file)
        board.guest.put(f"/tmp/{name}", file.getvalue())


def time_drawing(board: PythonBoard, python: Python, command: str) -> float:
    """Return the ms that a command takes to draw on a black panel."""
    with Framebuffer(board, board.modules[0]) as fb:
        fb.show(np.zeros_like(fb.picture))
    taken: int = python(f"run({command!r})")
    assert board.modules[0].chip.lit and board.modules[0].chip.picture().any()
    return taken / MS


def run() -> Report:
    with step("Timing nhd-oled-show, and Python's start"), \
            PythonBoard([quiet("nhd-25664")], extras=TEXT_PACKAGES) as board, \
            Python(board) as python:
        board.start_udev()
        put_files(board)
        python(_IN_THE_GUEST)
        # The first use of Pango fills fontconfig's cache.
        python("run('python3 /tmp/plain_pango.py Hello')")
        board.guest.sleep(20)
        ours = {words: time_drawing(board, python, f"nhd-oled-show {words}")
                for words in dict.fromkeys(words for words, _, _ in INPUTS.values())}
        shows = {title: (ours[words], time_drawing(board, python, f"python3 /tmp/{script}"), most)
                 for title, (words, script, most) in INPUTS.items()}
        bare = python("run('python3 -c pass')") / MS
        wrapped = python("run('python3 -m nhd_oled -c pass')") / MS
        child = python("int(subprocess.check_output('python3 -m nhd_oled /tmp/parent.py'.split(), "
                       "env={'PATH': '/usr/bin'}))") / MS
    alone = f"without it: {number(bare)}"
    return Report(
        [*(Figure(f"Time of `nhd-oled-show` / a plain script's: {title}", taken / plain, most=most)
           for title, (taken, plain, most) in shows.items()),
         Figure("An empty program under the wrapper, ms", wrapped, most=100, peer=alone),
         Figure("The same as a child of a wrapped program, ms", child, most=50, peer=alone)],
        [table(["Input", "`nhd-oled-show`, ms", "a plain script, ms"],
               ([title, number(taken), number(plain)]
                for title, (taken, plain, _) in shows.items()))])
