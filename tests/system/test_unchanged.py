# SPDX-License-Identifier: GPL-2.0-only
"""Unchanged programs under "python3 -m nhd_oled", and nhd-oled-show, without root"""

import io
import re

import numpy as np
import PIL.Image
import pytest

from clients import pictures
from clients.fbdev import Framebuffer
from desk import programs
from rig import build, fdt, kernels, overlay
from rig.modules import side_by_side
from rig.python import VIDEO_GROUP, Python, PythonBoard, PythonError
from rig.reference import Reference
from rig.tree import base_tree

GREY, COLOUR, NHD, LARGE, I2C, SSD1353, SSD1362, SSD1363, SELECTED = LINES = [
    "nhd-25664", "nhd-128128,65k", "nhd-12864wd", "nhd-176176b,65k", "nhd-160128b-i2c",
    "nhd-ssd1353", "nhd-ssd1362", "nhd-ssd1363", "nhd-160128b,cs_pin=22,dc_pin=5,reset_pin=6"]

START = """
import subprocess, warnings
from luma.core import cmdline
from luma.core.interface.serial import i2c, spi
from luma.core.render import canvas
from luma.oled.device import *
from luma.oled.device.color import color_device
from PIL import Image
from nhd_oled import hooks
hooks.install()
warnings.simplefilter("ignore")
def shell(command):
    done = subprocess.run(command, shell=True, capture_output=True, text=True, cwd="/tmp/home")
    return done.returncode, done.stdout + done.stderr
"""
DRAWING = """
with canvas(device) as pen:
    pen.ellipse(device.bounding_box, "orange", "white"); pen.text((9, 20), "Hello", "blue")
"""
# For a chip that luma.oled lacks, in the manner of such classes
OWN_CLASS = """
class ssd1333(color_device):
    def __init__(self, serial, size, **more): super().__init__(serial, *size, 0, None, **more)
    def _supported_dimensions(self): return [(176, 176), (160, 128)]
    def _init_sequence(self):
        for words in (0xfd, 0x12), (0xae,), (0xa0, 0x74), (0xca, 175), (0xbb, 23), (0xc7, 15):
            self.command(*words)
    def _set_position(self, top, right, bottom, left):
        self.command(0x15, left, right - 1); self.command(0x75, top, bottom - 1); self.command(0x5c)
    def contrast(self, level): self.command(0xc1, level, level, level)
    def display(self, image): super().display(image.point(lambda value: value & 0xc0))
    def command(self, code, *values):
        self._serial_interface.command(code)
        if values: self._serial_interface.data(list(values))
"""
PROGRAM = """
import sys, RPi.GPIO as GPIO, beside
from luma.core.interface.serial import spi
from luma.oled.device import ssd1322
from PIL import Image
GPIO.setwarnings(False); GPIO.setmode(GPIO.BCM); GPIO.setup(25, GPIO.OUT)
if __name__ == "__main__":
    device = ssd1322(spi(), width=int(sys.argv[1]))
    device.persist = True
    device.display(Image.new("RGB", device.size, beside.COLOUR))
    sys.exit(7)
"""


@pytest.fixture(scope="module")
def board():
    with PythonBoard([GREY, *side_by_side(LINES[:-1])[1:], SELECTED]) as board:
        board.start_udev()
        board.guest.run("mkdir -p /tmp/home/app; chmod -R 777 /tmp/home")
        board.guest.put("/tmp/home/app/main.py", PROGRAM)
        board.guest.put("/tmp/home/app/beside.py", "COLOUR = '#555'")
        yield board


@pytest.fixture(scope="module")
def python(board):
    with Python(board, groups=[VIDEO_GROUP]) as python:
        python(START + OWN_CLASS)
        yield python


def wires(module, **more):
    """The call that a program for this wiring would make"""
    port, device = module.device[3:].split(".")
    return (f"spi(port={port}, device={device}, gpio_DC={module.display.dc}, "
            f"gpio_RST={module.display.power.reset}, **{more})")


def settled(board, module):
    board.guest.sleep(0.2 if module.device.startswith("spi") else 2)
    return module.chip.picture()


def light(board, module):
    return int(board.guest.get(f"{module.sysfs}/light"))


