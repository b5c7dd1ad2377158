# SPDX-License-Identifier: GPL-2.0-only
"""nhd-oled-lend, with a static C program that knows only spidev, i2c-dev and gpiochip"""

import json
import re
from contextlib import contextmanager

import pytest

from clients.evdev import Touchscreen
from clients.fbdev import Framebuffer
from models.ft5426 import Finger, report
from rig.board import MOSI, SCLK
from rig.python import CheckBoard

SMALL = "width=32,height=16"
SPI, I2C, SWITCHED, ONE, OTHER, PARALLEL = LINES = [
    "nhd-12864wd-ctp", f"nhd-ssd1333-i2c,{SMALL},reset_pin=40,vdd_pin=41",
    f"nhd-ssd1322,{SMALL},spi1-0,dc_pin=42,reset_pin=43,vdd_pin=44,vcc_pin=45,shdn_pin=46",
    f"nhd-ssd1322,{SMALL},spi2-0,dc_pin=47,reset_pin=48",
    f"nhd-ssd1322,{SMALL},spi2-1,dc_pin=47,reset_pin=49",
    f"nhd-ssd1333-parallel,{SMALL},dc_pin=51,reset_pin=52"]
SETTINGS = {"backlight/spi0.0/brightness": "100", "shift": "1 -2", "contrast": "77", "vcomh": "3"}
# These commands light every pixel.
WHITE = "send=a5 send=af"


@pytest.fixture(scope="module")
def board():
    def allow_nine_bits(tree):
        tree.labelled("spi0").properties["nine-bit-words"] = b""

    with CheckBoard(LINES, edit=allow_nine_bits) as board:
        board.guest.run("cp /bin/borrower /mnt/usr/bin")
        board.chip = "/dev/" + board.node("/sys/bus/platform/devices/gpio", "gpiochip*")
        yield board


def borrow(board, steps, node="spidev0.0"):
    return f"borrower {board.chip} /dev/{node} {steps}"


@contextmanager
def lending(board, panel, command):
    """Yield the lender, whose shell prints its status, once the command waits."""
    with board.start(f"nhd-oled-lend -d {panel} {command} & echo $! >/tmp/lender; wait $!; "
                     "echo status $?; sleep 999") as lender:
        lender.wait_until(lambda: re.search("waiting|status", lender.output), "the command")
        assert "waiting" in lender.output
        yield lender


def signal(board, lender, name):
    """Send a signal to the lender alone, and return its status."""
    board.guest.run(f"kill -{name} $(cat /tmp/lender)")
    lender.wait_until(lambda: "status" in lender.output, "the lender to end")
    return int(lender.output.split()[-1])


def is_white(module):
    """The program sets nothing up, so the model's two objections to that are expected."""
    module.chip.violations[:] = [text for text in module.chip.violations
                                 if not re.match("unwritten RAM|the COM split", text)]
    return module.chip.lit and module.chip.picture().all()


def assert_driven(board, module, random):
    with Framebuffer(board, module) as fb:
        fb.show(fb.noise(random))
        fb.assert_on_glass()


def list_faults(board):
    found = json.loads(board.attempt("nhd-oled-check --json")[1])["findings"]
    return [each["text"] for each in found if each["fault"]]


@contextmanager
def keeping_settings(board, random):
    module = board[SPI]
    for name, value in {**SETTINGS, "backlight/spi0.0/bl_power": "4"}.items():
        board.guest.put(f"{module.sysfs}/{name}", value)
    yield
    assert board.guest.run(f"cd {module.sysfs}; cat {' '.join(SETTINGS)} backlight/*/bl_power"
                           ).splitlines() == [*SETTINGS.values(), "4"]
    board.guest.run(f"cd {module.sysfs}; echo 0 0 >shift; echo 0 >backlight/spi0.0/bl_power")
    assert_driven(board, module, random)


def test_a_program_has_a_fresh_spidev_and_the_pins_until_a_signal_ends_it(board, random):
    module = board[SPI]
    steps = f"settings low=25 high=25 low=24 {WHITE} wait"
    with keeping_settings(board, random), Touchscreen(board, module) as touch, \
            lending(board, "spi0.0", borrow(board, steps)) as lender:
        assert "mode 0, 8 bits, 1000000 Hz" in lender.output and is_white(module)
        assert len(touch.after(report(Finger(0, 9, 9)))) == 1 and not touch.after(report())
        assert "spi0.0 is already lent" in board.attempt("nhd-oled-lend -d spi0.0 true")[1]
        assert "has lent it to a program" in list_faults(board)[0]
        assert signal(board, lender, "USR1") == 128 + 10


