# SPDX-License-Identifier: GPL-2.0-only
"""Buttons and rotary encoders on the header's pins.

A program reads those of BUTTONS and ENCODERS through gpiochip. Those of Raspberry Pi's overlays
gpio-key and rotary-encoder get the device that the overlay would make, and the kernel's own driver.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from nhd_oled.config_txt import Overlay
from rig import fdt, kernels
from rig.board import Board
from rig.host import RigError, cached, run
from rig.modules import Fitting, Module
from rig.overlay import number

from .setup import Setup

HEADER_PINS = range(28)
# Each overlay's parameters and their defaults. Pulls, and waking, mean nothing on this board.
OVERLAYS = {
    "gpio-key": {"gpio": "3", "active_low": "1", "gpio_pull": "up", "label": "", "keycode": "116"},
    "rotary-encoder": {"pin_a": "4", "pin_b": "17", "relative_axis": "0", "linux_axis": "0",
                       "rollover": "0", "steps-per-period": "1", "steps": "24", "wakeup": "0",
                       "encoding": "gray"}}

# Each position lasts longer than programs take to debounce a button, or to poll an encoder.
_PRESS_S, _EDGE_S = 0.08, 0.015
_MOST_WAITS = 500


def _drive_pin(board: Board, pin: int, is_high: bool) -> None:
    """The board's kernel makes the edge in the background, and the next would cancel it."""
    if board.is_high(pin) != is_high:
        board.toggle(pin)
        for _ in range(_MOST_WAITS):
            if board.is_high(pin) == is_high:
                break
            board.guest.sleep(0.001)


@dataclass(frozen=True)
class Button:
    pin: int
    is_active_low: bool = True
    label: str = ""
    keycode: int | None = None

    @property
    def pins(self) -> tuple[int, ...]:
        return (self.pin,)

    @property
    def driver(self) -> str:
        return "" if self.keycode is None else "gpio_keys"

    def describe(self) -> dict[str, str]:
        pin = f"GPIO {self.pin}"
        return {"kind": "button", "name": f"{self.label} ({pin})" if self.label else pin}

    def make_node(self, gpio: int) -> fdt.Node:
        return fdt.Node(f"button@{self.pin:x}", {"compatible": fdt.string("gpio-keys")}, [
            fdt.Node("key", {"linux,code": fdt.cells(self.keycode or 0),
                             "gpios": fdt.cells(gpio, self.pin, self.is_active_low),
                             "label": fdt.string(self.label or "KEY_POWER")})])

    def work(self, board: Board, is_down: bool) -> None:
        _drive_pin(board, self.pin, is_down != self.is_active_low)
        board.guest.sleep(_PRESS_S)


