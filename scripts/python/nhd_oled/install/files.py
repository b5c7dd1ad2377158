# SPDX-License-Identifier: MIT
"""Copying and removing the files of "make install"

Installing writes a list of its files and their checksums. Only a file that is on that list, and
is unchanged, is ever replaced or deleted.
"""

from __future__ import annotations

import hashlib
import json
import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Dict, Iterable

from . import InstallError, write_whole

SHARE = "usr/share/nhd-oled"
LIST = f"{SHARE}/installed.json"
# The user is meant to edit this file, so a changed one stays and stops nothing.
SETTINGS = "etc/nhd-oled/care.conf"

# Each file's path below the root, and its fingerprint
Listing = Dict[str, str]


def fingerprint(path: Path) -> str:
    """Return a link's target or a file's checksum, or nothing if the path does not exist."""
    if path.is_symlink():
        return f"link to {os.readlink(path)}"
    if path.is_file():
        return hashlib.sha256(path.read_bytes()).hexdigest()
    return "not a file" if path.exists() else ""


def list_files(root: Path, paths: Iterable[Path]) -> Listing:
    """List those of the paths that are files or links."""
    return {str(path.relative_to(root)): fingerprint(path) for path in sorted(paths)
            if path.is_symlink() or path.is_file()}


def read_list(root: Path) -> Listing:
    try:
        return dict(json.loads((root / LIST).read_bytes()))
    except (ValueError, TypeError):
        raise InstallError(f"{root / LIST} is damaged. Delete it, and try again.") from None


def check_room(root: Path, new: Listing, installed: Listing) -> None:
    """Raise an error that names each file of the user's that the new files would replace."""
    in_the_way = [str(root / name) for name in new if name != SETTINGS
                  and fingerprint(root / name) not in ("", new[name], installed.get(name))]
    if in_the_way:
        raise InstallError("\n".join([
            "nothing was installed, because these files are not as nhd-oled left them. "
            "Move them away, and install again:", *in_the_way]))


def _make_folder(folder: Path) -> None:
    """Make a folder and its parents, which everyone can read whatever the umask is."""
    if not folder.is_dir():
        _make_folder(folder.parent)
        folder.mkdir()
        folder.chmod(0o755)


def copy(stage: Path, root: Path, new: Listing) -> None:
    """Copy the files that are missing. The list goes first, so that half a copy can be removed."""
    _make_folder(root / SHARE)
    write_whole(root / LIST, json.dumps(new, indent=0).encode())
    (root / LIST).chmod(0o644)
    for name in new:
        source, target = stage / name, root / name
        if os.path.lexists(target):
            continue
        _make_folder(target.parent)
        if source.is_symlink():
            target.symlink_to(os.readlink(source))
        else:
            write_whole(target, source.read_bytes())
            shutil.copymode(source, target)


def _remove_empty_folders(root: Path, name: str) -> None:
    """Remove the empty folders above a file, up to the one that is named after nhd-oled."""
    for folder in Path(name).parents:
        if "nhd-oled" in str(folder):
            with suppress(OSError):
                (root / folder).rmdir()


def _remove_byte_code(source: Path) -> None:
    cache = source.with_name("__pycache__")
    for compiled in cache.glob(f"{source.stem}.*.pyc"):
        compiled.unlink()
    with suppress(OSError):
        cache.rmdir()


def remove(root: Path, installed: Listing) -> list[Path]:
    """Delete the unchanged files and then the list, and return the files that have changed."""
    changed = []
    for name, expected in {**installed, LIST: fingerprint(root / LIST)}.items():
        path = root / name
        if fingerprint(path) not in ("", expected):
            changed.append(path)
            continue
        path.unlink(missing_ok=True)
        if path.suffix == ".py":
            _remove_byte_code(path)
        _remove_empty_folders(root, name)
    return changed
