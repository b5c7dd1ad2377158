# SPDX-License-Identifier: GPL-2.0-only
"""The kernels that the virtual board boots."""

import os
import re
import shutil
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Sequence

from . import debian, kconfig
from .host import JOBS, SOURCE, RigError, cached, digest, run


@dataclass(frozen=True)
class Architecture:
    debian: str
    kernel: str
    cross: str
    qemu: tuple[str, ...]

    @property
    def make_variables(self) -> list[str]:
        return [f"ARCH={self.kernel}", f"CROSS_COMPILE={self.cross}"]


ARM64 = Architecture("arm64", "arm64", "aarch64-linux-gnu-",
                     ("qemu-system-aarch64", "-M", "virt", "-cpu", "cortex-a72"))
# The Pi 4's Cortex-A72 has no 16 KiB pages. The Pi 5's Cortex-A76 has.
ARM64_16K = replace(ARM64, qemu=(*ARM64.qemu[:-1], "cortex-a76"))
ARMHF = Architecture("armhf", "arm", "arm-linux-gnueabihf-",
                     ("qemu-system-arm", "-M", "virt,highmem=off", "-cpu", "cortex-a15"))


@dataclass(frozen=True)
class Kernel:
    name: str
    architecture: Architecture
    image: Path
    headers: Path
    modules: Path  # ends in lib/modules/<release>

    @property
    def make_variables(self) -> list[str]:
        # Debian's headers name a version of GCC that the host may not have. BTF for each module
        # would need pahole, and debug information takes time.
        return [f"KDIR={self.headers}", *self.architecture.make_variables,
                f"CC={self.architecture.cross}gcc",
                "CONFIG_DEBUG_INFO_BTF_MODULES=", "CONFIG_DEBUG_INFO="]

    @property
    def stamp(self) -> int:
        """Changes when the kernel does, even if its release stays the same"""
        return (self.modules / "modules.dep").stat().st_mtime_ns


# Debian's kernels, by their series and flavour
STOCK = {"6.12": (ARM64, "6.12", "arm64"), "6.1": (ARM64, "6.1", "arm64"),
         "6.12-armhf": (ARMHF, "6.12", "armmp"), "6.12-16k": (ARM64_16K, "6.12", "arm64-16k")}
NAMES = [*STOCK, "debug"]


def newest_packages(names: Sequence[str], series: str, flavour: str) -> tuple[str, str, str]:
    """Name the image, headers and common headers of the newest kernel that has all three.

    The meta packages will not do. They come with the signed image, and until that is made they
    name headers that have already left the archive.
    """
    pattern = rf"linux-headers-({re.escape(series)}\.\d+(?:-\d+|\+[^-]+))-{flavour}"
    versions = [match[1] for name in names if (match := re.fullmatch(pattern, name))]
    versions.sort(key=lambda version: [int(number) for number in re.findall(r"\d+", version)])
    for version in reversed(versions):
        common = f"linux-headers-{version}-common"
        for signing in ("-unsigned", ""):
            if (image := f"linux-image-{version}-{flavour}{signing}") in names and common in names:
                return image, f"linux-headers-{version}-{flavour}", common
    raise RigError(f"Debian's archive has no Linux {series} for {flavour} with its headers")


def _emulate_modpost(archive: debian.Archive, kbuild: str, root: Path) -> None:
    """A 64-bit host's modpost misreads 32-bit device tables, so run armhf's own."""
    (root / "native").mkdir()
    archive.unpack([kbuild], root / "native")
    modpost = f"usr/lib/{kbuild}/scripts/mod/modpost"
    (root / modpost).write_text("#!/bin/sh\nexec qemu-arm -L /usr/arm-linux-gnueabihf "
                                f'"{root}/native/{modpost}.real-lsb-32" "$@"\n')


def _stock(name: str) -> Kernel:
    architecture, series, flavour = STOCK[name]

    def fill(root: Path) -> None:
        archive = debian.archive(architecture.debian, debian.DEBIAN_12)
        image, headers, common = newest_packages(archive.names("^linux-"), series, flavour)
        kbuild = archive.dependency(headers, "linux-kbuild-.*")
        debian.merge_usr(root)
        archive.unpack([image, headers, common, f"{kbuild}:{debian.host_architecture()}"], root)
        makefile = root / "usr/src" / headers / "Makefile"
        makefile.write_text(makefile.read_text().replace("/usr/src/", f"{root}/usr/src/"))
        # Without this, a plain "make KDIR=..." against these headers needs no pahole.
        (makefile.parent / "vmlinux").unlink(missing_ok=True)
        if architecture == ARMHF:
            _emulate_modpost(archive, kbuild, root)
        run("depmod", "-b", root, headers.removeprefix("linux-headers-"))

    root = cached(f"linux-{name}", f"Fetching Debian's Linux {name}", fill)
    modules, = (root / "lib/modules").iterdir()
    return Kernel(name, architecture, root / f"boot/vmlinuz-{modules.name}",
                  root / f"usr/src/linux-headers-{modules.name}", modules)


def newest_source() -> Path:
    """The source tree of the newest 7.x kernel in Debian."""
    def fill(root: Path) -> None:
        suite = f"{debian.DEBIAN_13}-backports"
        packages = debian.archive("arm64", suite).names(r"^linux-source-7\.[0-9]+$")
        if not packages:
            raise RigError(f"{suite} has no linux-source-7.x package")
        debian.linux_source(max(packages, key=lambda name: int(name.split(".")[1])), suite, root)

    return cached("source-newest", "Fetching the newest Linux source", fill)


