# SPDX-License-Identifier: GPL-2.0-only
"""make demo, with the user's own picture"""

import numpy as np
import PIL.Image
import pytest

from rig.host import SOURCE, RigError, run


def test_a_photograph_is_shown_upright_on_every_wiring(tmp_path):
    """The camera was on its side: the stored picture's red left half is really its top."""
    stored, exif = np.zeros((400, 400, 3), np.uint8), PIL.Image.Exif()
    stored[:, :200, 0] = stored[:, 200:, 2] = 255
    exif[0x0112] = 6
    PIL.Image.fromarray(stored).save(tmp_path / "my photo.jpg", exif=exif)

    output = run("make", "-s", "-C", SOURCE, "demo", f"IMAGE={tmp_path}/my photo.jpg")
    assert "(ABS_MT_SLOT), value 1" in output and "(MSC_GESTURE), value 72" in output
    sheet = SOURCE / output.splitlines()[-1].partition(": ")[2]
    shots = sorted(sheet.parent.glob("*-photo.png"))
    assert sheet.exists() and len(shots) == 4
    for path in shots:
        shot = np.asarray(PIL.Image.open(path))
        top, bottom = shot[[9, -9], shot.shape[1] // 2].tolist()
        assert (top, bottom) == (([68] * 3, [17] * 3) if "12864wd" in path.name else
                                 ([252, 0, 0], [0, 0, 252]))


@pytest.mark.parametrize("name", ["README.md", "missing.jpg", "dts"])
def test_a_file_that_is_no_picture_gets_a_clear_error(name):
    with pytest.raises(RigError, match=f"error: IMAGE={name} cannot be read as a picture"):
        run("make", "-s", "-C", SOURCE, "demo", f"IMAGE={name}")
