# SPDX-License-Identifier: GPL-2.0-only
"""The kernels that the virtual board boots."""

import os
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from . import debian
from .host import JOBS, SOURCE, RigError, cached, run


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
        # BTF for each module would need pahole, and debug information takes time.
        return [f"KDIR={self.headers}", *self.architecture.make_variables,
                "CONFIG_DEBUG_INFO_BTF_MODULES=", "CONFIG_DEBUG_INFO="]


# Debian's kernels, by the suffix of their linux-image and linux-headers meta packages.
STOCK = {"6.12": (ARM64, "6.12-arm64"), "6.1": (ARM64, "arm64"),
         "6.12-armhf": (ARMHF, "6.12-armmp")}
NAMES = [*STOCK, "debug"]


def _emulate_modpost(archive: debian.Archive, kbuild: str, root: Path) -> None:
    """A 64-bit host's modpost misreads 32-bit device tables, so run armhf's own."""
    (root / "native").mkdir()
    archive.unpack([kbuild], root / "native")
    modpost = f"usr/lib/{kbuild}/scripts/mod/modpost"
    (root / modpost).write_text("#!/bin/sh\nexec qemu-arm -L /usr/arm-linux-gnueabihf "
                                f'"{root}/native/{modpost}.real-lsb-32" "$@"\n')


def _stock(name: str) -> Kernel:
    architecture, suffix = STOCK[name]

    def fill(root: Path) -> None:
        archive = debian.archive(architecture.debian)
        image = archive.dependency(f"linux-image-{suffix}", "linux-image-.*")
        headers = archive.dependency(f"linux-headers-{suffix}", "linux-headers-.*")
        common = archive.dependency(headers, "linux-headers-.*-common")
        kbuild = archive.dependency(headers, "linux-kbuild-.*")
        debian.merge_usr(root)
        archive.unpack([image, headers, common, f"{kbuild}:{debian.host_architecture()}"], root)
        makefile = root / "usr/src" / headers / "Makefile"
        makefile.write_text(makefile.read_text().replace("/usr/src/", f"{root}/usr/src/"))
        # Without this, a plain "make KDIR=..." against these headers needs no pahole.
        (makefile.parent / "vmlinux").unlink(missing_ok=True)
        if architecture == ARMHF:
            _emulate_modpost(archive, kbuild, root)
        run("depmod", "-b", root, image.removeprefix("linux-image-"))

    root = cached(f"linux-{name}", f"Fetching Debian's Linux {name}", fill)
    modules, = (root / "lib/modules").iterdir()
    return Kernel(name, architecture, root / f"boot/vmlinuz-{modules.name}",
                  root / f"usr/src/linux-headers-{modules.name}", modules)


def newest_source() -> Path:
    """The source tree of the newest 7.x kernel in Debian."""
    def fill(root: Path) -> None:
        suite = "trixie-backports"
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
        make = configure(source, root, options)
        run(*make, "Image", "modules")
        run(*make, f"INSTALL_MOD_PATH={root}/installed", "modules_install")

    root = cached("linux-debug", "Building the debug kernel (about 15 minutes on two cores)", fill,
                  (options, (source / "Makefile").read_text()))
    modules, = (root / "installed/lib/modules").iterdir()
    return Kernel("debug", ARM64, root / "arch/arm64/boot/Image", root, modules)


@cache
def kernel(name: str = "") -> Kernel:
    """Return the named kernel, or else the one that $KERNEL names, or else Debian's 6.12."""
    name = name or os.environ.get("KERNEL") or NAMES[0]
    if name not in NAMES:
        raise RigError(f"KERNEL={name} is none of {', '.join(NAMES)}")
    return _stock(name) if name in STOCK else _debug()


def source_extras() -> Path:
    """The parts of Linux 6.12's source that the header packages leave out."""
    members = ["scripts/checkpatch.pl", "scripts/spelling.txt", "scripts/const_structs.checkpatch",
               "drivers/staging/fbtft", "Documentation/devicetree/bindings"]
    return cached("source-extras", "Fetching checkpatch, fbtft and the common bindings",
                  lambda root: debian.linux_source("linux-source-6.12", "bookworm", root, members),
                  members)
