# SPDX-License-Identifier: GPL-2.0-only
"""A program's own driver on spidev. As most do, it sends a window and a whole frame each time.

It packs its pixels with Pillow, so that the bus and the calls are what take the time.
"""

from typing import Any

import RPi.GPIO as GPIO
import spidev
from PIL import Image, ImageChops

# A column, a row, and the two bytes at that address: one colour pixel, or four grey ones
Cell = tuple[int, int, bytes]

_LONGEST_LIST, _REOPENING_BYTES = 4096, 32
_SET_UPS = {"ssd1322": "fd 12, ca 3f, a2 00, a1 00, a0 14 11, a6",
            "ssd1351": "fd 12, fd b1, ca 7f, a2 00, a1 00, a0 74, a6"}
_HIGH_NIBBLE = bytes(value >> 4 for value in range(256))
# What red and green add to the first byte of a 65k pixel, and green and blue to the second
_RED, _GREEN = bytes(value & 0xf8 for value in range(256)), bytes(v >> 5 for v in range(256))
_GREEN_2, _BLUE = bytes(v << 3 & 0xe0 for v in range(256)), bytes(v >> 3 for v in range(256))


def _grey(image: Image.Image) -> bytes:
    levels = image.convert("L").tobytes().translate(_HIGH_NIBBLE)
    return bytes(Image.frombytes("P", image.size, levels).tobytes("raw", "P;4"))


def _colour(image: Image.Image) -> bytes:
    def part(band: bytes, table: bytes) -> Image.Image:
        return Image.frombytes("L", image.size, band.translate(table))

    red, green, blue = (band.tobytes() for band in image.split())
    return bytes(Image.merge("LA", (
        ImageChops.add_modulo(part(red, _RED), part(green, _GREEN)),
        ImageChops.add_modulo(part(green, _GREEN_2), part(blue, _BLUE)))).tobytes())


class Driver:
    """The call is how it sends data: one of spidev's three methods, "bytewise" or "reopening"."""

    def __init__(self, chip: str, wires: dict[str, int], call: str) -> None:
        self.mode, self.size, self._pack = (("1", (256, 64), _grey) if chip == "ssd1322"
                                            else ("RGB", (128, 128), _colour))
        self.width, self.height = self.size
        self._columns = range(28, 92) if chip == "ssd1322" else range(128)
        self._wires, self._dc, self._call = wires, wires["gpio_DC"], "writebytes2"
        self._spi: Any = spidev.SpiDev()
        self._open()
        GPIO.setmode(GPIO.BCM)
        for pin in self._dc, wires["gpio_RST"]:
            GPIO.setup(pin, GPIO.OUT)
        for level in GPIO.LOW, GPIO.HIGH:
            GPIO.output(wires["gpio_RST"], level)
        for words in map(bytes.fromhex, _SET_UPS[chip].split(",")):
            self._send(words[0], words[1:])
        self.display(Image.new(self.mode, self.size))
        self._send(0xaf, b"")
        self._call = call

    def _open(self) -> None:
        self._spi.open(self._wires["port"], self._wires["device"])
        self._spi.max_speed_hz = 8_000_000

    def close(self) -> None:
        self._spi.close()
        GPIO.cleanup([self._dc, self._wires["gpio_RST"]])

    def _data(self, value: int) -> None:
        GPIO.output(self._dc, GPIO.HIGH)
        self._spi.writebytes([value])

    def _send(self, code: int, values: bytes) -> None:
        GPIO.output(self._dc, GPIO.LOW)
        self._spi.writebytes([code])
        if self._call == "bytewise":
            for value in values:
                self._data(value)
        elif values:
            GPIO.output(self._dc, GPIO.HIGH)
            self._write(values)

    def _write(self, values: bytes) -> None:
        if self._call == "writebytes2":
            self._spi.writebytes2(values)
        elif self._call == "reopening":
            for start in range(0, len(values), _REOPENING_BYTES):
                self._spi.close()
                self._open()
                self._spi.writebytes2(values[start:start + _REOPENING_BYTES])
        else:
            for start in range(0, len(values), _LONGEST_LIST):
                getattr(self._spi, self._call)(list(values[start:start + _LONGEST_LIST]))

    def display(self, image: Image.Image) -> None:
        self._send(0x15, bytes([self._columns[0], self._columns[-1]]))
        self._send(0x75, bytes([0, self.height - 1]))
        self._send(0x5c, self._pack(image))

    def find_changes(self, old: Image.Image, new: Image.Image) -> list[Cell]:
        before, after, count = self._pack(old), self._pack(new), len(self._columns)
        return [(self._columns[at // 2 % count], at // 2 // count, after[at:at + 2])
                for at in range(0, len(after), 2) if before[at:at + 2] != after[at:at + 2]]

    def send_cells(self, cells: list[Cell]) -> None:
        """Send each in a window of its own, as Adafruit's pixel() does."""
        for column, row, values in cells:
            self._send(0x15, bytes([column, column]))
            self._send(0x75, bytes([row, row]))
            self._send(0x5c, values)
