# SPDX-License-Identifier: GPL-2.0-only
"""Pillow and Pango differ between Debian 12 and 13, so nhd-oled-show's cases run on both."""

import platform
import shlex
from pathlib import Path

import pytest

from rig import debian
from rig.host import run

PACKAGES = ["python3", "python3-pil", "python3-pytest", "python3-hypothesis", "python3-pyte",
            "python3-gi-cairo", "gir1.2-pango-1.0"]
OTHER_SUITES = [suite for suite in (debian.DEBIAN_12, debian.DEBIAN_13)
                if suite != platform.freedesktop_os_release().get("VERSION_CODENAME")]


@pytest.mark.parametrize("suite", OTHER_SUITES)
def test_the_cases_pass_on_a_debian_that_is_not_the_hosts(suite, tmp_path):
    root = debian.unpacked("show", debian.host_architecture(), PACKAGES, True, suite)
    loader, = root.glob("usr/lib/*-linux-gnu*/ld-linux-*.so.?")
    # Some cases start Python again, so sys.executable must bring its libraries along.
    python = tmp_path / "python3"
    python.write_text("#!/bin/sh\nexec " + shlex.join(map(str, (
        "env", f"PYTHONHOME={root}/usr", f"GI_TYPELIB_PATH={loader.parent}/girepository-1.0",
        loader, "--library-path", loader.parent, "--argv0", python,
        root / "usr/bin/python3"))) + ' -s "$@"\n')
    python.chmod(0o755)
    assert run(python, "-c", "import PIL; print(PIL.__file__)").startswith(str(root))
    here = Path(__file__)
    cases = sorted(set(here.parent.glob("test_show*.py")) - {here})
    assert " passed" in run("env", f"PYTHONPYCACHEPREFIX={tmp_path}", python, "-m", "pytest", "-q",
                            "--noconftest", *cases, cwd=here.parents[1])
