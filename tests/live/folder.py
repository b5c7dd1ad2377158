# SPDX-License-Identifier: GPL-2.0-only
"""A program's folder on the host: its files, and their copy on the board"""

import io
import os
import re
import tarfile
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Callable, Iterator

from rig.guest import Guest

HOME = "/tmp/app"
MOST_BYTES, MOST_FILES = 64 << 20, 5000

_SKIPPED_FOLDERS = re.compile(r"\..*|__pycache__|venv")
# Editors write these while the user types, and a log may be this command's own.
_NO_SAVES = re.compile(r"\..*\.(sw.|kate-swp)|.*~|#.*#|\.#.*|4913|.*\.log|nohup\.out")

# Each file's time and size, by its path within the folder. A folder's path ends in a slash.
Stamps = dict[str, tuple[int, int]]


def _names(folder: Path, skipped: str) -> Iterator[str]:
    folders, links = [""], set()
    for each in folders:
        here = Path(os.path.realpath(folder / each))
        with suppress(OSError):
            for entry in sorted(os.scandir(folder / each), key=lambda entry: entry.name):
                if os.path.isfile(entry):
                    yield each + entry.name
                elif os.path.isdir(entry) and not (entry.name == skipped
                                                   or _SKIPPED_FOLDERS.fullmatch(entry.name)):
                    # A link may lead back up, or round in a circle with others.
                    if entry.is_symlink():
                        real = os.path.realpath(entry)
                        if (here / entry.name in links or here.is_relative_to(real)
                                or folder.is_relative_to(real)):
                            continue
                        links.add(here / entry.name)
                    folders.append(f"{each}{entry.name}/")
                    yield folders[-1]


def scan(folder: Path, first: str = "", most: int | None = None,
         skipped: str = "node_modules") -> Stamps:
    """The nearest files come first. Folders whose name is skipped are left out."""
    stamps: Stamps = {}
    for name in islice(chain(filter(None, [first]), _names(folder, skipped)), most):
        with suppress(OSError):
            status = os.stat(f"{folder}/{name}")
            stamps[name] = (0, 0) if name.endswith("/") else (status.st_mtime_ns, status.st_size)
    return stamps


def has_saves(old: Stamps, new: Stamps) -> bool:
    return any(not _NO_SAVES.fullmatch(os.path.basename(name))
               for name, _ in old.items() ^ new.items())


class BoardCopy:
    def __init__(self, guest: Guest, say: Callable[[str], None]) -> None:
        self._guest, self._say = guest, say
        self._copied: Stamps = {}
        self._left_out: set[str] = set()
        guest.run(f"mkdir -p {HOME}")

    def _what_fits(self, stamps: Stamps) -> Stamps:
        if len(stamps) > MOST_FILES:
            self._say(f"Only the nearest {MOST_FILES} files are on the board.")
        room, fitting, news = MOST_BYTES, {}, []
        for name, stamp in islice(stamps.items(), MOST_FILES):
            if stamp[1] <= room:
                room -= stamp[1]
                fitting[name] = stamp
            elif name not in self._left_out:
                news.append(name)
        # A library's clone has thousands of files, whose names would bury the program's output.
        if news:
            self._left_out.update(news)
            more = f" and {len(news) - 1} more" if news[1:] else ""
            self._say(f"The board has {MOST_BYTES >> 20} MiB for the folder, which leaves out "
                      f"{news[0]}{more}.")
        return fitting

    def update(self, folder: Path, stamps: Stamps) -> None:
        archive, fitting = io.BytesIO(), self._what_fits(stamps)
        with tarfile.open(fileobj=archive, mode="w", dereference=True) as tar:
            for name, stamp in fitting.items():
                if self._copied.get(name) != stamp:
                    with suppress(OSError):
                        tar.add(folder / name, name, recursive=False)
        self._guest.put("/tmp/app.tar", archive.getvalue())
        self._guest.put("/tmp/app.gone", os.fsencode("\0".join(self._copied.keys() - fitting)))
        _, complaint = self._guest.attempt(
            f"mkdir -p {HOME}; cd {HOME} && xargs -0 rm -rf -- <../app.gone; tar -xf ../app.tar; "
            "rm ../app.tar ../app.gone")
        if complaint:
            self._say(f"The board's copy of the folder is incomplete: {complaint.splitlines()[0]}")
        self._copied = dict.fromkeys(fitting, (-1, -1)) if complaint else fitting