@dataclass(frozen=True)
class Encoder:
    pins: tuple[int, int]
    clicks_per_period: int = 1
    properties: dict[str, bytes] | None = None  # of its device, if the kernel reads it

    @property
    def driver(self) -> str:
        return "" if self.properties is None else "rotary_encoder"

    def describe(self) -> dict[str, str]:
        return {"kind": "encoder", "name": f"GPIO {self.pins[0]} and {self.pins[1]}"}

    def make_node(self, gpio: int) -> fdt.Node:
        return fdt.Node(f"rotary@{self.pins[0]:x}", {
            "compatible": fdt.string("rotary-encoder"), **(self.properties or {}),
            "gpios": b"".join(fdt.cells(gpio, pin, 0) for pin in self.pins)})

    def work(self, board: Board, is_clockwise: bool) -> None:
        """Turn it by one click. The first pin leads when it turns clockwise."""
        leader, follower = self.pins if is_clockwise else self.pins[::-1]
        for _ in range(4 // self.clicks_per_period):
            pin = leader if board.is_high(leader) == board.is_high(follower) else follower
            _drive_pin(board, pin, not board.is_high(pin))
            board.guest.sleep(_EDGE_S)


Control = Button | Encoder


def _read_overlay(overlay: Overlay) -> Control:
    values = dict(OVERLAYS[overlay.name])
    for parameter in overlay.parameters:
        if parameter.name in values:
            values[parameter.name] = "on" if parameter.value is None else parameter.value.strip('"')
        # A dtparam line may be meant for the Pi's own tree.
        elif parameter.line == overlay.line:
            raise RigError(f"OVERLAY: {overlay.name} has no parameter {parameter.name}. "
                           f"It has {', '.join(values)}.")

    def read_number(name: str, legal: Sequence[int] = range(1 << 16)) -> int:
        try:
            return legal[legal.index(number(values[name]))]
        except ValueError:
            raise RigError(f"OVERLAY: {overlay.name} cannot have {name}={values[name]}") from None

    if overlay.name == "gpio-key":
        return Button(read_number("gpio"), bool(read_number("active_low")), values["label"],
                      read_number("keycode", range(1, 0x300)))
    if values["encoding"] != "gray":
        raise RigError("OVERLAY: the virtual board's encoders have only encoding=gray")
    clicks = read_number("steps-per-period", (1, 2, 4))
    properties = {"linux,axis": fdt.cells(read_number("linux_axis", range(16))),
                  "rotary-encoder,steps": fdt.cells(read_number("steps", range(1, 1 << 16))),
                  "rotary-encoder,steps-per-period": fdt.cells(clicks)}
    for name in ("relative_axis", "rollover"):
        if read_number(name):
            properties[f"rotary-encoder,{name.replace('_', '-')}"] = b""
    return Encoder((read_number("pin_a"), read_number("pin_b")), clicks, properties)


def _read_button(word: str) -> Button:
    if not (match := re.fullmatch(r"([0-9]{1,9})(:high)?", word)):
        raise RigError(f"BUTTONS: {word} is no button. Give a GPIO's number, such as 5, or 5:high "
                       "if the pin is high while the button is down.")
    return Button(int(match[1]), not match[2])


def _read_encoder(word: str) -> Encoder:
    if not (match := re.fullmatch(r"([0-9]{1,9}),([0-9]{1,9})", word)):
        raise RigError(f"ENCODERS: {word} is no encoder. Give two GPIOs' numbers, such as 20,21.")
    return Encoder((int(match[1]), int(match[2])))


def list_controls(setup: Setup, overlays: Sequence[Overlay],
                  fittings: Sequence[Fitting]) -> list[Control]:
    controls = [*(_read_overlay(each) for each in overlays if each.name in OVERLAYS),
                *map(_read_button, setup.buttons), *map(_read_encoder, setup.encoders)]
    modules = [Module(fitting) for fitting in fittings]
    pins = [pin for control in controls for pin in control.pins]
    for pin in pins:
        if pin not in HEADER_PINS:
            raise RigError(f"A button or an encoder is on GPIO {pin}, but the header has only 0 to "
                           f"{HEADER_PINS[-1]}.")
        if pins.count(pin) > 1:
            raise RigError(f"GPIO {pin} is given twice for buttons and encoders.")
        for module in modules:
            if module.display.uses_pin(pin) or (
                    module.sensor and pin in (module.sensor.reset, module.sensor.interrupt)):
                raise RigError(f"A button or an encoder is on GPIO {pin}, which {module.line} "
                               "uses. Move one of them.")
    return controls


def _build_encoder_driver(kernel: kernels.Kernel) -> Path:
    """Debian's kernel leaves it out."""
    source = kernels.source_extras() / "drivers/input/misc/rotary_encoder.c"

    def fill(folder: Path) -> None:
        (folder / source.name).write_bytes(source.read_bytes())
        (folder / "Kbuild").write_text("obj-m := rotary_encoder.o\n")
        run("make", "-s", "-C", kernel.headers, *kernel.make_variables, f"M={folder}", "modules")

    return cached(f"encoder-{kernel.name}", "Building the driver for rotary encoders", fill,
                  (kernel, kernel.stamp)) / "rotary_encoder.ko"


def find_drivers(controls: Sequence[Control]) -> tuple[Path, ...]:
    """Return the files of the modules that the controls need."""
    kernel, files = kernels.kernel(), list[Path]()
    for name in sorted({control.driver for control in controls} - {""}):
        if found := list(kernel.modules.rglob(f"{name}.ko*")):
            files += found
        elif name == "rotary_encoder":
            files.append(_build_encoder_driver(kernel))
    return tuple(files)


def connect(board: Board, controls: Sequence[Control]) -> None:
    """Bring the pins to rest, and then start the kernel's drivers."""
    for control in controls:
        if isinstance(control, Button):
            control.work(board, False)
    for control in controls:
        if control.driver and not board.guest.attempt(f"modprobe {control.driver}")[0]:
            raise RigError(f"OVERLAY: the board's kernel has no {control.driver}")
        # That driver misses the first click of an encoder that rests with both pins high.
        if isinstance(control, Encoder) and control.driver and control.clicks_per_period == 1:
            control.work(board, True)
