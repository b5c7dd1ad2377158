# SPDX-License-Identifier: GPL-2.0-only
"""The plainest script that fits a picture to a panel of 256 by 64 pixels"""

import os
import sys

from PIL import Image

picture = Image.open(sys.argv[1])
picture.thumbnail((256, 64), Image.Resampling.LANCZOS)
page = Image.new("RGB", (256, 64))
page.paste(picture, ((256 - picture.width) // 2, (64 - picture.height) // 2))
file = os.open("/dev/nhd-oled/fb", os.O_WRONLY)
os.write(file, page.tobytes("raw", "BGRX"))
os.fsync(file)
