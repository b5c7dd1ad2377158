# SPDX-License-Identifier: GPL-2.0-only
"""A driver of a program's own, on each of the libraries that programs use

An opening defines write(values) or pin(number, level), for the pins DC and RESET.
"""

import numpy as np

from models.controller import Controller, Image

BUSES = {
    "spidev": """
import spidev
spi = spidev.SpiDev()
spi.open(0, SELECT)
spi.mode, spi.cshigh, spi.lsbfirst, spi.max_speed_hz = 3, False, False, 4000000
assert spi.mode == 3
write = spi.writebytes2
""", "spidev, a byte at a time": """
import spidev
spi = spidev.SpiDev(0, SELECT)
def write(values):
    for value in values: assert spi.xfer2([value + 256]) == [0]
""", "spidev, from arrays and iterators": """
import array, itertools, spidev
spi = spidev.SpiDev(0, SELECT)
def wide(values): return array.array("H", (value + 256 for value in values))
def packed(values): return values if len(values) % 2 else array.array("H", bytes(values))
ways = itertools.cycle([(spi.writebytes, wide), (spi.xfer, wide), (spi.writebytes2, packed),
                        (spi.writebytes, iter), (spi.xfer3, iter), (spi.writebytes2, iter)])
def write(values):
    for start, (method, form) in zip(range(0, len(values), 64), ways):
        method(form(values[start:start + 64]))
""", "PureIO": """
from Adafruit_PureIO import spi
bus = spi.SPI(device=(0, SELECT))
bus.max_speed_hz = 4000000
write = bus.writebytes
""", "lgpio": """
import lgpio
handle = lgpio.spi_open(0, SELECT, 4000000)
def write(values): assert lgpio.spi_write(handle, values) == len(values)
"""}
PINS = {
    "RPi.GPIO": """
import RPi.GPIO as GPIO
GPIO.setwarnings(False); GPIO.setmode(GPIO.BCM); GPIO.setup([DC, RESET], GPIO.OUT)
pin = GPIO.output
""", "RPi.GPIO, by the header": """
from RPi import GPIO
GPIO.setmode(GPIO.BOARD); DC, RESET = 18, 22
for each in DC, RESET: GPIO.setup(each, GPIO.OUT, initial=GPIO.HIGH)
def pin(number, level): GPIO.output([number], (level,))
""", "gpiozero": """
from gpiozero import *
outputs = {DC: DigitalOutputDevice(DC), RESET: LED(f"GPIO{RESET}", active_high=False)}
def pin(number, level): outputs[number].on() if level == (number == DC) else outputs[number].off()
""", "lgpio": """
import lgpio
chip = lgpio.gpiochip_open(0)
for each in DC, RESET: lgpio.gpio_claim_output(chip, each)
def pin(number, level): lgpio.gpio_write(chip, number, level)
""", "lgpio, as a group": """
import lgpio
chip = lgpio.gpiochip_open(0)
lgpio.group_claim_output(chip, [RESET, DC], [1])
assert lgpio.group_read(chip, RESET) == [2, 1]
def pin(number, level): lgpio.group_write(chip, RESET, 3 * level, 1 << (number == DC))
""", "gpiod 1": """
import gpiod
lines = {each: gpiod.Chip("gpiochip0").get_line(each) for each in (DC, RESET)}
for line in lines.values(): line.request(consumer="oled", type=gpiod.LINE_REQ_DIR_OUT)
def pin(number, level): lines[number].set_value(level)
""", "gpiod 1, configured later": """
import gpiod
chip = gpiod.Chip("gpiochip0")
dc, reset = both = chip.find_lines([f"GPIO{DC}", f"GPIO{RESET}"])
both.request("oled"); both.set_direction_output([1, 0]); both.set_direction_input()
reset.set_flags(gpiod.LINE_REQ_FLAG_ACTIVE_LOW)
assert (dc.name(), dc.consumer(), dc.direction(), dc.owner()) == ("GPIO24", "oled", 1, chip)
assert reset.active_state() == 2
def pin(number, level):
    if number == DC: dc.set_config(gpiod.LINE_REQ_DIR_OUT, 0, level)
    else: reset.set_direction_output(1 - level)
""", "gpiod 2, with a range": """
import gpiod
from gpiod.line import Direction, Value
request = gpiod.request_lines("/dev/gpiochip0", {
    range(DC, RESET + 1): gpiod.LineSettings(direction=Direction.OUTPUT)})
assert request.offsets == [DC, RESET]
def pin(number, level): request.set_value(number, Value(level))
""", "gpiod 2": """
import gpiod
from gpiod.line import Direction, Value
request = gpiod.request_lines("/dev/gpiochip0", consumer="oled",
                              config={(DC, RESET): gpiod.LineSettings(direction=Direction.OUTPUT)})
def pin(number, level): request.set_value(number, Value(level))
"""}
SEND = """
def send(code, *values):
    pin(DC, 0); write([code, *values] if ARE_COMMANDS else [code])
    if values and not ARE_COMMANDS: pin(DC, 1); write(values)
def pixels(values): pin(DC, 1); write(values)
pin(RESET, 0); pin(RESET, 1)
"""
DRAW = """
for words in SET_UP: send(*words)
pixels(bytes(value * 7 % 251 for value in range(COUNT)))
send(0xaf)
"""