def configure(source: Path, output: Path, options: str) -> list[str]:
    """Configure a build with nothing but these options, and return its make command."""
    make = ["make", "-s", JOBS, "-C", str(source), f"O={output}", *ARM64.make_variables]
    (output / "wanted.config").write_text(options)
    run(*make, f"KCONFIG_ALLCONFIG={output}/wanted.config", "allnoconfig")
    granted = (output / ".config").read_text().splitlines()
    refused = [line for line in re.findall(r"^CONFIG.*", options, re.M) if line not in granted]
    if refused:
        raise RigError(f"the kernel's Kconfig refuses {', '.join(refused)}")
    return make


def _debug() -> Kernel:
    source = newest_source()
    options = (SOURCE / "tests/board/debug.config").read_text()

    def fill(root: Path) -> None:
        # Ordering instructions for a pipeline takes the compiler long, and QEMU has none.
        make = [*configure(source, root, options),
                "KCFLAGS=-fno-schedule-insns -fno-schedule-insns2"]
        run(*make, "Image", "modules")
        run(*make, f"INSTALL_MOD_PATH={root}/installed", "modules_install")

    root = cached(f"linux-debug-{digest(options)[:6]}",
                  "Building the debug kernel (about 15 minutes on two cores)", fill,
                  (source / "Makefile").read_text())
    modules, = (root / "installed/lib/modules").iterdir()
    return Kernel("debug", ARM64, root / "arch/arm64/boot/Image", root, modules)


def _judge(tree: Path) -> Architecture:
    """Refuse a tree whose configuration the board cannot run."""
    if not (tree / ".config").is_file():
        raise RigError(f"{tree} has no .config: name the folder in which the kernel was built")
    options = kconfig.parse((tree / ".config").read_text(errors="replace"))
    if not options.keys() & {"CONFIG_ARM", "CONFIG_ARM64"}:
        raise RigError(f"{tree} is configured for neither arm64 nor arm")
    if "CONFIG_CC_IS_GCC" not in options:
        raise RigError(f"{tree} is not configured for GCC, which builds the drivers")
    if lacking := kconfig.lacking(options):
        raise RigError(f"{tree} lacks {', '.join(lacking)}: merge "
                       f"{' and '.join(map(str, kconfig.fragments(options)))}, and build again")
    if "CONFIG_ARM" in options:
        return ARMHF
    return ARM64_16K if options.get("CONFIG_ARM64_16K_PAGES") == "y" else ARM64


def _built(tree: Path) -> Kernel:
    """A user's own kernel. Nothing is written to its tree."""
    architecture = _judge(tree)
    image = tree / ("arch/arm/boot/zImage" if architecture == ARMHF else "arch/arm64/boot/Image")
    lists = [tree / f"modules.{name}" for name in ("order", "builtin", "builtin.modinfo")]

    def stamps(files: list[Path]) -> list[int]:
        for file in files:
            if not file.is_file():
                raise RigError(f"{tree} is not built, for it has no {file.relative_to(tree)}: "
                               f"make {image.name} modules")
        return [file.stat().st_mtime_ns for file in files]

    key = stamps([image, tree / "Module.symvers", *lists])
    modules = [(tree / line).with_suffix(".ko") for line in lists[0].read_text().split()]
    key += stamps(modules)
    folder = Path("lib/modules", (tree / "include/config/kernel.release").read_text().strip())

    def fill(root: Path) -> None:
        (root / folder).mkdir(parents=True)
        for file in lists:
            shutil.copy(file, root / folder)
        for module in modules:
            (root / folder / module.name).symlink_to(module)
        run("depmod", "-b", root, folder.name)

    name = f"tree-{digest(tree)[:6]}"
    root = cached(f"linux-{name}", f"Listing the modules in {tree}", fill, key)
    return Kernel(name, architecture, image, tree, root / folder)


def absolute(name: str) -> str:
    """Spell a kernel's name or path so that it means the same in any working directory."""
    if name in NAMES:
        return name
    if not os.path.isdir(path := os.path.expanduser(name)):
        raise RigError(f"KERNEL={name} is no folder, and none of {', '.join(NAMES)}")
    return os.path.realpath(path)


@cache
def kernel(name: str = "") -> Kernel:
    """Return the named kernel, or else the one that $KERNEL names, or else Debian's 6.12."""
    name = absolute(name or os.environ.get("KERNEL") or NAMES[0])
    if name not in NAMES:
        return _built(Path(name))
    return _stock(name) if name in STOCK else _debug()


def source_extras() -> Path:
    """The parts of Linux 6.12's source that the header packages leave out."""
    members = ["scripts/checkpatch.pl", "scripts/spelling.txt", "scripts/const_structs.checkpatch",
               "drivers/staging/fbtft", "drivers/input/misc/rotary_encoder.c",
               "Documentation/devicetree/bindings"]
    return cached("source-extras", "Fetching checkpatch, fbtft and the common bindings",
                  lambda root: debian.linux_source("linux-source-6.12", debian.DEBIAN_12, root,
                                                   members), members)
