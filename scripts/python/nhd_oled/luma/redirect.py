# SPDX-License-Identifier: MIT
"""Changes to luma's classes, which can tell us more than a program that only sends bytes

Its real interfaces run on the stand-ins. But its classes name their chip, size and pins, they hand
over whole pictures, and their contrast() has a meaning of its own here. They are changed in place,
so a program's subclasses follow, however it imports them.
"""

from __future__ import annotations

import functools
import inspect
import sys
from contextlib import ExitStack
from types import ModuleType, SimpleNamespace
from typing import Any, Callable

from luma.core import error
from PIL import Image

from ..encode import to_grey
from ..standins.rpi_gpio import BOARD
from ..standins.smbus import Bus
from ..standins.spidev import SpiDev
from ..wire import pins, ports
from ..wire.display import Display
from ..wire.wiring import Wiring
from .errors import as_lumas
from .mismatch import Mismatch, refuse_mismatch

Method = Callable[..., Any]


def _wrap(kind: type, name: str, new: Method) -> None:
    """Replace a method with one that gets the original as its first argument."""
    original = getattr(kind, name)

    @functools.wraps(original)
    def method(*arguments: Any, **keywords: Any) -> Any:
        return new(original, *arguments, **keywords)

    setattr(kind, name, method)


def _bind(method: Method, *arguments: Any, **keywords: Any) -> inspect.BoundArguments:
    bound = inspect.signature(method).bind(*arguments, **keywords)
    bound.apply_defaults()
    return bound


def _pin(gpio: Any, channel: int | None) -> int | None:
    rpi = sys.modules.get("RPi.GPIO")
    is_by_header = rpi and gpio is rpi and rpi.getmode() == BOARD
    return pins.HEADER.get(channel or 0) if is_by_header else channel


def _start_spi(original: Method, *arguments: Any, **keywords: Any) -> None:
    """Reserve the pins that spi() is given for the panel, whatever the overlay says, and start it.
    """
    bound = _bind(original, *arguments, **keywords)
    given = bound.arguments
    with as_lumas():
        is_spidev = given["spi"] is None or isinstance(given["spi"], SpiDev)
        port = ports.at(f"spi{given['port']}.{given['device']}") if is_spidev else None
        if port:
            gpio = given["gpio"]
            port.reserve_pins(_pin(gpio, given["gpio_DC"]), _pin(gpio, given["gpio_RST"]))
            if gpio not in (None, sys.modules.get("RPi.GPIO")):
                # Another board's library would find the pins taken by the driver.
                given["gpio"] = SimpleNamespace(
                    LOW=0, HIGH=1, OUT=0, output=pins.drive, setup=lambda *_, **__: None,
                    cleanup=lambda *_: None)
        with ports.resetting_only(port):
            original(*bound.args, **bound.kwargs)


def _start_i2c(original: Method, self: Any, *arguments: Any, **keywords: Any) -> None:
    """Start i2c(), and open the real bus for another chip now, so that a missing node fails here as
    under luma.
    """
    original(self, *arguments, **keywords)
    with as_lumas():
        if isinstance(self._bus, Bus) and not self._bus.port_at(self._addr):
            try:
                self._bus.real()
            except FileNotFoundError as cause:
                raise error.DeviceNotFoundError(f"I2C device not found: {cause.filename}") from None
            except PermissionError as cause:
                raise error.DevicePermissionError(cause) from None


def _port(interface: Any) -> tuple[ports.Port | None, Wiring | None]:
    inside = getattr(interface, "__dict__", {})  # luma's noop() has every attribute.
    if isinstance(bus := inside.get("_bus"), Bus):
        return bus.port_at(inside["_addr"]), None
    if not (isinstance(spi := inside.get("_spi"), SpiDev) and spi.nhd_oled):
        return None, None
    dc, reset, select = (_pin(inside.get("_gpio"), inside.get(name))
                         for name in ("_DC", "_RST", "_gpio_CS"))
    return spi.nhd_oled.port_with(select), Wiring(spi.nhd_oled.name, spi.nhd_oled.hz, dc, reset,
                                                  select)


def _display_of(device: Any) -> Display | None:
    display: Display | None = vars(device).get("_nhd_oled")
    return display


def _capabilities(original: Method, self: Any, *arguments: Any, **keywords: Any) -> None:
    """Join a device to its panel, or refuse it.

    Every device calls this before it sends anything.
    """
    original(self, *arguments, **keywords)
    port, wiring = _port(getattr(self, "_serial_interface", None))
    if not port or _display_of(self):
        return
    with as_lumas():
        display = port.open()
    try:
        refuse_mismatch(self, display.screen, wiring)
    except Mismatch:
        self.persist = True  # luma's exit handler would blank the panel.
        raise
    if wiring:
        port.dc, port.reset = wiring.dc, wiring.reset
    port.is_known = True
    self._nhd_oled = display
    if start := vars(self).pop("_nhd_oled_start", None):
        start.enter_context(display.starting())


def _start(original: Method, self: Any, *arguments: Any, **keywords: Any) -> None:
    """Run a constructor inside Display.starting(), which _capabilities() enters once the panel is
    known.
    """
    with ExitStack() as self._nhd_oled_start:
        original(self, *arguments, **keywords)


def _contrast(original: Method, self: Any, level: int) -> None:
    if display := _display_of(self):
        assert 0 <= level <= 255
        display.set_contrast(level)
    else:
        original(self, level)


def _is_lumas(method: Any) -> bool:
    return method is None or str(method.__module__).startswith("luma.")


def _may_take_short_cut(device: Any, display: Display) -> bool:
    """Tell whether a picture may go to the panel without being packed into bytes.

    The picture must be the one that the bytes would give. luma's own set-ups are taken to be
    upright on any glass, until the program changes what is shown where.
    """
    scan = display.model.scan
    if "_nhd_oled_view" not in vars(device):
        is_upright = scan.is_upright or _is_lumas(getattr(device, "_init_sequence", None))
        device._nhd_oled_view = scan.view if is_upright else None
    return bool(scan.view == device._nhd_oled_view and _is_lumas(getattr(device, "_populate", None))
                and (device._w, device._h) == display.screen.size)


def _display(original: Method, self: Any, image: Any) -> None:
    """Show a picture, if possible past luma's loops, so that the driver finds the changes and packs
    them.
    """
    display = _display_of(self)
    if not (display and _may_take_short_cut(self, display)):
        original(self, image)
        if display:
            display.flush()
        return
    assert image.mode == self.mode
    assert image.size == self.size
    image = self.preprocess(image)
    if hasattr(self.framebuffer, "prev_image"):
        image = self.framebuffer.prev_image = image.copy()
    if display.model.swaps_colours:
        image = Image.merge("RGB", image.split()[::-1])
    elif image.mode == "RGB" and display.model.layout.is_grey:
        image = to_grey(image)
    display.show(image)


def adapt(module: ModuleType) -> None:
    if module.__name__ == "luma.core.interface.serial":
        _wrap(module.spi, "__init__", _start_spi)
        _wrap(module.i2c, "__init__", _start_i2c)
    elif module.__name__ == "luma.core.device":
        _wrap(module.device, "capabilities", _capabilities)
        _wrap(module.device, "contrast", _contrast)
    else:
        bases = (module.color.color_device, module.greyscale.greyscale_device)
        for kind in bases:
            _wrap(kind, "__init__", _start)
        for kind in {*bases, *(each for each in vars(module).values()
                               if isinstance(each, type) and issubclass(each, bases))}:
            for name, new in (("display", _display), ("contrast", _contrast)):
                if name in vars(kind):
                    _wrap(kind, name, new)