def warnings_of(python, statements):
    return python("with warnings.catch_warnings(record=True) as said:\n"
                  f"    warnings.simplefilter('always'); exec({statements!r})\n"
                  "[str(each.message) for each in said]")


@pytest.mark.parametrize("line, name, choices", [
    (GREY, "ssd1322", {}), (NHD, "ssd1322_nhd", {"mode": "1", "rotate": 2}),
    (COLOUR, "ssd1351", {"bgr": True}), (COLOUR, "ssd1351", {"bgr": False, "rotate": 3}),
    (SSD1362, "ssd1362", {})])
def test_lumas_classes_draw_what_they_draw_on_the_wires(board, python, line, name, choices):
    module = board[line]
    luma = Reference(python, module.overlay, **choices)
    python(f"device = {name}({wires(module)}, **{choices})")
    assert light(board, module) == 256
    for statements in (DRAWING, "device.hide()", "device.show()", "device.cleanup()"):
        python(statements)
        luma.run(statements)
        pictures.assert_equal(settled(board, module), luma.module.chip.picture())
        assert module.chip.lit == luma.module.chip.lit


@pytest.mark.parametrize("line, name, hook", [
    (NHD, "ssd1322_nhd", "_render_greyscale"), (COLOUR, "ssd1351", "display")])
def test_a_class_that_packs_its_own_pixels_gets_its_picture(board, python, line, name, hook):
    module, choices = board[line], {"bgr": True}
    luma = Reference(python, module.overlay)
    python(f"usual = {name}.{hook}; usual = getattr(usual, '__wrapped__', usual)\n"
           f"class Mine({name}):\n    def {hook}(self, *more): usual(self, *more)\n"
           f"device = Mine({wires(module)}, **{choices})")
    for statements in (DRAWING, DRAWING.replace("Hello", "Help")):
        python(statements)
        luma.run(statements)
        pictures.assert_equal(settled(board, module), luma.module.chip.picture())
    python("device.cleanup()")


@pytest.mark.parametrize("line", [LARGE, I2C])
def test_a_class_for_the_ssd1333_gets_its_picture_and_its_currents(board, python, line):
    module, glass = board[line], board[line].chip.glass
    serial = "i2c(address='0x3C')" if line == I2C else wires(module)
    assert warnings_of(python, f"device = ssd1333({serial}, ({glass.width}, {glass.height}))") == []
    python("device.display(Image.new('RGB', device.size, '#ff8040'))")
    assert (settled(board, module) == (0xc0, 0x80, 0x40)).all()
    python("device.command(0xc7, 7); device.contrast(100)")
    assert (module.chip.contrasts, module.chip.master) == ((100, 100, 100), 7)
    assert warnings_of(python, "device.command(0xbb, 5); device.command(0xc7, 0)") == []
    assert (module.chip.light, module.chip.precharge) == ((100, 100, 100), 5)
    assert (settled(board, module) == (0xc0, 0x80, 0x40)).all()
    said, = warnings_of(python, "device.command(0xc7, 15)")
    assert re.search(r"\ndtparam=contrast_a=100,contrast_b=100", said)
    assert module.chip.contrasts[0] == int(board.guest.get(f"{module.sysfs}/contrast_a"))
    python("device.cleanup()")


def test_lumas_command_line_makes_a_device(board, python):
    module = board[COLOUR]
    python("device = cmdline.create_device(cmdline.create_parser('').parse_args('-d ssd1351 "
           "-i spi --spi-device 1 --width 128 --height 128 --bgr --v-offset 32 "
           "--framebuffer full_frame --spi-transfer-size 64'.split()))\n"
           "device.display(Image.new('RGB', device.size, 'red'))")
    assert (settled(board, module) == (248, 0, 0)).all()
    python("device.cleanup()")


def test_other_buses_and_addresses_go_to_luma_itself(python):
    with pytest.raises(PythonError, match="I2C device not found: /dev/i2c-1"):
        python("i2c(address=0x3d)")
    assert python("import luma.core.interface.serial as serial; opened = []\n"
                  "class Spidev:\n    def open(self, *place): opened.append(place)\n"
                  "spi(Spidev(), serial.noop(), port=6, device=1); opened") == [(6, 1)]


