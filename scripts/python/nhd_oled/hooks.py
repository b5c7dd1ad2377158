# SPDX-License-Identifier: GPL-2.0-only
"""Adapting each library as a program imports it, and loading nothing else until then"""

from __future__ import annotations

import importlib
import os
import sys
import warnings
from importlib.machinery import ModuleSpec
from types import ModuleType, TracebackType
from typing import Any, Sequence

# The module of ours that adapts each. Those of the first kind are made up where they are missing.
_LIBRARIES = {"spidev": "spidev", "Adafruit_PureIO.spi": "pureio", "Adafruit_PureIO.smbus": "smbus",
              "smbus": "smbus", "smbus2": "smbus", "RPi.GPIO": "rpi_gpio", "gpiozero": "gpiozero",
              "lgpio": "lgpio", "gpiod": "gpiod"}
_PACKAGES = ("Adafruit_PureIO", "RPi")
_LUMA = ("luma.core.interface.serial", "luma.core.device", "luma.oled.device")


def _adapt(name: str, module: ModuleType, is_real: bool) -> None:
    """Adapt a library by the name that was imported.

    Its own __name__ may differ, as smbus's does.
    """
    if name in _LUMA:
        from .luma import redirect
        redirect.adapt(module)
    elif name in _LIBRARIES:
        importlib.import_module(f".standins.{_LIBRARIES[name]}", __package__).adapt(module, is_real)


def _is_gpiozero_importing() -> bool:
    """Tell whether gpiozero is trying one pin library after another, to find one that works.

    A made-up library reaches only the panel, so gpiozero must not get one for the other pins.
    """
    import traceback
    return any(frame.f_globals.get("__name__", "").startswith("gpiozero.")
               for frame, _ in traceback.walk_stack(sys._getframe()))


class _Loader:
    def __init__(self, name: str, real: Any) -> None:
        self._name, self._real = name, real

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        return self._real.create_module(spec) if self._real else None

    def exec_module(self, module: ModuleType) -> None:
        is_real = bool(self._real)
        if is_real:
            try:
                self._real.exec_module(module)
            except (RuntimeError, OSError) as error:
                # luma's spi() imports this, even for a panel. RPi.GPIO refuses any board that it
                # does not know, and rpi-lgpio any current folder in which it cannot make a file.
                from .standins import missing
                if self._name != "RPi.GPIO" or _is_gpiozero_importing():
                    raise
                if isinstance(error, OSError):
                    missing.failures[self._name] = error
                is_real = False
        _adapt(self._name, module, is_real)


class _Finder:
    def _real_spec(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        return next(filter(None, (finder.find_spec(name, path) for finder in sys.meta_path
                                  if finder is not self and hasattr(finder, "find_spec"))), None)

    def find_spec(self, name: str, path: Sequence[str] | None = None,
                  target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _LIBRARIES and name not in _PACKAGES and name not in _LUMA:
            return None
        if spec := self._real_spec(name, path):
            if name not in _PACKAGES and spec.loader:
                spec.loader = _Loader(name, spec.loader)  # type: ignore[assignment]
            return spec
        if name in _LUMA or _is_gpiozero_importing():
            return None
        return ModuleSpec(name, _Loader(name, None),  # type: ignore[arg-type]
                          is_package=name in (*_PACKAGES, "gpiod"))


def _speak_plainly() -> None:
    """Print our own warnings and errors as plain sentences, with no traceback or line of source."""
    format_warning, print_error = warnings.formatwarning, sys.excepthook
    folder = os.path.dirname(__file__)

    def warning(message: Warning | str, category: type[Warning], filename: str, lineno: int,
                line: str | None = None) -> str:
        is_ours = filename.startswith(folder)
        return f"{message}\n" if is_ours else format_warning(message, category, filename, lineno,
                                                             line)

    def error(kind: type[BaseException], value: BaseException, trace: TracebackType | None) -> None:
        if kind.__module__.startswith(f"{__package__}."):
            print(f"nhd-oled: {value}", file=sys.stderr)
        else:
            print_error(kind, value, trace)

    warnings.formatwarning, sys.excepthook = warning, error


def install() -> None:
    if any(isinstance(finder, _Finder) for finder in sys.meta_path):
        return
    imported = [name for name in (*_LIBRARIES, *_LUMA) if name in sys.modules]
    sys.meta_path.insert(0, _Finder())
    _speak_plainly()
    for name in imported:
        _adapt(name, sys.modules[name], is_real=True)
