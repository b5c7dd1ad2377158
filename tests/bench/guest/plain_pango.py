# SPDX-License-Identifier: GPL-2.0-only
"""The plainest script that shows a word with Pango, at a size that it is told"""

import os
import sys

import cairo
import gi

gi.require_versions({"Pango": "1.0", "PangoCairo": "1.0"})
from gi.repository import Pango, PangoCairo  # noqa: E402

page = cairo.ImageSurface(cairo.FORMAT_RGB24, 256, 64)
pen = cairo.Context(page)
pen.set_source_rgb(1, 1, 1)
layout = PangoCairo.create_layout(pen)
layout.set_font_description(Pango.FontDescription.from_string("DejaVu Sans 56px"))
layout.set_text(sys.argv[1], -1)
PangoCairo.show_layout(pen, layout)
page.flush()
file = os.open("/dev/nhd-oled/fb", os.O_WRONLY)
os.write(file, page.get_data())
os.fsync(file)
