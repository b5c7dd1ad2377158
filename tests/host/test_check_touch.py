# SPDX-License-Identifier: GPL-2.0-only
"""From four taps to the parameters of a sensor"""

import pytest

from nhd_oled.check import touch
from nhd_oled.devices import Device

CROSSES = [(6, 6), (121, 6), (6, 57), (121, 57)]


@pytest.mark.parametrize("sense, line", [
    (lambda x, y: (x, y), "sizex=128,sizey=64"),
    (lambda x, y: (799 - x * 800 // 128, y * 480 // 64), "sizex=800,sizey=480,invx"),
    (lambda x, y: (5, 5), None)], ids=["as assumed", "larger", "stuck"])
def test_taps_on_the_crosses_give_the_sensors_size_and_direction(sense, line):
    assert touch.parameters([sense(*cross) for cross in CROSSES], 128, 64) == line


@pytest.mark.parametrize("found, is_set", [
    ("sizex=700,sizey=480,invx", True), ("sizex=720,sizey=480,invx", True),
    ("sizex=700,sizey=480", False), ("sizex=700,sizey=480,invx,swapxy", False),
    ("sizex=700,sizey=600,invx", False)])
def test_a_sensor_is_well_only_with_the_parameters_that_the_taps_give(found, is_set, tmp_path):
    for name, value in (("size-x", 700), ("size-y", 480), ("inverted-x", 0)):
        (tmp_path / f"touchscreen-{name}").write_bytes(value.to_bytes(4, "big"))
    assert touch.is_set(Device(tmp_path, tmp_path), found) == is_set
