# SPDX-License-Identifier: MIT
"""The meter's screens. Run pytest here, and add --oled-update after a change that you meant."""


def test_the_level_follows_a_finger(oled):
    screen = oled(".", overlay="nhd-12864wd-ctp")
    screen.expect("screens/half.png")
    screen.tap(127, 30)
    screen.expect("screens/full.png")
    screen.drag((120, 30), (30, 40))
    screen.expect("screens/quarter.png")


def test_a_loud_level_is_orange_on_colour_glass(oled):
    screen = oled(".", overlay="nhd-160128b,rotate=90", args=["90"])
    screen.expect("screens/loud.png")
