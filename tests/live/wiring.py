# SPDX-License-Identifier: GPL-2.0-only
"""From the lines of config.txt in $OVERLAY to the modules that the virtual board gets"""

import re
import tempfile
from pathlib import Path

from nhd_oled.check import dtbo, parameters
from nhd_oled.config_txt import Config, Overlay
from nhd_oled.install.overlays import Place
from rig import build, glasses, kernels
from rig.host import RigError
from rig.modules import Fitting, Module

USUAL = "nhd-12864wd-ctp"


def read_overlays(text: str) -> list[Overlay]:
    """Lines may also stand side by side, and without their "dtoverlay="."""
    words = re.split(r"[\s;]+", re.sub("#.*", "", text.strip() or USUAL).strip())
    with tempfile.TemporaryDirectory() as folder:
        config = Config(Path(folder))
        config.main_file.write_text("\n".join(
            word if re.match(r"dt\w+=|\[|$", word) else f"dtoverlay={word}" for word in words))
        config.add_file(config.main_file)
    return config.overlays()


def _fitting(overlay: Overlay, folder: Path) -> Fitting:
    for mistake in parameters.mistakes(overlay, [Place(folder)]):
        cause, ours = mistake.partition(": ")[2], sorted(f.stem for f in folder.glob("*.dtbo"))
        if overlay.name not in ours and ", ".join(ours) not in cause:
            cause += f" The overlays are {', '.join(ours)}."
        raise RigError(f"OVERLAY: {cause}")
    # The others are for a Pi's own tree.
    known = dtbo.overrides((folder / f"{overlay.name}.dtbo").read_bytes())
    line = ",".join([overlay.name,
                     *(each.text for each in overlay.parameters if each.name in known)])
    names = {line: name for name, line in glasses.LINES.items()}
    return Fitting(line, vars(glasses.KNOWN[names[line]][1]) if line in names else None)


def fittings(overlays: list[Overlay]) -> list[Fitting]:
    if not overlays:
        raise RigError(f"OVERLAY names no panel: add a line such as {USUAL}")
    found = [_fitting(overlay, build.product(kernels.kernel()) / "dts") for overlay in overlays]
    places: list[str] = []
    for fitting in found:
        try:
            places += Module(fitting).devices
        except (ValueError, IndexError):
            raise RigError(f"OVERLAY: the virtual board has no module for {fitting.line}") from None
    for place in places:
        if places.count(place) > 1:
            raise RigError(f"OVERLAY: two modules are at {Path(place).name}. Move one, with a "
                           "parameter such as spi0-1, addr=0x3d or i2c0.")
    return found
