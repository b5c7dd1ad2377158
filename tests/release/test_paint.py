# SPDX-License-Identifier: GPL-2.0-only
"""The example that draws with cairo, which takes long to fetch"""

import numpy as np
import PIL.Image

from rig.host import SOURCE, run


def test_its_text_has_smooth_grey_edges(tmp_path):
    run("make", "-s", "-C", SOURCE, "record", "PROGRAM=Documentation/examples/paint",
        "PACKAGES=libcairo2-dev", "OVERLAY=nhd-12864wd-ctp", f"OUT={tmp_path}/paint.png")
    shown = np.asarray(PIL.Image.open(tmp_path / "paint.png").convert("L"))
    assert len(np.unique(shown)) > 8 and not shown[len(shown) // 3:].any()
