# SPDX-License-Identifier: GPL-2.0-only
"""From Pillow's pictures to a framebuffer's bytes"""

import numpy as np
import pytest
from PIL import Image

from clients import pictures
from nhd_oled.encode import decode, encode
from nhd_oled.framebuffer import Geometry, pack_pixel


@pytest.mark.parametrize("bits", [16, 32])
def test_a_picture_and_a_single_pixel_are_packed_as_the_framebuffer_takes_them(random, bits):
    picture = pictures.noise(random, 64, 64)
    page = encode(Image.fromarray(picture), Geometry(64, 64, 0, bits, 8 * bits))
    singly = b"".join(pack_pixel(*pixel, bits) for pixel in picture.reshape(-1, 3).tolist())
    wanted = pictures.decode(pictures.encode(picture, bits), 64, bits)
    for packed in page, singly:
        pictures.assert_equal(pictures.decode(packed, 64, bits), wanted)


@pytest.mark.parametrize("bits", [16, 32])
@pytest.mark.parametrize("mode", ["1", "L", "RGB"])
def test_a_changed_pixel_arrives_from_every_row_of_a_page_that_has_padding(mode, bits):
    image, geometry = Image.new(mode, (250, 40)), Geometry(250, 40, 0, bits, 32 * bits)
    for y in range(40):
        image.putpixel((y % 2 * 249, y), 255)
        page = encode(image, geometry)
        pictures.assert_equal(pictures.decode(page, 256, bits)[:, :250],
                              np.array(image.convert("RGB")))


@pytest.mark.parametrize("bits", [16, 32])
def test_a_page_that_is_read_back_gives_the_same_page_again(random, bits):
    geometry = Geometry(64, 64, 0, bits, 8 * bits)
    page = encode(Image.fromarray(pictures.noise(random, 64, 64)), geometry)
    assert encode(decode(page, geometry), geometry) == page
