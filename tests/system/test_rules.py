# SPDX-License-Identifier: GPL-2.0-only
"""The rules for the glass, with Python programs and nhd-oled-care among the actors"""

import pytest

from clients.actors import LEVELS, Actors
from models.rules import FULL
from rig import care
from rig.python import VIDEO_GROUP, Python, PythonBoard

LINE = "nhd-ssd1351,width=32,height=16,refresh=0"
DIM, DIM_AFTER_S = LEVELS[1], 20
CONFIG = f"orbit = off\ndim_after = {DIM_AFTER_S} s\ndim_brightness = {DIM}\n"
# What contrast() takes, and the level that it gives
CONTRASTS = {0: 0, 255: FULL}

# A program is a child of an interpreter that has the libraries loaded, and so starts at once.
PARENT = """
import atexit, multiprocessing, nhd_oled.luma.device
from PIL import Image

def serve(pipe):
    names = {"Image": Image, "nhd_oled": nhd_oled}
    while code := pipe.recv():
        pipe.send(exec(code, names))
    atexit._run_exitfuncs()

def start():
    global ours, child
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=serve, args=[theirs])
    child.start()
    theirs.close()

def run(code):
    ours.send(code)
    return ours.recv() if code else child.join()
"""


class AllActors(Actors):
    """The ceiling is the service's here."""

    WEIGHTS = {**Actors.WEIGHTS, "write_ceiling": 0, "draw_in_python": 3, "contrast": 3,
               "hide_in_python": 2, "exit_python": 2, "persist": 2, "kill_python": 2, "wait": 2,
               "wake": 0.5, "restart_service": 0.3}

    def __init__(self, board, python, random):
        self.python, self.is_running = python, False
        self.service = care.service(board, CONFIG)
        self.active_at = board.guest.now
        super().__init__(board, board.modules[0], random)

    def run(self, code):
        if not self.is_running:
            self.python("start()")
            self.is_running = True
            self.run("device = nhd_oled.device()")
            self.rules.open("python")
            self.rules.draw(0 * self.noise())
        self.python(f"run({code!r})")

    def draw_in_python(self):
        picture = self.noise()
        self.run(f"device.display(Image.frombytes('RGB', device.size, {picture.tobytes()!r}))")
        self.rules.draw(picture)

    def contrast(self):
        contrast = self.pick(list(CONTRASTS))
        self.run(f"device.contrast({contrast})")
        self.rules.ask_level("python", CONTRASTS[contrast])

    def hide_in_python(self):
        self.run("device.hide()")
        self.rules.ask_dark("python", True)

    def exit_python(self, persist=False):
        """luma's cleanup hides and clears the panel, unless the picture is to persist."""
        self.run(f"device.persist = {persist}")
        self.python("run('')")
        self.is_running = False
        if not persist:
            self.rules.ask_dark("python", True)
            self.rules.draw(0 * self.noise())
        self.rules.close("python", leaves_look=True)

    def persist(self):
        self.exit_python(persist=True)

    def kill_python(self):
        if self.is_running:
            self.python(f"child.{self.pick(['kill', 'terminate'])}(); child.join()")
            self.is_running = False
            self.rules.close("python")

    def write_brightness(self, level=None):
        super().write_brightness(level)
        self.active_at = self.guest.now

    def wake(self):
        self.guest.run("chroot /mnt nhd-oled-care wake")
        self.active_at = self.guest.now

    def wait(self):
        self.guest.sleep(DIM_AFTER_S * self.random.random())

    def restart_service(self):
        self.service.stop("KILL")
        care.after_the_stop(self.board)
        started = self.guest.now
        self.service = care.service(self.board, CONFIG)
        self.active_at = started + 10**9

    def check(self):
        """Near the moment of dimming, wait until it is past."""
        idle_s = (self.guest.now - self.active_at) / 1e9
        if abs(idle_s - DIM_AFTER_S) < 2:
            self.guest.sleep(4)
        self.rules.ceiling = DIM if idle_s > DIM_AFTER_S - 2 else FULL
        super().check()


@pytest.fixture(scope="module")
def board():
    with PythonBoard([LINE], console=True, arguments=["fbcon=font:VGA8x8"]) as board:
        board.start_udev()
        yield board


def test_any_sequence(board, random):
    with Python(board, [VIDEO_GROUP]) as python:
        python(PARENT)
        actors = AllActors(board, python, random)
        actors.do_at_random(400)
        actors.kill_python()
        actors.end_all()
        actors.service.stop()
