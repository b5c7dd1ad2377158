# SPDX-License-Identifier: MIT
"""From what the owner sees on the test card to the line of config.txt that cures it"""

from __future__ import annotations

import re
import sys
from functools import partial
from typing import Callable, NamedTuple

from .. import config_txt
from ..devices import Panel
from . import card
from .card import Canvas


class Symptom(NamedTuple):
    seen: str
    cure: str | Callable[[], str]  # the latter asks more


def ask(question: str, pattern: str = ".*") -> str:
    """Ask until the answer fits. The end of the input raises EOFError."""
    while True:
        print(question)
        if not (line := sys.stdin.readline()):
            raise EOFError
        if re.fullmatch(pattern, line.strip().lower()):
            return line.strip().lower()


def _add(*parameters: str) -> str:
    return (f"add this below the panel's other lines in {config_txt.read().panels_file}, reboot, "
            f"and run this again:\ndtparam={','.join(filter(None, parameters))}")


def _toggle(panel: Panel, parameter: str, name: str) -> str:
    return f"{parameter}=off" if panel.has(f"newhaven,{name}") else parameter


def _ram_width(panel: Panel) -> int:
    """Return how many segments the controller has."""
    return panel.glass["ram_columns"] * panel.column_segments


def _resize(canvas: Canvas) -> str:
    panel = canvas.panel
    answer = ask("How many pixels has the glass? Answer like 256x64.", r"[0-9]{1,4} *x *[0-9]{1,4}")
    width, height = map(int, answer.split("x"))
    columns, rows = _ram_width(panel), panel.glass["ram_rows"]
    if not (0 < width <= columns and 0 < height <= rows):
        return (f"the {panel.driver.upper()} drives from 1x1 to {columns}x{rows} pixels. Try the "
                "sides the other way round, or see which controller the module has.")
    bus = "" if panel.has("spi-max-frequency") else "-i2c" if panel.has("reg") else "-parallel"
    return (f"put this in place of the panel's lines in {config_txt.read().panels_file}, keeping "
            "only their parameters for the bus and the pins. Then reboot, and run this again:\n"
            f"dtoverlay=nhd-{panel.driver}{bus},width={width},height={height}")


