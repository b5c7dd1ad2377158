# SPDX-License-Identifier: MIT
"""The parts of nhd-oled-show. Pictures need Pillow, and text also needs Pango and pyte.

The input is a picture or some text. Either becomes a film, which the command plays.
"""

Size = tuple[int, int]


class ShowError(Exception):
    """What is wrong with the input, as the rest of a sentence that starts with its name"""


class ShowWarning(Warning):
    """The same, for input that is shown nevertheless"""
