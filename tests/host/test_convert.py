# SPDX-License-Identifier: GPL-2.0-only
"""Properties of the drivers' convert"""

import numpy as np
from hypothesis import given, settings, strategies as st

import pure
from clients import pictures

LAYOUTS = st.fixed_dictionaries({name: st.booleans() for name in
                                 ("transpose", "mirror_x", "mirror_y", "bgr")})
CELLS = st.sampled_from(list(pure.FORMATS))
SEEDS = st.integers(0, 2**32)
WIDTH, HEIGHT = 164, 9

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)


def converted(frame, cell, picture, bpp, damage, padding=0, **layout):
    rows = np.frombuffer(pictures.encode(picture, bpp), np.uint8).reshape(len(picture), -1)
    rows = np.pad(rows, ((0, 0), (0, padding)))
    pure.convert(frame, cell, rows.tobytes(), rows.shape[1], bpp, damage, **layout)
    return frame


def empty(cell):
    pixels, size = pure.FORMATS[cell]
    return np.zeros((HEIGHT, WIDTH // pixels, size), np.uint8)


def packed(cell, picture):
    grey = pictures.quantise(picture, 4)[..., 0]
    return {"grey bytes": grey, "grey nibbles": grey[:, ::2] & 0xf0 | grey[:, 1::2] & 0x0f,
            "65k": np.frombuffer(pictures.encode(picture, 16), "<u2").astype(">u2"),
            "262k": picture >> 2}[cell].tobytes()


def size_for(layout):
    return (HEIGHT, WIDTH) if layout["transpose"] else (WIDTH, HEIGHT)


@seeded
@given(CELLS, LAYOUTS, st.sampled_from([16, 32]), st.integers(0, 9), SEEDS)
def test_any_picture_in_any_layout_gives_the_documented_cells(cell, layout, bpp, padding, seed):
    picture = pictures.noise(np.random.default_rng(seed), *size_for(layout))
    frame = converted(empty(cell), cell, picture, bpp, (-9, -9, 999, 999), padding, **layout)
    wanted = pictures.decode(pictures.encode(picture, bpp), picture.shape[1], bpp)
    if layout["transpose"]:
        wanted = wanted.transpose(1, 0, 2)
    wanted = np.flip(wanted, [axis for axis, name in enumerate(("mirror_y", "mirror_x", "bgr"))
                              if layout[name]])
    assert frame.tobytes() == packed(cell, wanted)


@seeded
@given(CELLS, LAYOUTS, st.booleans(), SEEDS)
def test_converting_the_damage_equals_converting_everything(cell, layout, dither, seed):
    random, size = np.random.default_rng(seed), size_for(layout)
    layout = {**layout, "dither": dither}
    picture = pictures.noise(random, *size)
    frame = converted(empty(cell), cell, picture, 32, (0, 0, *size), **layout)
    x, y, width, height = pictures.rectangle(random, *size)
    picture[y:y + height, x:x + width] = pictures.noise(random, width, height)
    converted(frame, cell, picture, 32, (x, y, x + width, y + height), **layout)
    assert (frame == converted(empty(cell), cell, picture, 32, (0, 0, *size), **layout)).all()
