# SPDX-License-Identifier: MIT
"""What becomes of other pins and devices where the real library is not installed"""

from __future__ import annotations

import warnings
from functools import cache
from types import ModuleType
from typing import NoReturn

_PACKAGES = {"RPi.GPIO": "python3-rpi-lgpio", "gpiod": "python3-libgpiod"}

failures: dict[str, OSError] = {}  # of libraries that are installed


def _cure(library: str) -> str:
    if library in failures:
        return f"its import failed with {failures[library]}"
    if library.startswith("Adafruit"):
        return "run pip install Adafruit-PureIO"
    return f"run sudo apt install {_PACKAGES.get(library, f'python3-{library}')}"


@cache
def pin(library: str, number: int) -> None:
    """Warn once that a pin does nothing. The program goes on, as it may not need the pin."""
    warnings.warn(f"nhd-oled: GPIO {number} is no panel's, and does nothing without the real "
                  f"{library}: {_cure(library)}", stacklevel=1)


def thing(library: str, what: str) -> NoReturn:
    raise ModuleNotFoundError(f"{what} needs the real {library}: {_cure(library)}", name=library)


def explain_the_rest(module: ModuleType) -> None:
    def attribute(name: str) -> NoReturn:
        raise AttributeError(f"{module.__name__}.{name} needs the real {module.__name__}: "
                             f"{_cure(module.__name__)}")

    vars(module)["__getattr__"] = attribute
