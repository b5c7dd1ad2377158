# SPDX-License-Identifier: MIT
"""Adapting each library as a program imports it

Every Python that a wrapped program starts runs this file, so it loads nothing else until then.
"""

from __future__ import annotations

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from types import ModuleType, TracebackType
    from typing import Any, Callable, Sequence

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
    import importlib

    from . import messages
    messages.shorten_warnings()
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
        from importlib.machinery import ModuleSpec
        return ModuleSpec(name, _Loader(name, None),  # type: ignore[arg-type]
                          is_package=name in (*_PACKAGES, "gpiod"))


class _Replacement:
    """Takes the place of a function of os, which handle() gets as its first argument.

    Like the original, and unlike a function in Python, it does not become a method in a class.
    """

    def __init__(self, name: str, handle: Callable[..., Any]) -> None:
        self.__wrapped__, self._handle = getattr(os, name), handle
        self.__name__ = self.__qualname__ = name
        setattr(os, name, self)
        for functions in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks,
                          os.supports_effective_ids):
            if self.__wrapped__ in functions:
                functions.add(self)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._handle(self.__wrapped__, *arguments, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        """Let it be pickled, as for a pool of processes."""
        return _find_in_os, (self.__name__,)


def _find_in_os(name: str) -> Any:
    return getattr(os, name)


def _flush_first(original: Callable[..., Any], *arguments: Any, **keywords: Any) -> None:
    """Show what is unsent before a call that ends the program without its exit handlers."""
    try:
        if display := sys.modules.get(f"{__package__}.wire.display"):
            display.flush_all()
    finally:
        original(*arguments, **keywords)


def _is_panels_node(path: object) -> bool:
    """Tell whether a path is the spidev node that a panel would have without our driver."""
    name = os.fsdecode(path) if isinstance(path, (str, bytes, os.PathLike)) else ""
    if not name.startswith("/dev/spidev"):
        return False
    from . import panels
    return panels.is_expected("spi" + name.removeprefix("/dev/spidev"))


def _find_panels_node(original: Callable[..., Any], path: Any, *arguments: Any,
                      **keywords: Any) -> Any:
    """Let a program that looks for its spidev node before it opens that find a device there."""
    return original(os.devnull if _is_panels_node(path) else path, *arguments, **keywords)


def _explain_errors() -> None:
    print_error = sys.excepthook

    def explain(kind: type[BaseException], value: BaseException,
                trace: TracebackType | None) -> None:
        if kind.__module__.startswith(f"{__package__}."):
            print(f"nhd-oled: {value}", file=sys.stderr)
            return
        print_error(kind, value, trace)
        for error in value, value.__context__:
            if isinstance(error, FileNotFoundError) and _is_panels_node(error.filename):
                from .messages import LEND
                print(f"nhd-oled: the program opens {error.filename} by itself, which cannot be "
                      f"followed. {LEND}", file=sys.stderr)
                break

    sys.excepthook = explain


def install() -> None:
    if any(isinstance(finder, _Finder) for finder in sys.meta_path):
        return
    imported = [name for name in (*_LIBRARIES, *_LUMA) if name in sys.modules]
    sys.meta_path.insert(0, _Finder())
    _explain_errors()
    for name in "_exit", "execv", "execve":  # The other forms of exec call these two.
        _Replacement(name, _flush_first)
    for name in "stat", "access":
        _Replacement(name, _find_panels_node)
    for name in imported:
        _adapt(name, sys.modules[name], is_real=True)