def _count_lost(canvas: Canvas, edge: str) -> int:
    """Find how far a bar from one edge of the picture must reach to be on the glass."""
    width, height = canvas.width, canvas.height
    lost, enough = 0, width if edge in ("left", "right") else height
    while lost < enough:
        length = (lost + enough) // 2 + 1
        picture = canvas.black()
        # All white could overload the supply.
        if edge in ("left", "right"):
            card.fill(picture, 0 if edge == "left" else width - length, height // 3, length,
                      height // 3 + 1, card.WHITE)
        else:
            card.fill(picture, width // 3, 0 if edge == "top" else height - length, width // 3 + 1,
                      length, card.WHITE)
        canvas.show(picture)
        answer = ask(f"Is there white, however thin, right at the {edge} edge of the glass? (y/n)",
                     "y|yes|n|no")
        lost, enough = (lost, length - 1) if answer[0] == "y" else (length, enough)
    return lost


def _move_down(canvas: Canvas, distance: int) -> str:
    rows = canvas.panel.glass["ram_rows"]
    offset = canvas.panel.number("newhaven,y-offset") + distance
    return _add(f"y_offset={(offset + rows // 2) % rows - rows // 2}")


def _shift(canvas: Canvas, edge: str) -> str:
    panel, axis = canvas.panel, "x" if edge in ("left", "right") else "y"
    lost = _count_lost(canvas, edge)
    if not lost or lost == (canvas.width if axis == "x" else canvas.height):
        return f"those answers show no shift at the {edge} edge. Check the size of the glass."

    # The offsets move the picture in the controller, and so the other way on mirrored glass.
    forwards = (edge in ("left", "top")) != panel.has(f"newhaven,flip-{axis}")
    distance = lost if forwards else -lost
    if axis == "y":
        return _move_down(canvas, distance)
    offset = panel.number("newhaven,x-offset") + distance
    step = panel.glass["column_pixels"]
    if offset % step:
        return (f"{lost} columns are lost, but this controller moves the picture only in steps of "
                f"{step}. Check the width of the glass, or give a larger one.")
    return _add(f"x_offset={offset}")


def _symptoms_of_no_card(canvas: Canvas) -> list[Symptom]:
    panel = canvas.panel
    dark = "check the straps, D/C, /RES and the supplies against the module's datasheet."
    next_place = _move_down(canvas, canvas.height)
    may_miss = 2 * canvas.height <= panel.glass["ram_rows"]
    if panel.glass["gpios"] and not panel.has("newhaven,supply-switch"):
        dark += " If the controller itself switches the supply, " + _add("supply_gpio=0")
    elif may_miss:
        dark += " The card may also miss so few rows. To try the next place, " + next_place
    return [Symptom("the glass stays dark", dark),
            *([Symptom("there is only noise", next_place)] if may_miss else [])]


def _symptoms_of_rows(canvas: Canvas) -> list[Symptom]:
    facts = canvas.panel.glass
    if "com_split" not in facts:
        return []
    may_be_dual = "dual_com" in facts and 2 * facts["multiplex"] <= facts["ram_rows"]
    if facts["com_split"]:
        return [Symptom("the card is squeezed to half its height, or shows twice",
                        _add("com_split=0", "dual_com=1" if may_be_dual else ""))]

    found = [Symptom("every other row is dark, doubled, or from elsewhere on the card",
                     _add("com_split=1", "dual_com=0" if "dual_com" in facts else ""))]
    if facts.get("dual_com"):
        found.append(Symptom("an upper and a lower part have changed places", _add("dual_com=0")))
    elif may_be_dual:
        found.append(Symptom("the card is dim, or fades towards one side", _add("dual_com=1")))
    return found


def _symptoms_of_columns(canvas: Canvas) -> list[Symptom]:
    facts = canvas.panel.glass
    centre = "x_offset=0" if canvas.panel.number("newhaven,x-offset") else ""
    found = []
    if facts.get("segments") == 2:
        found.append(Symptom("each column is doubled, and the card is too wide",
                             _add("segments=1", centre)))
    elif "segments" in facts and 2 * canvas.width <= _ram_width(canvas.panel):
        found.append(Symptom("the card is squeezed to half its width", _add("segments=2", centre)))
    if "reverse_nibbles" in facts:
        found.append(Symptom("columns have changed places: the slanting line is a saw",
                             _add(f"reverse_nibbles={1 - facts['reverse_nibbles']}")))
    return found


def symptoms(canvas: Canvas) -> list[Symptom]:
    """List what the owner may see, in an order in which no cure undoes an earlier one."""
    panel = canvas.panel
    flip_x, flip_y = _toggle(panel, "flipx", "flip-x"), _toggle(panel, "flipy", "flip-y")
    fills_ram = canvas.width * panel.glass.get("segments", 1) == _ram_width(panel)
    return [
        Symptom(f"the glass does not have {canvas.width}x{canvas.height} pixels",
                partial(_resize, canvas)),
        *_symptoms_of_no_card(canvas), *_symptoms_of_rows(canvas), *_symptoms_of_columns(canvas),
        Symptom("the F is at the top right", _add(flip_x)),
        Symptom("the F is at the bottom left", _add(flip_y)),
        Symptom("the F is at the bottom right", _add(flip_x, flip_y)),
        *(Symptom(f"the {edge} edge is cut off", partial(_shift, canvas, edge))
          for edge in ("top", "bottom", *([] if fills_ram else ["left", "right"]))),
        *([] if panel.is_grey else [
            Symptom("the bar under the R is blue", _add(_toggle(panel, "bgr", "bgr"))),
            Symptom("white has a tint", "set contrast_a, contrast_b and contrast_c.")]),
        Symptom("the dark steps are too bright", _add("srgb")),
        Symptom("the dark steps are all black",
                _add("srgb=off") if panel.has("newhaven,srgb") else
                "raise contrast." if panel.is_grey else "raise precharge."),
        Symptom("stray pixels come and go", "lower speed, or shorten the wires.")]


def examine(canvas: Canvas) -> str:
    """Show the card, and return the cure for what the owner finds wrong with it, or nothing."""
    canvas.show(card.draw_card(canvas))
    print(f"\n{canvas.panel.name} shows the test card, whatever its rotate is. Hold the module "
          "with its long side level.\nYou should see a whole border, an upright F at the top left "
          "with a straight slanting line below it,\nbars under R, G and B, and 16 steps from black "
          "to white.\n")
    choices = {str(number): symptom for number, symptom in enumerate(symptoms(canvas), 1)}
    for number, symptom in choices.items():
        print(f"{number:>4}  {symptom.seen}")
    answer = ask("\nPress Enter if all is well, or type the number of the first that fits.",
                 "|".join(["", *choices]))
    if not answer:
        return ""
    seen, cure = choices[answer]
    return f"{canvas.panel.name}: {seen}, so {cure if isinstance(cure, str) else cure()}"
