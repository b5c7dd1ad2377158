# SPDX-License-Identifier: GPL-2.0-only
"""make record: what the glass shows, as a PNG or an animated GIF"""

import io
import math
import os
import sys
from pathlib import Path

import numpy as np
import PIL.Image

from models.controller import Image
from rig.host import RigError, step

from . import arguments, command
from .run import PATIENCE_S, STEP_S, Run
from .setup import read_setup

_GAP, _GROUND = 8, 0x44

Film = list[tuple[float, Image]]  # each new picture, with the time at which it came


def _destination() -> Path:
    name = os.environ.get("OUT", "")
    path = Path(os.path.expanduser(name))
    if path.suffix.lower() not in (".png", ".gif"):
        raise RigError(f"OUT={name} must name a file that ends in .png or .gif")
    if os.path.isdir(path) or not (os.path.isdir(path.parent) and os.access(path.parent, os.W_OK)):
        raise RigError(f"OUT={name} is no place where a file can be written")
    return path


def _number(name: str, usual: int, most: int, is_whole: bool = False) -> float:
    text = os.environ.get(name) or str(usual)
    try:
        number = int(text) if is_whole else float(text)
    except ValueError:
        number = math.nan
    if not 0 < number <= most:
        raise RigError(f"{name}={text} must be a {'whole ' * is_whole}number above 0, up to {most}")
    return number


def _side_by_side(pictures: list[Image]) -> Image:
    height = max(map(len, pictures))
    return np.hstack([np.pad(each, ((0, height - len(each)), (0, _GAP), (0, 0)),
                             constant_values=_GROUND) for each in pictures])[:, :-_GAP]


def _shoot(run: Run, seconds: float, is_animated: bool) -> tuple[Film, float]:
    """Also return the time of the end."""
    if not run.wait_for_light():
        raise RigError("The program has ended, and shown nothing." if run.has_ended
                       else f"The program has shown nothing in {PATIENCE_S} s.")
    film: Film = []
    start, lit_frames, dark_since = run.now, 0, None
    while True:
        if is_last := run.has_ended or run.now - start >= seconds:
            run.wait_for_whole_frames()
        else:
            run.wait_for_a_gap()
        pictures = run.previews()
        if not np.array_equal(whole := _side_by_side(pictures), film[-1][1] if film else []):
            film.append((run.now, whole))
            if any(picture.any() for picture in pictures):
                film = film if is_animated else film[-1:]
                lit_frames, dark_since = len(film), None
            else:
                dark_since = dark_since or run.now
        if is_last:
            break
        run.wait(STEP_S - (run.now - start) % STEP_S)
    run.check()
    # Many programs clear the glass as they end, and that is not what they were there to show.
    if run.has_ended and dark_since and lit_frames:
        return film[:lit_frames], dark_since
    return film, run.now


def _zoomed(picture: PIL.Image.Image, zoom: int) -> PIL.Image.Image:
    return picture.resize((picture.width * zoom, picture.height * zoom),
                          PIL.Image.Resampling.NEAREST)


def _gif(film: Film, end: float, zoom: int, file: io.BytesIO) -> None:
    """A GIF counts hundredths of a second, and viewers slow down a frame of fewer than two."""
    times = np.rint(np.array([*(time for time, _ in film), end]) * 100)
    first, *rest = (_zoomed(PIL.Image.fromarray(picture).quantize(), zoom) for _, picture in film)
    durations = [10 * max(int(each), 2) for each in np.diff(times)]
    first.save(file, "gif", save_all=True, append_images=rest, loop=0,
               duration=durations if rest else durations[0])


def _say(text: str) -> None:
    sys.stdout.write(text.replace("\r\n", "\n"))
    sys.stdout.flush()


def main() -> None:
    is_animated = (path := _destination()).suffix.lower() == ".gif"
    # A GIF's frames are all in memory.
    seconds = _number("DURATION", 5, 60 if is_animated else 3600)
    zoom, file = int(_number("ZOOM", 1, 8, is_whole=True)), io.BytesIO()
    with Run(os.environ.get("PROGRAM", ""), arguments.for_shell(os.environ.get("ARGS", "")),
             read_setup(), _say) as run, step("Recording"):
        film, end = _shoot(run, seconds, is_animated)
    if is_animated:
        _gif(film, end, zoom, file)
    else:
        _zoomed(PIL.Image.fromarray(film[-1][1]), zoom).save(file, "png")
    try:
        path.write_bytes(file.getvalue())
    except OSError as error:
        raise RigError(f"OUT={path} cannot be written: {error.strerror}") from None
    print(f"What the simulated glass showed: {path.resolve()}")


command.run(main)
