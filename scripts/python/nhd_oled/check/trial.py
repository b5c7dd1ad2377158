# SPDX-License-Identifier: MIT
"""The part of the check that needs a person: the test card, its scrolling, and four taps"""

from __future__ import annotations

from typing import Iterator

from .. import config_txt
from ..devices import Device, Panel
from ..panels import PanelError
from . import card, cures, system, touch
from .finding import Finding


def _try_picture(canvas: card.Canvas) -> str:
    """Return what is wrong with the picture and how to put it right, or ""."""
    if cure := cures.examine(canvas):
        return cure
    card.scroll(canvas)
    if cures.ask("Press Enter if the card scrolled smoothly and is whole again, or type n.",
                 "|y|yes|n|no").startswith("n"):
        return (f"{canvas.panel.name}: the card breaks up as it scrolls. In "
                f"{config_txt.read().panels_file}, put this below the dtoverlay line:\n"
                "dtparam=noscroll")
    return ""


def _try_sensor(canvas: card.Canvas, sensor: Device) -> Iterator[Finding]:
    before = touch.interrupts(sensor)
    yield touch.calibrate(canvas, sensor)
    if before is not None and touch.interrupts(sensor) == before:
        yield Finding(touch.silent_line(sensor), True)


def try_panel(panel: Panel, sensors: list[Device]) -> Iterator[Finding]:
    """Test a panel, and those of the sensors that lie on it."""
    try:
        with card.Canvas(panel) as canvas:
            if cure := _try_picture(canvas):
                yield Finding(cure, True)
            elif not system.is_working(panel):
                yield Finding(f"{panel.name}: its bus failed during the test.", True)
            else:
                for sensor in sensors:
                    if sensor.lies_on(panel) and system.is_working(sensor):
                        yield from _try_sensor(canvas, sensor)
    except BrokenPipeError:
        raise
    except EOFError:
        yield Finding(f"{panel.name}: nobody answered, so the glass is not known to work. To ask "
                      "only the drivers, give --report or --json.", True)
    except (OSError, PanelError) as error:
        yield Finding(f"{panel.name}: the test failed: {error}", True)
