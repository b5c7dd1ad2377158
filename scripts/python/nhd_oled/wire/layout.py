# SPDX-License-Identifier: MIT
"""A controller's RAM, and where the driver's set-up puts the glass in it"""

from __future__ import annotations

from typing import NamedTuple

from ..devices import Panel


class Layout(NamedTuple):
    is_grey: bool
    column_segments: int  # in one column address. A colour controller has one.
    # The rest are the files of the panel's folder "glass" in sysfs.
    ram_columns: int
    ram_rows: int
    width: int
    height: int
    first_column: int
    multiplex: int
    com_offset: int
    top_line: int
    remap: int
    column_pixels: int


def read_layout(panel: Panel) -> Layout:
    return Layout(panel.is_grey, panel.column_segments,
                  *(panel.glass[name] for name in Layout._fields[2:]))
