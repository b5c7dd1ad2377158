# SPDX-License-Identifier: MIT
"""Finding the files that "make install" copied in releases 1.0.0 to 1.3.0, which kept no list"""

from __future__ import annotations

from pathlib import Path

from .. import host
from .files import SETTINGS, SHARE, Listing, fingerprint, list_files

_SINCE_1_0 = [
    "etc/kernel/header_postinst.d/00-nhd-oled", "etc/kernel/postinst.d/00-nhd-oled",
    "usr/lib/udev/rules.d/70-nhd-oled.rules", "usr/sbin/nhd-oled-check",
    "usr/share/man/man8/nhd-oled-check.8", f"{SHARE}/dtbo/nhd-*.dtbo", f"{SHARE}/nhd-oled-check",
    f"{SHARE}/overlays", f"{SHARE}/setup", f"{SHARE}/touch-output", f"{SHARE}/version"]
_SINCE_1_1 = [
    *_SINCE_1_0, "lib/systemd/system/nhd-oled-care.service", "usr/bin/nhd-oled-care",
    "usr/lib/udev/rules.d/72-nhd-oled-seat.rules", "usr/share/man/man8/nhd-oled-care.8",
    f"{SHARE}/care.conf", f"{SHARE}/nhd-oled-care"]
_SINCE_1_2 = [
    *_SINCE_1_1, "etc/kernel/postinst.d/zzz-nhd-oled", "lib/systemd/system/nhd-oled-boot@.service",
    "lib/systemd/system/nhd-oled-shutdown@.service", "usr/bin/nhd-oled-show",
    "usr/lib/python3/dist-packages/nhd_oled", "usr/share/man/man1/nhd-oled-show.1",
    f"{SHARE}/nhd-oled-show", f"{SHARE}/nhd_oled/**/*.py"]
_PATTERNS = {
    "1.0.0": [*_SINCE_1_0, f"{SHARE}/check/*.py"],
    "1.1.0": [*_SINCE_1_1, f"{SHARE}/check/*.py", f"{SHARE}/care/*.py",
              "usr/lib/python3/dist-packages/nhd_oled.py"],
    "1.2.0": _SINCE_1_2,
    "1.3.0": [*_SINCE_1_2, "usr/include/nhd-oled.h"]}
_SOURCE_PATTERNS = ["dkms.conf", "Makefile", "Kbuild", "Kconfig", "drivers/**/Kbuild*",
                    "drivers/**/*.[ch]"]


def _read_version(root: Path) -> str:
    return host.read(root / SHARE / "version").decode(errors="replace").strip()


def dkms_source(root: Path) -> Path:
    return root / f"usr/src/nhd-oled-{_read_version(root)}"


def find_files(root: Path) -> Listing:
    """List the files of the installed release, or none if it is not one of these releases."""
    patterns = _PATTERNS.get(_read_version(root), [])
    paths = [path for pattern in patterns for path in root.glob(pattern)]
    # The copy for DKMS had no scripts. A folder that has them is the user's own clone.
    source = dkms_source(root)
    if patterns and not (source / "scripts").exists():
        paths += [path for pattern in _SOURCE_PATTERNS for path in source.glob(pattern)]
    found = list_files(root, paths)
    if f"{SHARE}/care.conf" in found:
        found[SETTINGS] = fingerprint(root / SHARE / "care.conf")
    return found
