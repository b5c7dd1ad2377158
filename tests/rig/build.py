# SPDX-License-Identifier: GPL-2.0-only
"""Building the product and the guest's side of the rig, in the cache."""

import lzma
import re
import shutil
from functools import cache
from pathlib import Path
from typing import Iterable

from . import debian, kernels
from .host import CACHE, CHECKOUT, JOBS, SOURCE, cached, digest, locked, run, step
from .kernels import Kernel

PRODUCT = ["Makefile", "Kbuild", "Kconfig", "drivers", "dts"]
HEADERS = SOURCE / "scripts/include"
_SOURCE_PATTERNS = ["*.[ch]", "Kbuild*", "Kconfig", "Makefile", "*.dts[io]"]
_GENERATED_PATTERNS = ["*.mod.c", "detected.h"]

# What the guest takes from its kernel, where that has them as modules
_STOCK_MODULES = ["evdev", "fixed", "mmc_spi", "i2c-dev", "edt-ft5x06", "ssd130x-spi",
                  "ssd130x-i2c", "9p", "9pnet_virtio", "overlay", "virtio_pci", "spidev",
                  "loop", "vfat", "nls_cp437", "nls_ascii", "nls_utf8", "uinput",
                  "spi-bcm2835", "i2c-bcm2835", "mmc_block", "nls_iso8859-1", "gpio_backlight"]


def sources(paths: Iterable[str], root: Path = SOURCE) -> list[Path]:
    """List the source files at or below these paths, without what a build leaves there."""
    found = [file for path in paths for file in (root / path, *sorted((root / path).rglob("*")))]
    return [file for file in found if file.is_file() and any(map(file.match, _SOURCE_PATTERNS))
            and not any(map(file.match, _GENERATED_PATTERNS))]


def mirror(paths: list[str], into: Path) -> None:
    """Copy the sources that differ, so that make rebuilds only those."""
    wanted = {into / file.relative_to(SOURCE): file.read_bytes() for file in sources(paths)}
    for stale in set(sources(paths, into)) - set(wanted):
        stale.unlink()
    for copy, content in wanted.items():
        if not copy.exists() or copy.read_bytes() != content:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)


def _kbuild(kernel: Kernel, folder: Path, *variables: str) -> None:
    run("make", "-s", JOBS, "-C", kernel.headers, *kernel.make_variables,
        f"M={folder}", *variables, "modules", quiet=True)


@cache
def product(kernel: Kernel) -> Path:
    """Build a copy of the drivers, overlays and board module. Any compiler warning is an error."""
    folder = CACHE / f"build-{CHECKOUT}-{kernel.name}-{digest(kernel.modules.name)[:6]}"
    paths = [*PRODUCT, "tests/board"]
    wanted = digest([kernel.stamp, *((str(file.relative_to(SOURCE)), file.read_bytes())
                                     for file in sources(paths))])
    stamp = folder / ".built"
    with locked(folder):
        if not stamp.exists() or stamp.read_text() != wanted:
            with step(f"Building the drivers for Linux {kernel.modules.name}"):
                stamp.unlink(missing_ok=True)
                mirror(paths, folder)
                coverage = ["GCOV_PROFILE=y"] if kernel.name == "debug" else []
                # Objects are kept though they warned, so a failed build must not be built on.
                try:
                    run("make", "-s", JOBS, "-C", folder, *kernel.make_variables, "W=1", *coverage,
                        "modules", "dtbs", quiet=True)
                    _kbuild(kernel, folder / "tests/board", "W=1")
                except BaseException:
                    run("make", "-s", "-C", folder, "clean")
                    raise
            stamp.write_text(wanted)
    return folder


@cache
def fbtft(kernel: Kernel) -> list[Path]:
    """Build Linux 6.12's own fb_ssd1351, which Debian's kernel leaves out."""
    source = kernels.source_extras() / "drivers/staging/fbtft"

    def fill(folder: Path) -> None:
        shutil.copytree(source, folder, dirs_exist_ok=True)
        # Debian's struct fb_info has no place for a backlight, and this panel has none.
        for file in (folder / "fbtft-core.c", folder / "fb_ssd1351.c"):
            file.write_text("static struct backlight_device *backlight;\n" + re.sub(
                r"[\w>-]+->bl_dev", "backlight", file.read_text()))
        _kbuild(kernel, folder, "CONFIG_FB_TFT=m", "CONFIG_FB_TFT_SSD1351=m")

    return sorted(cached(f"fbtft-{kernel.name}", "Building fbtft", fill, kernel).glob("*.ko"))


