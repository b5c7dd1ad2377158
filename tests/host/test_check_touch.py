# SPDX-License-Identifier: GPL-2.0-only
"""From four taps to the parameters of a sensor"""

import pytest

from nhd_oled.check import touch

CROSSES = [(6, 6), (121, 6), (6, 57), (121, 57)]


@pytest.mark.parametrize("sense, line", [
    (lambda x, y: (x, y), "sizex=128,sizey=64"),
    (lambda x, y: (799 - x * 800 // 128, y * 480 // 64), "sizex=800,sizey=480,invx"),
    (lambda x, y: (5, 5), None)], ids=["as assumed", "larger", "stuck"])
def test_taps_on_the_crosses_give_the_sensors_size_and_direction(sense, line):
    assert touch.parameters([sense(*cross) for cross in CROSSES], 128, 64) == line
