# SPDX-License-Identifier: GPL-2.0-only
"""The plainest script that shows a word with Pillow, which knows one font and does not fit it"""

import os
import sys

from PIL import Image, ImageDraw, ImageFont

page = Image.new("RGB", (256, 64))
ImageDraw.Draw(page).text((0, 0), sys.argv[1], "white",
                          ImageFont.truetype("/usr/share/fonts/DejaVuSans.ttf", 56))
file = os.open("/dev/nhd-oled/fb", os.O_WRONLY)
os.write(file, page.tobytes("raw", "BGRX"))
os.fsync(file)
