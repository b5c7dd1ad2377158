# SPDX-License-Identifier: GPL-2.0-only
"""Debian's files for a user's program: the usual packages, and those that PACKAGES adds"""

import os
import re
from pathlib import Path
from typing import Sequence

from rig import debian, kernels, userland
from rig.host import RigError, cached, digest, run

USUAL = ["python3", "python3-luma.oled", "python3-evdev", "python3-numpy", "udev", "evtest",
         "fonts-dejavu-core", "grep", "sed", "procps", "kmod", "util-linux", "ncurses-base",
         "ncurses-bin", "libc6-dev", "libstdc++6", "python3-gi-cairo", "gir1.2-pango-1.0",
         "python3-pyte", "python3-pyudev", "python3-smbus2", "python3-libfdt", "libc-bin"]

# A program that runs with no shell beside it has no use for these.
_UNNEEDED = ["usr/include", "usr/share/doc", "usr/share/info", "usr/share/locale", "usr/share/man",
             "usr/lib/linux", "usr/lib/udev/hwdb.d", "usr/lib/*.a", "usr/lib/*/numpy/*tests"]


def _archive() -> debian.Archive:
    return debian.archive(kernels.kernel().architecture.debian)


def _with_dependencies(packages: Sequence[str]) -> set[str]:
    plan = run("apt-get", *_archive().options, "install", "--simulate", "--no-install-recommends",
               *userland.BASE, *USUAL, *packages)
    return set(re.findall(r"^Inst (\S+)", plan, re.M))


def _additions(packages: Sequence[str]) -> list[str]:
    try:
        return sorted(_with_dependencies(packages) - _with_dependencies([]))
    except RigError as error:
        causes = re.findall(r"^E: (.*)", str(error), re.M) or [str(error)]
        raise RigError(f"PACKAGES: Debian 13 cannot provide {' '.join(packages)} for "
                       f"{kernels.kernel().architecture.debian}: {causes[0]}") from None


def _keep_links_inside(root: Path) -> None:
    """The host's linker would follow an absolute link to the host's own library."""
    for link in root.glob("usr/lib/*/*.so"):
        if link.is_symlink() and (target := link.readlink()).is_absolute():
            link.unlink()
            link.symlink_to(os.path.relpath(root / target.relative_to("/"), link.parent))


def folder(packages: Sequence[str]) -> Path:
    """Each set of packages shares the usual files by hard links, and so costs only its own."""
    for name in packages:
        # apt would take anything else for an option, a pattern or a removal.
        if not re.fullmatch(r"[a-z0-9][a-z0-9+.-]*[a-z0-9+]", name):
            raise RigError(f"PACKAGES: {name} is not the name of a Debian package")
    usual, packages = userland.files("live", USUAL), sorted(set(packages))

    def fill(into: Path) -> None:
        debian.merge_usr(root := into / "root")
        if packages and (additions := _additions(packages)):
            _archive().unpack(additions, root)
            if modules := list(root.glob("usr/lib/python3*")):
                debian.compile_python(modules, debian.DEBIAN_13)
        run("cp", "--archive", "--link", "--remove-destination", f"{usual}/.", root)
        _keep_links_inside(root)
        # numpy loads these, whose links only a maintainer script would make.
        for name in ("blas", "lapack"):
            for library in root.glob(f"usr/lib/*/{name}/lib{name}.so.3"):
                (library.parents[1] / library.name).symlink_to(f"{name}/{library.name}")

    return cached(f"{usual.name}-{digest(packages)[:6]}",
                  f"Adding packages: {' '.join(packages)}" if packages else "Linking the packages",
                  fill, (usual / ".complete").stat().st_mtime_ns) / "root"


def archive(root: Path) -> Path:
    """The same files as an archive that the kernel unpacks below /mnt"""
    def fill(into: Path) -> None:
        run("cp", "--archive", "--link", root, into / "mnt")
        pruned = [word for path in _UNNEEDED for word in ("-path", f"mnt/{path}", "-prune", "-o")]
        names = sorted(run("find", "mnt", *pruned, "-print", cwd=into).splitlines())
        run("cpio", "--quiet", "-o", "-H", "newc", "-R", "0:0", "-O", "files", cwd=into,
            stdin="\n".join(names))
        run("rm", "-rf", into / "mnt")
        (into / "count").write_text(str(len(names)))

    return cached(f"{root.parent.name}-packed", "Packing the packages", fill,
                  [_UNNEEDED, (root.parent / ".complete").stat().st_mtime_ns]) / "files"


def room_to_unpack(packed: Path) -> int:
    """The kernel holds the archive until it has made all the files, each of whole pages."""
    page = 16384 if kernels.kernel().architecture == kernels.ARM64_16K else 4096
    return 2 * packed.stat().st_size + page * int(packed.with_name("count").read_text())