@pytest.mark.parametrize("line, call, words, wanted", [
    (GREY, "ssd1351(spi())", "128x128 pixels on an SSD1351", "nhd-128128,65k,speed=8000000"),
    (GREY, "ssd1322_nhd(spi(gpio_RST=None))", "128x64", "nhd-12864wd,speed=8000000,noreset"),
    (COLOUR, "ssd1351(spi(device=1, gpio_DC=5), 96, 96)", "96x96",
     "nhd-ssd1351,width=96,height=96,65k,spi0-1,speed=8000000,dc_pin=5"),
    (I2C, "ssd1333(i2c(), (176, 176))", "176x176", "nhd-ssd1333-i2c,width=176,height=176,65k"),
    (I2C, "ssd1306()", "SSD1306 at 1-003c", None)])
def test_a_mismatch_gets_the_line_that_fits(board, python, line, call, words, wanted):
    with pytest.raises(PythonError, match=f"Mismatch: .*{words}") as mismatch:
        python(call)
    assert re.findall(r"^dtoverlay=(.*)", str(mismatch.value), re.M) == [wanted] * bool(wanted)
    if wanted:
        kernel = kernels.kernel()
        overlay.apply(fdt.parse(base_tree(kernel, 1)), build.product(kernel) / "dts", wanted)


def test_another_clock_or_pin_gets_one_warning_with_the_line(python):
    assert warnings_of(python, "ssd1322(spi()).cleanup()") == []
    said, = warnings_of(python, "ssd1322(spi(bus_speed_hz=16000000, gpio_DC=5)).cleanup()")
    assert "16 MHz, where the overlay has 10" in said and "GPIO 5, where the overlay has 24" in said
    assert said.endswith("\ndtoverlay=nhd-25664,speed=16000000,dc_pin=5")


def test_the_command_runs_a_program_or_a_module_as_python_would(board, python):
    """host/test_launcher.py tries the other ways to start it."""
    python("ssd1322(spi()).cleanup()")
    assert python("shell('cd app; python3 -E -m nhd_oled -m main 256')") == (7, "")
    assert (board[GREY].chip.picture() == 0x55).all()
    status, said = python("shell('python3 -m nhd_oled app/main.py 128')")
    assert (status, said.splitlines()[1:]) == (
        1, ["dtoverlay=nhd-ssd1322,width=128,height=64,speed=8000000"])
    assert (board[GREY].chip.picture() == 0x55).all()


def run_own(board, python, module, text):
    board.guest.put("/tmp/home/own.py", text)
    result = python("shell('python3 -m nhd_oled own.py')")
    board.guest.sleep(0.2)
    return result


def own_program(module):
    """A panel on cs_pin is reached through the bus's first device, as Blinka reaches all."""
    bus, select = map(int, module.device[3:].split("."))
    text = programs.program(module.driver, select=select, dc=module.display.dc,
                            reset=module.display.power.reset).replace("open(0,", f"open({bus},")
    if module.line == SELECTED:
        text = text.replace("(0, SELECT)", "(0, 0)").replace(
            "write = spi.writebytes2",
            "def write(values): pin(22, 0); spi.xfer3(values); pin(22, 1)")
    return text


@pytest.mark.parametrize("line", [GREY, COLOUR, SSD1353, SSD1362, SSD1363, SELECTED])
def test_a_program_with_its_own_driver_leaves_its_picture_and_its_currents(board, python, line):
    module = board[line]
    direct = type(module.chip)(module.chip.glass)
    assert run_own(board, python, module, own_program(module)) == (0, "")
    pictures.assert_equal(module.chip.picture(), programs.picture(direct))
    assert (module.chip.light, module.chip.precharge) == (direct.light, direct.precharge
                                                          or module.chip.precharge)


def test_only_the_chip_that_has_the_panels_pins_is_stood_in_for(board, python):
    wanted = board.guest.run("basename /sys/devices/platform/gpio/gpiochip*")
    assert python("import contextlib, lgpio; opened = []\nfor number in range(5):\n"
                  "    with contextlib.suppress(lgpio.error):\n"
                  "        lgpio.gpiochip_open(number); opened.append(f'gpiochip{number}')\n"
                  "opened") == [wanted]


