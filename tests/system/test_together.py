# SPDX-License-Identifier: GPL-2.0-only
"""Programs, the service and the user at one panel, in a random order, beside another screen"""

import pytest

from rig import care
from rig.python import Python, PythonBoard
from rig.tree import BACKLIGHT_PIN, add_backlight

CONFIG = "dim_after = 20 s\noff_after = 40 s\norbit_every = 15 s"

# Each program is a fork of this one, which spares it the imports.
PROGRAMS = """
import os, signal, nhd_oled
from luma.core.interface.serial import spi
from luma.oled.device import ssd1322
from nhd_oled.care import alarms
from nhd_oled import hooks
from PIL import Image
hooks.install()
def plain():
    file = open("/dev/fb0", "r+b", buffering=0); file.write(b"\\xff" * 4096); os.fsync(file)
    return file
class Program:
    def __init__(self, start):
        (orders, self.orders), (self.answers, answers) = os.pipe(), os.pipe()
        self.pid = os.fork()
        if not self.pid:
            try:
                while True:
                    exec(os.read(orders, 999), globals()); os.write(answers, b".")
            finally:
                os._exit(1)
        os.close(answers)
        self(f"device = {start}")
    def __call__(self, code):
        os.write(self.orders, code.encode())
        assert os.read(self.answers, 1), code
    def kill(self):
        os.kill(self.pid, signal.SIGKILL); os.waitpid(self.pid, 0)
"""
STEPS = ["start", "start", "contrast", "contrast", "hide", "kill", "end", "persist", "user", "user",
         "idle", "idle", "wake", "crash", "reboot"]


@pytest.fixture(scope="module")
def board():
    with PythonBoard(["nhd-25664,refresh=0"], edit=add_backlight) as board:
        board.guest.run("modprobe gpio_backlight; test -e /sys/class/backlight/backlight")
        yield board


def test_no_order_of_events_leaves_a_level_behind_or_takes_a_running_programs(board, random):
    panel, other_screen = board.modules[0], board.watch(BACKLIGHT_PIN)
    brightness = f"/sys/class/backlight/{panel.device}/brightness"
    chosen, running, is_hidden, done = 256, [], False, set()
    levels, starts_beside_a_level = {}, 0  # of running programs, the latest last
    service = care.service(board, CONFIG)

    def end(name, last_words):
        python(f"programs.pop({running.index(name)}).kill()" if last_words is None else
               f"(it := programs.pop({running.index(name)}))({last_words!r}); it.kill()")
        running.remove(name)
        levels.pop(name, None)

    with Python(board) as python:
        python(PROGRAMS + "programs = []")
        for count in range(150):
            step = random.choice(STEPS)
            if step == "start":
                # A program that knows nothing of the light relies on having the panel to itself.
                kinds = ["nhd_oled.device()", "ssd1322(spi())"] + ["plain()"] * 2 * (
                    not running and not is_hidden)
                kind, is_hidden = random.choice(kinds), False
                python(f"programs.append(Program('{kind}')); alarms.request_wake('')")
                running.append(count)
                board.guest.sleep(0.3)
                light = int(board.guest.get(f"{panel.sysfs}/light"))
                assert panel.chip.lit and light == [chosen, *levels.values()][-1]
                starts_beside_a_level += bool(levels)
                done.add(str(kind))
                if kind == "plain()" or len(running) > 2:
                    end(count, None)
            elif step == "user":
                levels.clear()
                board.guest.put(brightness, chosen := int(random.integers(20, 257)))
            elif step == "idle":
                board.guest.sleep(21)
            elif step == "wake":
                python("alarms.request_wake('')")
            elif step == "crash" and count % 3 == 0:
                service.stop("KILL")
                service = care.service(board, CONFIG)
            elif step == "reboot":
                # systemd saves this file, and writes it back.
                saved = board.guest.get(brightness.replace("/bright", "/actual_bright"))
                while running:
                    end(running[0], None)
                board.unbind(panel.sysfs)
                board.probe(panel.sysfs)
                board.guest.put(brightness, saved)
            elif not running or step == "crash":
                continue
            elif step in ("contrast", "hide"):
                is_hidden |= step == "hide"
                level = int(random.choice([0, 1, 99]))
                call = "hide()" if step == "hide" else f"contrast({level})"
                if step == "contrast":
                    levels.pop(running[-1], None)
                    levels[running[-1]] = max(level, 1)
                python(f"programs[-1]('device.{call}')")
            else:
                is_hidden |= step == "end"
                end(random.choice(running), None if step == "kill" else
                    f"device.persist = {step == 'persist'}; device.cleanup()")
            done.add(str(step))
            assert int(board.guest.get(brightness)) == chosen
        while running:
            end(running[0], None)
    service.stop()
    assert len(done) == len(set(STEPS)) + 3 and starts_beside_a_level and not other_screen
