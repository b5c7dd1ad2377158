# SPDX-License-Identifier: GPL-2.0-only
"""The main job with no hardware: Debian's fbi, console and evtest on the virtual board"""

import io
import os
import re

import PIL.Image
import PIL.ImageDraw
import PIL.ImageOps

from clients.fbdev import Framebuffer
from models import ft5426
from models.ft5426 import Finger, report
from rig import userland
from rig.host import CACHE, RigError, exit_cleanly, step
from rig.modules import Module, side_by_side
from rig.userland import Userland

WIRINGS = {"nhd-12864wd-ctp": "SSD1322, SPI", "nhd-12896asc3": "SSD1351, SPI",
           "nhd-160128b": "SSD1333, SPI", "nhd-160128b-i2c": "SSD1333, I2C"}
TEXT = ("\033c\033[?25l\033[1mLinux console\033[0m\n{title}\n\n\033[1;31mred \033[32mgreen "
        "\033[34mblue\033[0m\n\n$ ls /dev/fb*\n")
ZOOM, GAP = 2, 16


def load_picture() -> bytes:
    """A PNG that fbi can scale quickly under emulation"""
    path = os.environ.get("IMAGE") or userland.photograph()
    try:
        with PIL.Image.open(os.path.expanduser(path)) as opened:
            upright = PIL.ImageOps.exif_transpose(opened) or opened
            if upright.mode.startswith("I"):
                upright = upright.convert("I").point(lambda value: value / 256).convert("L")
            picture = PIL.Image.alpha_composite(PIL.Image.new("RGBA", upright.size, "black"),
                                                upright.convert("RGBA")).convert("RGB")
    except (OSError, PIL.Image.DecompressionBombError) as error:
        raise RigError(f"IMAGE={path} cannot be read as a picture: {error}")
    picture.thumbnail((512, 512))
    png = io.BytesIO()
    picture.save(png, "png")
    return png.getvalue()


def glass(board: Userland, module: Module) -> PIL.Image.Image:
    with Framebuffer(board, module) as fb:
        fb.sync()
        fb.assert_on_glass()
    return PIL.Image.fromarray(module.chip.picture())


def show(board: Userland, module: Module) -> dict[str, PIL.Image.Image]:
    """Each panel in turn is the only one, and so it is /dev/fb0 and has the console."""
    board.probe(module.sysfs)
    board.guest.put("/dev/tty1", TEXT.format(title=WIRINGS[module.overlay]))
    board.run("ls /dev/fb* >/dev/tty1")
    console = glass(board, module)
    with board.fbi("/dev/fb0", "/tmp/picture.png"):
        photo = glass(board, module)
    board.unbind(module.sysfs)
    return {"photo": photo, "console": console}


def spread_two_fingers(board: Userland, module: Module) -> str:
    event = board.node(module.sensor_sysfs, "input/input*/event*")
    with board.start(f"exec stdbuf -oL evtest /dev/input/{event}") as evtest:
        evtest.wait_until(lambda: "Testing" in evtest.output, "evtest")
        board.touch(module, *(report(Finger(0, 56 - reach, 32), Finger(1, 72 + reach, 32),
                                     gesture=ft5426.ZOOM_IN if reach else 0)
                              for reach in (0, 20, 40)), report())
        evtest.wait_until(lambda: "(BTN_TOUCH), value 0" in evtest.output, "the last event")
        return "\n".join(re.findall(r"^(?:Input device name|Event:).*", evtest.output, re.M))


def contact_sheet(shots: dict[str, dict[str, PIL.Image.Image]]) -> PIL.Image.Image:
    widths = [ZOOM * pair["photo"].width + GAP for pair in shots.values()]
    height = ZOOM * max(pair["photo"].height for pair in shots.values()) + GAP
    sheet = PIL.Image.new("RGB", (GAP + sum(widths), 3 * GAP + 2 * height), "#444")
    pen = PIL.ImageDraw.Draw(sheet)
    for column, (overlay, pair) in enumerate(shots.items()):
        left = GAP + sum(widths[:column])
        pen.text((left, GAP // 2), f"{overlay} ({WIRINGS[overlay]})\nsimulated glass")
        for row, shot in enumerate(pair.values()):
            sheet.paste(shot.resize((ZOOM * shot.width, ZOOM * shot.height),
                                    PIL.Image.Resampling.NEAREST),
                        (left, 3 * GAP + row * height))
    return sheet


def main() -> None:
    picture, shots = load_picture(), {}
    with step("Booting the virtual board"):
        # With srgb, the glass gives each level the light that a monitor does.
        board = Userland(side_by_side([f"{overlay},srgb" for overlay in WIRINGS]), "demo",
                         ["fbi", "evtest"], console=True, arguments=["fbcon=font:VGA8x8"])
    with board:
        board.guest.put("/tmp/picture.png", picture)
        for module in board.modules:
            board.unbind(module.sysfs)
        for module in board.modules:
            with step(f"Showing the console and the picture: {WIRINGS[module.overlay]}"):
                shots[module.overlay] = show(board, module)
        with step("Spreading two fingers under evtest"):
            print(spread_two_fingers(board, board.modules[0]))

    folder = CACHE / "demo"
    folder.mkdir(exist_ok=True)
    for overlay, pair in shots.items():
        for name, shot in pair.items():
            shot.save(folder / f"{overlay}-{name}.png")
    contact_sheet(shots).save(folder / "contact-sheet.png", optimize=True)
    print(f"\nWhat the simulated glass showed: {folder / 'contact-sheet.png'}")


exit_cleanly(main)
