# SPDX-License-Identifier: GPL-2.0-only
"""From Pillow's pictures to a framebuffer's bytes"""

import numpy as np
import pytest
from PIL import Image

from clients import pictures
from nhd_oled.encode import Encoder
from nhd_oled.framebuffer import Geometry, pack_pixel


@pytest.mark.parametrize("bits", [16, 32])
def test_a_picture_and_a_single_pixel_are_packed_as_the_framebuffer_takes_them(random, bits):
    picture = pictures.noise(random, 64, 64)
    page = Encoder(False).encode(Image.fromarray(picture), Geometry(64, 64, 0, bits, 8 * bits))
    singly = b"".join(pack_pixel(*pixel, bits) for pixel in picture.reshape(-1, 3).tolist())
    wanted = pictures.decode(pictures.encode(picture, bits), 64, bits)
    for packed in bytes(page), singly:
        pictures.assert_equal(pictures.decode(packed, 64, bits), wanted)


def test_one_changed_pixel_is_found_in_every_row():
    encoder, image = Encoder(True), Image.new("1", (256, 64))
    for y in range(64):
        image.putpixel((y % 2 * 255, y), 255)
        page = encoder.encode(image, Geometry(256, 64, 0, 32, 1024))
        pictures.assert_equal(pictures.decode(bytes(page), 256, 32), np.array(image.convert("RGB")))
