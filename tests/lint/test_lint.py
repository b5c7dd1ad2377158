# SPDX-License-Identifier: GPL-2.0-only
"""Linters and type checkers. W=1 is part of every build for the board."""

import re
import sys

import pytest

from rig import build, kernels
from rig.host import CACHE, CHECKOUT, JOBS, SOURCE, run


def scripts(interpreter):
    return [path for folder in (".ci", "debian", "scripts/install", "scripts/python", "tests")
            for path in (SOURCE / folder).iterdir()
            if path.is_file() and path.read_bytes().startswith(f"#!{interpreter}".encode())]


PYTHON_SOURCES = [["tests/" + name for name in
                   ("rig", "models", "clients", "bench", "pure", "desk", "live", "plugin",
                    "demo.py", "runner.py")]
                  + ["scripts/python/nhd_oled"],
                  ["--scripts-are-modules", "scripts/python/nhd_oled",
                   *scripts("/usr/bin/python3")]]


@pytest.mark.parametrize("folder", ["drivers", "tests", "Documentation", "scripts"])
def test_checkpatch(folder):
    files = [path for path in build.sources([folder])
             if path.suffix in (".c", ".h") and "released" not in path.parts]
    assert files
    assert run("perl", kernels.source_extras() / "scripts/checkpatch.pl", "--strict", "--no-tree",
               "--quiet", "--terse", "--no-summary", "--show-types", "--file", *files,
               cwd=SOURCE) == ""


def test_sparse():
    """The kernel's own headers give this sparse trouble, so only the drivers' lines count."""
    # With the board's own build and its flags, nothing is compiled again.
    kernel = kernels.kernel()
    output = run("sh", "-c", '"$@" 2>&1', "sh", "make", JOBS, "-C", build.product(kernel), "W=1",
                 "C=2", "modules", *kernel.make_variables)
    assert len(re.findall(r"CHECK .*drivers/(drm|input)/[\w/]+\.c", output)) >= 20
    assert not re.findall(r"^\S*drivers/(?:drm|input|compat)/\S+ (?:warning|error).*|.*too many.*",
                          output, re.M)


def test_flake8():
    assert run(sys.executable, "-m", "flake8", ".", *scripts("/usr/bin/python3"), cwd=SOURCE) == ""


@pytest.mark.parametrize("paths", PYTHON_SOURCES, ids=["tests", "scripts"])
def test_mypy(paths):
    assert "Success" in run(sys.executable, "-m", "mypy", f"--cache-dir={CACHE}/mypy-{CHECKOUT}",
                            *paths, cwd=SOURCE)


def test_shellcheck():
    assert run("shellcheck", "dkms.conf", *scripts("/bin/sh"), cwd=SOURCE) == ""


def test_no_driver_file_tests_a_kernel_version():
    for path in build.sources(["drivers"]):
        assert not re.search("LINUX_VERSION_CODE|KERNEL_VERSION", path.read_text()), path
        assert "compat" in path.parts or not re.search(r"\bHAVE_", path.read_text()), path