def test_the_panel_comes_back_whatever_the_program_has_left(board, random):
    """It leaves a mode, a word size, two exported pins, and a child that holds D/C and MOSI."""
    base = int(board.guest.run("cat /sys/bus/platform/devices/gpio/gpio/gpiochip*/base"))
    board.guest.put("/tmp/messy", f"""cd /sys/class/gpio
for pin in {base + 25} {base + SCLK}; do echo $pin >export; echo high >gpio$pin/direction; done
{borrow(board, f"mode=1 bits=9 low=24 low={MOSI} detach wait")} >/dev/null
exit 7""")
    with keeping_settings(board, random):
        assert board.run("nhd-oled-lend -d spi0.0 sh /tmp/messy; echo $?") == "7"
    assert not board.guest.attempt("pidof borrower || ls -d /sys/class/gpio/gpio[0-9]*")[0]


def test_after_a_killed_lender_the_next_one_gets_the_panel_back(board, random):
    cure = "sudo nhd-oled-lend -d spi0.0 true"
    with keeping_settings(board, random):
        with lending(board, "spi0.0", borrow(board, "mode=2 low=24 wait")) as lender:
            signal(board, lender, "KILL")
            assert list_faults(board)[0].endswith(cure)
            said = board.run("nhd-oled-lend -d spi0.0 echo ran 2>&1; echo $?")
            assert said.endswith(f'"borrower" still holds GPIO 24. Stop that program, and run: '
                                 f"{cure}\n125")
        assert "has left lent: spi0.0" in board.run(cure.removeprefix("sudo "))


def test_a_panel_on_i2c_is_powered_and_comes_back_from_a_killed_program(board, random):
    steps = "address=0x3c send=00a5 send=00af wait"
    with lending(board, "1-003c", borrow(board, steps, "i2c-1")) as lender:
        assert is_white(board[I2C])
        board.guest.run("kill -KILL $(pidof borrower)")
        lender.wait_until(lambda: "status 137" in lender.output, "the lender to end")
    assert_driven(board, board[I2C], random)


def test_switched_supplies_are_on_and_go_in_the_right_order(board, random):
    """The program does not even end the reset. The model judges the order."""
    with lending(board, "spi1.0", borrow(board, f"low=42 {WHITE} wait", "spidev1.0")) as lender:
        assert is_white(board[SWITCHED])
        assert signal(board, lender, "TERM") == 128 + 15
    assert_driven(board, board[SWITCHED], random)


def test_the_check_names_pins_that_the_driver_cannot_take_back_and_its_line_restores_them(
        board, random):
    module, interrupt, supply = board[SPI], 4, 45
    assert_driven(board, board[SWITCHED], random)
    board.check()
    for pin, way in ((SCLK, "in"), (MOSI, "low"), (interrupt, "high"), (supply, "in")):
        board.steal_pin(pin, way)
    assert board[SWITCHED].chip.violations.pop().startswith("the panel supply goes")
    with pytest.raises(AssertionError):
        assert_driven(board, module, random)

    found = [re.search(r"changed GPIO (\d+).* run: sudo (.*)", text) for text in list_faults(board)]
    assert [int(each[1]) for each in found] == [interrupt, MOSI, SCLK, supply]
    for cure in {each[2] for each in found}:
        board.run(cure)
    assert not list_faults(board)
    for each in (module, board[SWITCHED]):
        assert_driven(board, each, random)
    with Touchscreen(board, module) as touch:
        assert len(touch.after(report(Finger(0, 9, 9)))) == 1 and not touch.after(report())


def test_panels_that_share_a_pin_are_lent_only_together(board, random):
    said = board.attempt("nhd-oled-lend -d spi2.0 echo ran")[1]
    assert "spi2.0 shares GPIO 47 with spi2.1" in said and "-d all" in said and "ran" not in said
    board.run(f"nhd-oled-lend -d all {borrow(board, 'low=47 send=a6', 'spidev2.1')}")
    for module in board.modules:
        assert_driven(board, module, random)


def test_a_panel_is_named_by_its_framebuffer_and_comes_back_if_nothing_can_run(board, random):
    node = board.node(board[PARALLEL].sysfs, "graphics/fb*")
    assert board.run(f"nhd-oled-lend -d /dev/{node} /etc/passwd 2>&1; echo $?") == (
        "nhd-oled-lend: Cannot run /etc/passwd: Permission denied.\n126")
    assert_driven(board, board[PARALLEL], random)


@pytest.mark.parametrize("arguments, words, status", [
    ("true", "several panels. Give -d with one of these: spi0.0, spi1.0,", 125),
    ("-d spi0.1 true", "no panel spi0.1", 125), ("-d spi0.0 absent", "no command absent", 127)])
def test_a_mistake_leaves_the_panel_alone(board, arguments, words, status):
    binding = f"stat -c %i {board[SPI].sysfs}/shift"
    before = board.guest.run(binding)
    said = board.run(f"nhd-oled-lend {arguments} 2>&1; echo $?")
    assert words in said and said.endswith(f"\n{status}") and board.guest.run(binding) == before
