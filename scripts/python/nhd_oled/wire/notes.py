# SPDX-License-Identifier: MIT
"""Telling the user, once, of what a program asks for in vain"""

from __future__ import annotations

import warnings
from typing import Mapping

from .. import config_txt
from .chips import Chip

# The driver takes these from the overlay.
_SETTINGS = {0xb1: "phase1 or phase2", 0xb3: "clock_div or oscillator", 0xb5: "supply_gpio",
             0xb6: "precharge2", 0xbe: "vcomh"}
_READ_RAM = 0x5d


class Notes:
    def __init__(self, chip: Chip) -> None:
        self._beyond_us = {_READ_RAM: "read RAM", **chip.beyond_us}
        self._first_values: dict[int, bytes] = {}
        self._said: set[object] = set()

    def _say(self, topic: object, text: str) -> None:
        if topic not in self._said:
            self._said.add(topic)
            warnings.warn(f"nhd-oled: {text}", stacklevel=1)

    def command(self, code: int, values: bytes) -> None:
        """Warn of a command that has no effect.

        A setting's first value counts as set-up, and gets no warning.
        """
        if code in self._beyond_us:
            self._say(code, f"command 0x{code:02X} ({self._beyond_us[code]}) has no effect, since "
                            "the driver runs the controller.")
        elif code in _SETTINGS and self._first_values.setdefault(code, values) != values:
            self._say(code, f"command 0x{code:02X} has no effect, since the driver runs the "
                            f"controller. Set {_SETTINGS[code]} in config.txt instead.")

    def forget_set_up(self) -> None:
        self._first_values.clear()

    def darkness(self, explanation: str) -> None:
        if explanation:
            self._say("darkness", explanation)

    def more_current(self, contrasts: Mapping[str, int]) -> None:
        if "current" not in self._said:
            self._say("current", "the program asks for more current than the overlay allows. More "
                      "current shortens the panel's life. To allow it, put this in "
                      f"{config_txt.read().panels_file} below the panel's line, and reboot:\n"
                      f"dtparam={','.join(f'{name}={value}' for name, value in contrasts.items())}")
