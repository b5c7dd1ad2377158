# SPDX-License-Identifier: MIT
"""Taking panels from the driver, and giving them back

Giving back assumes nothing about how far the loan got. So it also undoes a loan that failed half
way, and one whose lender was killed.
"""

from __future__ import annotations

import sys
import time
from contextlib import ExitStack, contextmanager
from typing import Callable, Iterator

from .. import gpio, host, pinmux
from ..devices import Panel
from ..panels import PATIENCE_S, PanelError
from . import binding, choice, record, spidev, supplies


def _wait_for(condition: Callable[[], bool], failure: str) -> None:
    """Wait for a probe, which the kernel may have begun by itself when a supply got its driver."""
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            raise PanelError(failure)
        time.sleep(0.05)


def _hand_over(panels: list[Panel], held: ExitStack) -> None:
    for panel in panels:
        binding.unbind(panel)
    supplies.switch_on(panels, held)
    for panel in panels:
        pinmux.restore_pins(panel)
        if spidev.is_on_spi(panel):
            host.command("modprobe", "spidev")
            binding.bind(panel, "spidev")
            _wait_for(spidev.name_node(panel).exists, f"spidev does not take {panel.name}. Has "
                      "this kernel the module spidev?")
            held.enter_context(spidev.open_fresh(panel))
        elif panel.has("reg"):
            host.command("modprobe", "i2c-dev")
    # udev gives the new nodes their group and mode.
    host.command("udevadm", "settle", f"--timeout={PATIENCE_S}")


def _free_pins(panel: Panel) -> None:
    for line in gpio.find_lines(panel):
        line.unexport()
        if user := line.find_user():
            raise PanelError(f'{panel.name} stays lent, because "{user}" still holds {line}. Stop '
                             f"that program, and run: {choice.name_cure(panel)}")


def _give_back(records: dict[Panel, record.Record], held: ExitStack) -> None:
    panels = list(records)
    for panel in panels:
        if panel.is_bound:
            binding.unbind(panel)
    for panel in panels:
        _free_pins(panel)
    supplies.darken(panels)
    held.close()
    for panel in panels:
        if spidev.is_on_spi(panel):
            spidev.restore(panel)
        binding.unbind(panel)
        pinmux.restore_pins(panel)
    supplies.give_back(panels)
    for panel in panels:
        binding.bind(panel)
    for panel in panels:
        _wait_for(lambda: panel.is_bound, f"The driver does not take {panel.name} back. "
                  "'sudo nhd-oled-check' says why.")
        records[panel].restore_settings()
    # udev gives the panel its names again, for a command that follows at once.
    host.command("udevadm", "settle", f"--timeout={PATIENCE_S}")


@contextmanager
def lend(panels: list[Panel]) -> Iterator[None]:
    records = {panel: record.Record(panel) for panel in panels}
    if left := {panel: records[panel] for panel in panels if record.is_lent(panel)}:
        print("nhd-oled-lend: Taking back what an earlier run has left lent: "
              + ", ".join(panel.name for panel in left), file=sys.stderr)
        _give_back(left, ExitStack())

    for each in records.values():
        each.save_settings()
    with ExitStack() as held:
        try:
            _hand_over(panels, held)
            yield
        finally:
            _give_back(records, held)