@pytest.mark.parametrize("kept", ["spi.fileno()", ""])
def test_a_daemon_that_closes_its_descriptors_draws_on(board, python, kept):
    module = board[GREY]
    assert run_own(board, python, module, own_program(module) + f"""
import os
kept, (done, tell) = [0, 1, 2, {kept}], os.pipe()
if os.fork():
    os.close(tell); os.read(done, 1); os._exit(0)
for number in set(range(64)) - {{tell, *kept}}: os.closerange(number, number + 1)
logs = [open(f"log{{each}}", "w+") for each in range(4)]
send(0xc1, 9); send(0x5c); pixels([0x33] * COUNT); spi.close()
assert not any(log.read() for log in logs)
""") == (0, "")
    assert (module.chip.picture() == 0x33).all() and module.chip.contrasts == (9,)


def test_a_program_that_is_killed_during_lumas_set_up_leaves_no_darkness(board, python):
    python("ssd1322(spi()).cleanup()")
    assert run_own(board, python, board[GREY], """
import os
from luma.core.interface.serial import spi
from luma.oled.device import ssd1322
class Killed(ssd1322):
    def _init_sequence(self): self.command(0xae); os.kill(os.getpid(), 15)
Killed(spi())
""")[0] != 0
    with Framebuffer(board, board[GREY]) as fb:
        fb.show(np.full_like(fb.picture, 255))
        assert board[GREY].chip.lit and board[GREY].chip.picture().all()


def test_a_new_device_works_after_the_driver_has_been_bound_again(board, python):
    module = board[GREY]
    python("device = ssd1322(spi())")
    board.unbind(module.sysfs)
    board.guest.run(f"echo {module.device} >/sys/bus/spi/drivers_probe")
    board.settle()
    python("device = ssd1322(spi()); device.display(Image.new('RGB', device.size, '#555'))")
    assert (settled(board, module) == 0x55).all()
    python("device.cleanup()")


class TestShow:
    @staticmethod
    def show(python, module, words, before=""):
        return python(f"shell({f'{before} nhd-oled-show -d {module.device} {words}'!r})")

    def test_a_picture_wakes_the_panel_and_stays_through_bad_input(self, board, python, random):
        module, png = board[NHD], io.BytesIO()
        picture = pictures.quantise(pictures.noise(random, 64, 64), 4)
        PIL.Image.fromarray(picture).save(png, "png")
        board.guest.put("/tmp/home/picture", png.getvalue())
        python(f"ssd1322_nhd({wires(module)}).cleanup()")
        assert self.show(python, module, "", "cat picture |") == (0, "")
        status, said = self.show(python, module, "/usr/bin/sh")
        assert status == 1 and said.startswith("nhd-oled-show: /usr/bin/sh is no picture")
        pictures.assert_shows(module, np.pad(picture, ((0, 0), (32, 32), (0, 0))))

    def test_at_no_brightness_the_panel_stays_dark_and_the_command_says_why(self, board, python):
        module, png = board[GREY], io.BytesIO()
        PIL.Image.new("L", (4, 1), 0xcc).save(png, "png")
        board.guest.put("/tmp/home/a.png", png.getvalue())
        board.set_brightness(module, 0)
        assert self.show(python, module, "a.png") == (
            0, "nhd-oled-show: spi0.0 stays dark, because its brightness is 0. To light it, run: "
            "echo 256 >/sys/class/backlight/spi0.0/brightness\n")
        assert not module.chip.lit
        board.set_brightness(module, 256)
        assert (module.chip.picture() == 0xcc).all()

    def test_an_animation_keeps_its_order_and_its_pace(self, board, python):
        module, gif, seen = board[GREY], io.BytesIO(), {}
        first, *rest = (PIL.Image.new("L", (4, 1), grey) for grey in (0x33, 0x66, 0x99))
        first.save(gif, "gif", save_all=True, append_images=rest, duration=500, loop=0)
        board.guest.put("/tmp/home/a.gif", gif.getvalue())
        board.listeners.append(
            lambda event: seen.setdefault(module.chip.picture()[-1, -1, 0], event.time))
        assert self.show(python, module, "--once a.gif") == (0, "")
        board.listeners.clear()
        assert list(seen)[-3:] == [0x33, 0x66, 0x99]
        assert seen[0x99] - seen[0x66] == pytest.approx(5e8, rel=0.05)