def _stock_modules(kernel: Kernel, own: list[Path]) -> set[Path]:
    names = set(_STOCK_MODULES)
    for module in own:
        names.update(run("modinfo", "-F", "depends", module).strip().split(","))
    files = {}
    for line in (kernel.modules / "modules.dep").read_text().splitlines():
        file, _, needs = line.partition(":")
        files[Path(file).name.split(".")[0].replace("-", "_")] = [file, *needs.split()]
    return {kernel.modules / file for name in names
            for file in files.get(name.replace("-", "_"), [])}


@cache
def initramfs(kernel: Kernel, extra_modules: tuple[Path, ...] = (), drivers: bool = True,
              compat: bool = False) -> Path:
    """Pack busybox, the modules and the guest programs, which with compat have 32 bits."""
    architecture = kernel.architecture
    busybox = debian.unpacked("busybox", architecture.debian, ["busybox-static"]) / "bin/busybox"
    own = [*product(kernel).glob("tests/board/*.ko"), *extra_modules]
    if drivers:
        own += sorted(product(kernel).glob("drivers/*/*.ko"))
    programs = sorted((SOURCE / "tests/guest").glob("*.c"))

    def fill(folder: Path) -> None:
        root = folder / "root"
        modules = root / "lib/modules" / kernel.modules.name
        for path in (modules, *(root / name for name in "bin sbin dev proc sys tmp mnt".split())):
            path.mkdir(parents=True)
        shutil.copy(busybox, root / "bin")
        (root / "bin/sh").symlink_to("busybox")
        (root / "init").symlink_to("bin/agent")
        for program in programs:
            run(f"{(kernels.ARMHF if compat else architecture).cross}gcc", "-static", "-s", "-O2",
                "-Wall", "-Werror", f"-I{HEADERS}", program, "-o", root / "bin" / program.stem)
        for module in [*own, *_stock_modules(kernel, own)]:
            content = module.read_bytes()
            copy = modules / module.name.removesuffix(".xz")
            copy.write_bytes(lzma.decompress(content) if module.suffix == ".xz" else content)
            # This also drops the signature, which takes long to check under emulation.
            run(f"{architecture.cross}strip", "--strip-debug", copy)
        for name in ("modules.builtin", "modules.builtin.modinfo", "modules.order"):
            shutil.copy(kernel.modules / name, modules)
        run("depmod", "-b", root, kernel.modules.name)
        run("sh", "-c", "find . -exec touch -h -d @0 {} + && find . | sort | "
            "cpio --quiet -o -H newc -R 0:0 --reproducible > ../initramfs", cwd=root)
        shutil.rmtree(root)

    variant = digest([compat, *(module.name for module in own)])[:6]
    name = f"initramfs-{CHECKOUT}-{kernel.name}-{variant}"
    files = [*own, *programs, *sorted(HEADERS.iterdir()), Path(__file__)]
    key = (kernel, kernel.stamp, [file.read_bytes() for file in files])
    return cached(name, "Packing the virtual board's files", fill, key) / "initramfs"


@cache
def installed_files() -> bytes:
    """A tar archive of what "make install" puts on a system"""
    files = [*sources(PRODUCT), SOURCE / "dkms.conf", *sorted(
        path for path in (SOURCE / "scripts").rglob("*") if path.is_file())]

    def fill(folder: Path) -> None:
        source, root = folder / "source", folder / "root"
        for file in files:
            (copy := source / file.relative_to(SOURCE)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, copy)
        debian.merge_usr(root)
        run("make", JOBS, "-C", source, "install", f"DESTDIR={root}")
        debian.compile_python([root / "usr/share/nhd-oled/nhd_oled"], debian.DEBIAN_13)
        run("tar", "-cf", folder / "files.tar", "--owner=0", "--group=0", "-C", root, "usr", "etc")
        shutil.rmtree(source)
        shutil.rmtree(root)

    return (cached(f"installed-{CHECKOUT}", "Packing the installed files", fill,
                   [(file, file.read_bytes()) for file in files]) / "files.tar").read_bytes()