# As their makers give them, and then a window on the whole glass
SET_UPS = {
    "ssd1322": "fd 12, ae, b3 91, ca 3f, a2 00, a1 00, a0 14 11, ab 01, b4 a0 fd, c1 7f, c7 0f, b9,"
               "b1 e2, d1 a2 20, bb 1f, b6 08, be 07, a6, a9, 15 1c 5b, 75 00 3f, 5c",
    "ssd1351": "fd 12, fd b1, ae, b3 f1, ca 7f, a0 74, a1 00, a2 00, b5 00, ab 01, b1 32, be 05,"
               "a6, c1 8a 51 8a, c7 0a, b4 a0 b5 55, b6 01, 15 00 7f, 75 00 7f, 5c",
    "ssd1333": "fd 12, ae, b3 d1, ca 7f, a2 30, a1 00, a0 74, b1 42, bb 17, be 05, c1 55 5f 90,"
               "c7 0f, b9, a6, 15 08 a7, 75 00 7f, 5c",
    "ssd1353": "fd 12, ae, a8 7f, a2 00, a1 00, a4, a0 74, 81 75, 82 60, 83 6a, 87 0f, b9, b1 22,"
               "b3 40, bb 08, be 2f, 15 00 9f, 75 00 7f, 5c",
    "ssd1362": "fd 12, ae, ab 01, ad 9e, a0 43, a1 00, a2 00, a4, a8 3f, b1 11, b3 f0, b9, bc 04,"
               "be 05, 81 7f, 15 00 7f, 75 00 3f",
    "ssd1363": "fd 12, ae, b3 30, ca 7f, a2 20, a1 00, a0 32 00, b4 32 0c, c1 a0, ba 03, b9, ad 90,"
               "b1 74, bb 0c, b6 c8, be 04, a6, 15 08 47, 75 00 7f, 5c"}
_BYTES = {"ssd1322": 8192, "ssd1351": 32768, "ssd1333": 40960, "ssd1353": 40960, "ssd1362": 8192,
          "ssd1363": 16384}


def _set_up(driver: str) -> list[bytes]:
    return [bytes.fromhex(words) for words in SET_UPS[driver].split(",")]


def names(driver: str, select: int = 0, dc: int = 24, reset: int = 25) -> str:
    return (f"SELECT, DC, RESET, COUNT = {select}, {dc}, {reset}, {_BYTES[driver]}\n"
            f"SET_UP, ARE_COMMANDS = {_set_up(driver)}, {driver == 'ssd1362'}\n")


def program(driver: str, bus: str = "spidev", pins: str = "RPi.GPIO", **wiring: int) -> str:
    return names(driver, **wiring) + BUSES[bus] + PINS[pins] + SEND + DRAW


def picture(chip: Controller) -> Image:
    """What the program's bytes give on a model that is fresh from a reset"""
    driver = type(chip).__name__.lower()
    for words in _set_up(driver):
        for code in words[:1] if chip.PARAMETERS_ARE_DATA else words:
            chip.command(code)
        chip.data(words[1:] * chip.PARAMETERS_ARE_DATA)
    chip.data((np.arange(_BYTES[driver]) * 7 % 251).astype(np.uint8).tobytes())
    chip.command(0xaf)
    assert chip.lit and not chip.violations
    return chip.picture()
