# SPDX-License-Identifier: MIT
"""gpiod: version 1, which has lines, and version 2, which has requests"""

from __future__ import annotations

import enum
import os
import sys
import time
from contextlib import AbstractContextManager
from types import ModuleType, SimpleNamespace
from typing import Any, Callable, Iterable, Mapping

from ..wire import pins, ports
from . import missing

_AS_IS, _INPUT, _OUTPUT, _ACTIVE_LOW = 1, 2, 3, 4
_CONSTANTS = {"LINE_REQ_DIR_AS_IS": _AS_IS, "LINE_REQ_DIR_IN": _INPUT, "LINE_REQ_DIR_OUT": _OUTPUT,
              "LINE_REQ_FLAG_ACTIVE_LOW": _ACTIVE_LOW}
# Version 1's other flags, and what bias() returns for each
_OPEN_DRAIN, _OPEN_SOURCE, _PULL_UP = 1, 2, 32
_BIASES = {8: 2, _PULL_UP: 3, 16: 4}


def _offset(line: Any) -> Any:
    """Return a line's number, which on a Raspberry Pi may come as a name such as GPIO24."""
    digits = str(line).removeprefix("GPIO")
    return int(digits) if digits.isdigit() else line


class _Line:
    """One of a panel's, or one that does nothing for want of the library"""

    def __init__(self, offset: int, chip: Chip | None = None) -> None:
        self._offset, self._chip, self._flags = offset, chip, 0
        self._consumer: str | None = None
        if not ports.has_pin(offset):
            missing.pin("gpiod", offset)

    def offset(self) -> int:
        return self._offset

    def name(self) -> str:
        return f"GPIO{self._offset}"

    def owner(self) -> Chip:
        return self._chip or Chip("gpiochip0")

    def consumer(self) -> str | None:
        return self._consumer

    def request(self, consumer: str = "", type: int = _AS_IS, flags: int = 0,
                default_val: int = 0, default_vals: Iterable[int] = ()) -> None:
        self._consumer = consumer
        self.set_config(type, flags, next(iter(default_vals), default_val))

    def is_requested(self) -> bool:
        return self._consumer is not None

    is_used = is_requested

    def set_config(self, direction: int, flags: int, value: int = 0) -> None:
        ports.note_claim(self._offset)
        self._flags = flags
        if direction == _OUTPUT:
            self.set_value(value)
        elif direction != _AS_IS:
            pins.release(self._offset)
        if direction > _OUTPUT:  # These ask for edges.
            ports.note_reading(self._offset)

    def set_flags(self, flags: int) -> None:
        """Set the flags. An output keeps its value, so its level follows ACTIVE_LOW."""
        if self._offset in pins.levels:
            self.set_config(_OUTPUT, flags, self.get_value())
        self._flags = flags

    def set_direction_input(self) -> None:
        self.set_config(_INPUT, self._flags)

    def set_direction_output(self, value: int = 0) -> None:
        self.set_config(_OUTPUT, self._flags, value)

    def direction(self) -> int:
        return 2 if self._offset in pins.levels else 1

    def active_state(self) -> int:
        return 2 if self._flags & _ACTIVE_LOW else 1

    def bias(self) -> int:
        return next((bias for flag, bias in _BIASES.items() if self._flags & flag), 1)

    def is_open_drain(self) -> bool:
        return bool(self._flags & _OPEN_DRAIN)

    def is_open_source(self) -> bool:
        return bool(self._flags & _OPEN_SOURCE)

    def update(self) -> None:
        """Do nothing, since what the other methods return is never out of date."""

    def set_value(self, value: int) -> None:
        pins.drive(self._offset, bool(value) != bool(self._flags & _ACTIVE_LOW))

    def get_value(self) -> int:
        ports.note_reading(self._offset)
        is_high = bool(pins.levels.get(self._offset, self._flags & _PULL_UP))
        return int(is_high != bool(self._flags & _ACTIVE_LOW))

    def event_wait(self, sec: int = 0, nsec: int = 0) -> bool:
        time.sleep(sec + nsec / 1e9)
        return False

    def release(self) -> None:
        self._consumer = None
        pins.release(self._offset)


