# SPDX-License-Identifier: GPL-2.0-only
"""The README's commands, from a clone, on a new system that has only make and git

Each system fetches its own kernels, since the tools that do so differ between systems too.
"""

import re

import PIL.Image
import pytest

from rig import debian
from rig.chroot import Chroot, commit_the_working_tree


@pytest.fixture(scope="module", params=[debian.DEBIAN_12, debian.DEBIAN_13])
def new(request):
    with Chroot(["make", "git"], request.param) as new:
        commit_the_working_tree(new.inbox / "origin")
        new.run("git config --global safe.directory '*'; git clone -q /srv/origin nhd-oled")
        yield new


def test_make_demo_gets_the_pictures(new):
    said = new.run("make -s -C nhd-oled demo")
    new.run(f"cp {said.splitlines()[-1].partition(': ')[2]} /srv; chmod 644 /srv/*.png")
    with PIL.Image.open(new.inbox / "contact-sheet.png") as sheet:
        assert len(sheet.getcolors(1 << 20)) > 1000


def test_make_test_passes(new):
    said = new.run("make -s -C nhd-oled test")
    assert re.fullmatch(r"[1-9]\d* passed, 0 failed", said.splitlines()[-1])
