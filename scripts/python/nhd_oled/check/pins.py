# SPDX-License-Identifier: MIT
"""Pins that a program has changed, and that the drivers cannot take back by themselves"""

from __future__ import annotations

from typing import Iterator

from .. import pinmux
from ..devices import Panel
from ..lend import choice, supplies


def _describe_stolen_pins(panel: Panel) -> Iterator[str]:
    for pin in pinmux.find_stolen_pins(panel):
        is_input = pin.function.startswith("gpio")
        yield f"{pin.line}, {'an input of' if is_input else 'a pin of the bus'} {pin.owner}"


def _describe_supply_pins(panel: Panel) -> Iterator[str]:
    for regulator, line in supplies.find_supplies([panel]):
        state = pinmux.read_states(line.chip).get(line.offset)
        is_on = regulator.read(f"regulator/{regulator.child('regulator/*')}/state") == "enabled"
        if state and ("gpio_in" in state.functions or state.is_high != is_on):
            yield f"{line}, which switches a supply"


def find_faults(panel: Panel) -> list[str]:
    return [f"{panel.name}: a program has changed {pin}. To restore the pin, reboot, or run: "
            f"{choice.name_cure(panel)}"
            for pin in (*_describe_stolen_pins(panel), *_describe_supply_pins(panel))]