class _Lines(list[Any]):
    """Version 1's bulk of lines, where some are a panel's"""

    def request(self, consumer: str = "", type: int = _AS_IS, flags: int = 0,
                default_vals: Iterable[int] = ()) -> None:
        for line, value in zip(self, list(default_vals) or [0] * len(self)):
            line.request(consumer=consumer, type=type, flags=flags, default_val=value)

    def set_config(self, direction: int, flags: int, values: Iterable[int] = ()) -> None:
        for line, value in zip(self, list(values) or [0] * len(self)):
            line.set_config(direction, flags, value)

    def set_flags(self, flags: int) -> None:
        for line in self:
            line.set_flags(flags)

    def set_direction_input(self) -> None:
        for line in self:
            line.set_direction_input()

    def set_direction_output(self, values: Iterable[int] = ()) -> None:
        for line, value in zip(self, list(values) or [0] * len(self)):
            line.set_direction_output(value)

    def to_list(self) -> list[Any]:
        return list(self)

    def set_values(self, values: Iterable[int]) -> None:
        for line, value in zip(self, values):
            line.set_value(value)

    def get_values(self) -> list[int]:
        return [line.get_value() for line in self]

    def release(self) -> None:
        for line in self:
            line.release()


class _Request(AbstractContextManager[Any]):
    """Version 2's request, of which the real library has the lines that are no panel's"""

    def __init__(self, chip: Chip, config: Mapping[Any, Any], output_values: Any = None,
                 **options: Any) -> None:
        self._value = chip.library.line.Value
        settings = self._by_line(config)
        self.lines = self.offsets = [_offset(line) for line in settings]
        self._ours = {line: _Line(line) for line in self.offsets if chip.has(line)}
        others = self._others(settings)
        firsts = {_offset(line): value for line, value in (output_values or {}).items()}
        if other_firsts := {line: firsts[line] for line in firsts if line not in self._ours}:
            options["output_values"] = other_firsts
        self._real = chip.real().request_lines(others, **options) if others else None
        self._configure(settings, firsts)

    @staticmethod
    def _by_line(config: Mapping[Any, Any]) -> dict[Any, Any]:
        return {line: each for key, each in config.items()
                for line in ([key] if isinstance(key, (int, str)) else key)}

    def _others(self, settings: Mapping[Any, Any]) -> dict[Any, Any]:
        return {line: each for line, each in settings.items()
                if _offset(line) not in self._ours}

    def _configure(self, settings: Mapping[Any, Any], firsts: Mapping[Any, Any]) -> None:
        for line, each in zip(map(_offset, settings), settings.values()):
            if line not in self._ours or not each:
                continue
            direction = {"OUTPUT": _OUTPUT, "INPUT": _INPUT}.get(each.direction.name, _AS_IS)
            self._ours[line].set_config(direction, _ACTIVE_LOW * each.active_low,
                                        firsts.get(line, each.output_value).value)
            if getattr(getattr(each, "edge_detection", None), "name", "NONE") != "NONE":
                ports.note_reading(line)

    def reconfigure_lines(self, config: Mapping[Any, Any]) -> None:
        settings = self._by_line(config)
        if others := self._others(settings):
            self._other().reconfigure_lines(others)
        self._configure(settings, {})

    def set_value(self, line: Any, value: Any) -> None:
        if ours := self._ours.get(_offset(line)):
            ours.set_value(value.value)
            return
        self._other().set_value(line, value)
        if isinstance(offset := _offset(line), int):
            pins.drive(offset, value.value)

    def set_values(self, values: Mapping[Any, Any]) -> None:
        for line, value in values.items():
            self.set_value(line, value)

    def get_value(self, line: Any) -> Any:
        ours = self._ours.get(_offset(line))
        return self._value(ours.get_value()) if ours else self._other().get_value(line)

    def get_values(self, lines: Iterable[Any] | None = None) -> list[Any]:
        return [self.get_value(line) for line in lines or self.offsets]

    def release(self) -> None:
        for line in self._ours.values():
            line.release()
        if self._real is not None:
            self._real.release()

    def __exit__(self, *_: object) -> None:
        self.release()

    def _other(self) -> Any:
        if self._real is None:
            raise ValueError("Only a panel's lines were requested, and they can only be set.")
        return self._real

    def __getattr__(self, name: str) -> Any:
        if self._real is None:
            raise AttributeError(f"A request for a panel's lines alone has no {name}.")
        return getattr(self._real, name)


