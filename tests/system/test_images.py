# SPDX-License-Identifier: GPL-2.0-only
"""Installing into an image, by the commands that Yocto and Buildroot run"""

import re

import pytest

from rig import build, kernels
from rig.host import ENV, JOBS, SOURCE, RigError, run

MODULES = sorted(name for kbuild in SOURCE.glob("drivers/*/Kbuild")
                 for name in re.findall(r"^obj-\$\(\w+\)\s*\+= (\w+)\.o", kbuild.read_text(), re.M))


def modules_in(folder):
    return sorted(path.name.partition(".")[0] for path in folder.rglob("*.ko*"))


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("image") / "nhd-oled"
    build.mirror(build.PRODUCT, folder)
    for name in ("dkms.conf", "scripts/install.mk", "tests/targets.mk",
                 "scripts/include/nhd-oled.h", "scripts/include/nhd-oled-panel.h"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes((SOURCE / name).read_bytes())
    return folder


@pytest.fixture(scope="module")
def make(source):
    """On a host whose DKMS, Debian tools, Python and dtc all fail"""
    lacking = source.with_name("lacking")
    lacking.mkdir()
    for name in ("dkms", "dpkg", "apt-get", "python", "python3", "dtc"):
        (lacking / name).symlink_to("/bin/false")
    variables = [each for each in kernels.kernel().make_variables if not each.startswith("KDIR=")]
    return lambda *words: run("env", f"PATH={lacking}:{ENV['PATH']}", "make", JOBS, *variables,
                              *words, cwd=source)


@pytest.fixture(scope="module")
def yocto(make):
    """Its kernel's source and build are two folders, as Debian's headers are."""
    headers = kernels.kernel().headers
    variables = [f"KERNEL_SRC={next(headers.parent.glob('*-common'))}", f"O={headers}"]
    with pytest.raises(RigError, match="The modules are not built"):
        make(*variables, "modules_install")
    make(*variables)
    return variables


def test_yoctos_module_class(make, yocto, source, tmp_path):
    make(*yocto, "DEPMOD=echo", f"MODLIB={tmp_path}/modules", "modules_install")
    assert modules_in(tmp_path / "modules") == MODULES and "ssd13xx" in MODULES
    assert (source / "Module.symvers").exists()


def test_buildroots_kernel_module(make, yocto, source, tmp_path):
    make("-C", kernels.kernel().headers, f"M={source}", f"INSTALL_MOD_PATH={tmp_path}",
         "INSTALL_MOD_STRIP=1", "modules_install")
    assert modules_in(tmp_path) == MODULES


def test_modules_go_below_a_relative_path_and_load_by_their_aliases(make, yocto, source):
    release = kernels.kernel().modules.name
    make(f"KDIR={kernels.kernel().headers}", "INSTALL_MOD_PATH=../root", "INSTALL_MOD_DIR=oled",
         "modules_install")
    root = source.with_name("root")
    assert modules_in(root / "lib/modules" / release / "oled") == MODULES
    run("depmod", "-b", root, release)
    assert re.findall(r"(\w+)\.ko", run("modprobe", "-d", root, "-S", release, "--show-depends",
                                        "spi:nhd-3.12-25664")) == ["ssd13xx", "ssd1322"]


def test_the_overlays_and_headers_that_stand_alone(source, tmp_path):
    run("make", JOBS, "dtbs_install", "headers_install", f"INSTALL_DTBS_PATH={tmp_path}/my boot",
        f"INSTALL_HDR_PATH={tmp_path}/usr", cwd=source)
    assert sorted(path.stem for path in tmp_path.glob("my boot/overlays/*.dtbo")) \
        == sorted(path.stem for path in SOURCE.glob("dts/*.dtso"))
    for compiler, language, standard in (("gcc", "c", "c99"), ("g++", "c++", "c++11")):
        run(f"aarch64-linux-gnu-{compiler}", "-Wall", "-Wextra", "-pedantic", "-fsyntax-only",
            f"-I{tmp_path}/usr/include", f"-std={standard}", "-x", language, "-", quiet=True,
            stdin="#include <nhd-oled.h>\nunsigned long put = SSD13XX_IOCTL_PUT_FRAME;\n"
                  "#include <nhd-oled-panel.h>\n")


@pytest.mark.parametrize("target, variable", [("dtbs_install", "INSTALL_DTBS_PATH"),
                                              ("headers_install", "INSTALL_HDR_PATH")])
def test_nothing_is_installed_where_nobody_asked(source, target, variable):
    with pytest.raises(RigError, match=f"Set {variable} to"):
        run("make", target, cwd=source)
