# SPDX-License-Identifier: GPL-2.0-only
"""What the commands learn of a panel from sysfs and the device tree"""

import struct

import pytest

from desk.desk import Desk
from nhd_oled import panels
from nhd_oled.devices import Panel


@pytest.fixture
def panel(tmp_path):
    folder = Desk(tmp_path).panel("ssd1322").folder
    for name in "shift", "left":
        (folder / name).touch()
    return Panel(folder)


def test_drivers_from_before_an_upgrade_get_one_message(panel):
    panels.read_facts(panel)
    (panel.folder / "left").unlink()
    with pytest.raises(panels.PanelError, match="older than this program.*reboot"):
        panels.read_facts(Panel(panel.folder))


def test_a_driver_that_has_let_go_is_not_taken_for_an_old_one(panel):
    for name in "shift", "left":
        (panel.folder / name).unlink()
    with pytest.raises(panels.NoPanel):
        panels.read_facts(panel)


def test_a_lone_zero_among_the_chip_selects_is_the_hosts_own_line(panel):
    (panel.node / "../cs-gpios").write_bytes(struct.pack(">7I", 7, 8, 1, 0, 7, 0, 1))
    assert panel.chip_selects() == [8, None, 0]