class Chip(AbstractContextManager[Any]):
    OPEN_LOOKUP, OPEN_BY_PATH, OPEN_BY_NAME, OPEN_BY_LABEL, OPEN_BY_NUMBER = range(1, 6)
    library: Any
    real_class: Any = None
    _real: Any = None

    def __init__(self, path: Any, *how: int) -> None:
        self._arguments, name = (path, *how), str(path)
        self._is_header = name.startswith("pinctrl-") or ports.has_pins_on(
            os.path.join("/dev", f"gpiochip{name}" if name.isdigit() else name))
        if not self._is_header:
            self.real()

    def real(self) -> Any:
        if self._real is None:
            if not self.real_class:
                missing.thing("gpiod", f"{self._arguments[0]}, but for a panel's lines,")
            self._real = self.real_class(*self._arguments)
        return self._real

    def has(self, line: Any) -> bool:
        return self._is_header and isinstance(line, int) and (
            ports.has_pin(line) or not self.real_class)

    def _get_line(self, offset: int) -> Any:
        return _Line(offset, self) if self.has(offset) else self.real().get_line(offset)

    def _find_line(self, name: str) -> Any:
        offset = _offset(name)
        return _Line(offset, self) if self.has(offset) else self.real().find_line(name)

    def _find_lines(self, names: list[str]) -> Any:
        if any(self.has(_offset(name)) for name in names):
            return _Lines(map(self._find_line, names))
        return self.real().find_lines(names)

    def _get_lines(self, offsets: list[int]) -> Any:
        if any(map(self.has, offsets)):
            return _Lines(map(self._get_line, offsets))
        return self.real().get_lines(offsets)

    def _request_lines(self, config: Mapping[Any, Any], consumer: str | None = None,
                       **options: Any) -> Any:
        if not self._is_header:
            return self.real().request_lines(config, consumer=consumer, **options)
        return _Request(self, config, consumer=consumer, **options)

    def close(self) -> None:
        if self._real is not None:
            self._real.close()

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getattr__(self, name: str) -> Any:
        return getattr(self.real(), name)


def _request_lines(path: str, *arguments: Any, **options: Any) -> Any:
    with Chip(path) as chip:
        return chip.request_lines(*arguments, **options)


def _line_finder(real: Any) -> Callable[[str], Any]:
    def find_line(name: str) -> Any:
        if isinstance(offset := _offset(name), int) and (ports.has_pin(offset) or not real):
            return _Line(offset)
        return real(name) if real else None

    return find_line


def _make_up(module: ModuleType) -> None:
    """Fill an empty module with what both versions of gpiod need for an output."""
    class Value(enum.Enum):
        INACTIVE, ACTIVE = 0, 1

    class Direction(enum.Enum):
        AS_IS, INPUT, OUTPUT = _AS_IS, _INPUT, _OUTPUT

    def settings(**given: Any) -> SimpleNamespace:
        return SimpleNamespace(**{"direction": Direction.AS_IS, "output_value": Value.INACTIVE,
                                  "active_low": False, **given})

    line = sys.modules["gpiod.line"] = ModuleType("gpiod.line")
    vars(line).update(Value=Value, Direction=Direction)
    vars(module).update(_CONSTANTS, line=line, LineSettings=settings)
    missing.explain_the_rest(module)


def adapt(module: ModuleType, is_real: bool) -> None:
    """Adapt gpiod.

    Neither version gets the other's attributes, since programs tell them apart by those.
    """
    if not is_real:
        _make_up(module)
    elif not hasattr(module, "Chip") or module.Chip is Chip:
        return  # An unrelated package has had this name.
    Chip.library, Chip.real_class = module, module.Chip if is_real else None
    if hasattr(module, "LINE_REQ_DIR_OUT"):
        for name in "get_line", "get_lines", "find_line", "find_lines":
            setattr(Chip, name, getattr(Chip, f"_{name}"))
        vars(module)["find_line"] = _line_finder(vars(module).get("find_line"))
    if hasattr(module, "LineSettings"):
        setattr(Chip, "request_lines", Chip._request_lines)
        vars(module)["request_lines"] = _request_lines
    vars(module)["Chip"] = Chip
