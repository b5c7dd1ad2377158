# SPDX-License-Identifier: GPL-2.0-only
"""Installing, upgrading and removing below DESTDIR leave the user's files as they were."""

import shutil

import pytest

from nhd_oled import config_txt
from nhd_oled.install import InstallError, dkms, overlays
from rig import build, kernels
from rig.host import SOURCE, RigError, run
from rig.installed import RELEASES, VERSION, unpack_release

CARE_CONF = "etc/nhd-oled/care.conf"
RULES = "usr/lib/udev/rules.d/70-nhd-oled.rules"
# Each has a name like one of ours, or lies in one of our folders.
USERS_FILES = [
    f"usr/src/nhd-oled-{VERSION}/scripts/install.mk", f"usr/src/nhd-oled-{VERSION}/.git/HEAD",
    "usr/src/nhd-oled-0.9/Makefile", "usr/src/nhd-oled-1.3.0.tar.gz", "etc/nhd-oled/boot.png",
    "usr/lib/udev/rules.d/99-nhd-oled-mine.rules", "lib/systemd/system/nhd-oled-clock.service",
    "usr/share/man/man1/nhd-oled-clock.1", "usr/share/nhd-oled/logo.png",
    "usr/share/nhd-oled/dtbo/mine.dtbo", "usr/lib/python3/dist-packages/nhd_oled.py"]


def make(source, root, target):
    run("make", "-s", "-C", source, target, f"DESTDIR={root}")


def put(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("mine")
    return dict.fromkeys(names, b"mine")


def contents(root):
    return {str(path.relative_to(root)): path.readlink() if path.is_symlink() else path.read_bytes()
            for path in root.rglob("*") if path.is_symlink() or path.is_file()}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the source, with the overlays that were built for the board"""
    folder = tmp_path_factory.mktemp("source")
    build.mirror(build.PRODUCT, folder)
    shutil.copy(SOURCE / "dkms.conf", folder)
    shutil.copytree(SOURCE / "scripts", folder / "scripts")
    for overlay in build.product(kernels.kernel()).glob("dts/*.dtbo"):
        shutil.copy(overlay, folder / "dts")
    return folder


@pytest.fixture(scope="module")
def fresh(source, tmp_path_factory):
    """A root that has nothing but a new installation"""
    root = tmp_path_factory.mktemp("fresh")
    run("sh", "-c", 'umask 077; make -s -C "$0" install DESTDIR="$1"', source, root)
    return root


@pytest.fixture
def root(fresh, tmp_path):
    return shutil.copytree(fresh, tmp_path / "my root", symlinks=True)


def test_everyone_can_read_the_files_whatever_the_umask(fresh):
    assert [path.name for path in fresh.rglob("*") if not path.stat().st_mode & 0o004] == []
    assert (fresh / "usr/bin/nhd-oled-show").stat().st_mode & 0o777 == 0o755


def test_a_clone_in_usr_src_installs_and_outlives_removal(source, fresh, tmp_path):
    clone = shutil.copytree(source, tmp_path / f"usr/src/nhd-oled-{VERSION}")
    make(clone, tmp_path, "dtbs")
    put(tmp_path, *USERS_FILES[1:])
    before = contents(tmp_path)
    make(clone, tmp_path, "install")
    assert contents(tmp_path) == before | contents(fresh)
    make(clone, tmp_path, "uninstall")
    assert contents(tmp_path) == before


def test_removal_leaves_no_byte_code_and_no_folder_of_ours(source, root):
    run("/usr/bin/python3", "-m", "compileall", "-q", root / "usr/share/nhd-oled/nhd_oled/install")
    make(source, root, "uninstall")
    assert contents(root) == {} and list(root.rglob("*nhd*")) == []


def test_an_upgrade_deletes_a_file_that_the_new_release_lacks(source, root, tmp_path):
    newer = shutil.copytree(source, tmp_path / "newer")
    (newer / "scripts/install/70-nhd-oled.rules").rename(newer / "scripts/install/71-new.rules")
    make(newer, root, "install")
    assert not (root / RULES).exists() and (root / RULES).with_name("71-new.rules").exists()


def test_a_file_in_the_way_stops_the_installation_before_it_changes_anything(source, root):
    mine = put(root, RULES, CARE_CONF)
    before = contents(root)
    with pytest.raises(RigError, match=f"install again:\n{root}/{RULES}\nmake"):
        make(source, root, "install")
    assert contents(root) == before
    make(source, root, "uninstall")
    assert contents(root) == mine


@pytest.mark.parametrize("is_ours", [True, False])
def test_removal_disables_our_service_and_not_the_users_copy(source, root, is_ours):
    put(root, "etc/systemd/system/nhd-oled-care.service")
    link = root / "etc/systemd/system/multi-user.target.wants/nhd-oled-care.service"
    link.parent.mkdir()
    link.symlink_to(root / ("lib" if is_ours else "etc") / "systemd/system" / link.name)
    make(source, root, "uninstall")
    assert link.is_symlink() != is_ours


@pytest.mark.parametrize("release", RELEASES)
def test_an_upgrade_from_a_release_that_kept_no_list(source, fresh, tmp_path, release):
    root = tmp_path / "root"
    make(unpack_release(release, tmp_path), root, "install")
    installed = contents(root)
    mine = put(root, *(name for name in USERS_FILES
                       if name not in installed and f"-{release}/" not in name))
    if release == "1.2.0":
        mine |= put(root, CARE_CONF)
    make(source, root, "install")
    assert contents(root) == contents(fresh) | mine
    assert not (root / f"usr/src/nhd-oled-{release}").exists()


def test_a_clone_where_release_1_3_0_had_its_source_outlives_the_upgrade(source, tmp_path):
    root, old = tmp_path / "root", unpack_release("1.3.0", tmp_path)
    make(old, root, "install")
    clone = shutil.copytree(old, root / "usr/src/nhd-oled-1.3.0", dirs_exist_ok=True)
    make(source, root, "install")
    assert contents(clone) == contents(old)


def test_the_users_overlay_of_the_same_name_is_kept(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(config_txt, "BOOT_FOLDERS", (tmp_path / "boot",))
    monkeypatch.setattr(overlays, "SHIPPED", tmp_path)
    monkeypatch.setattr(overlays, "FLASH_KERNEL", tmp_path / "flash-kernel")
    for name in ("nhd-25664", "nhd-128128"):
        (tmp_path / f"{name}.dtbo").write_text("ours")
    mine = put(tmp_path / "boot", "config.txt", "overlays/nhd-25664.dtbo")
    assert overlays.install()
    assert f"were kept: {tmp_path}/boot/overlays/nhd-25664.dtbo\n" in capsys.readouterr().err
    assert contents(tmp_path / "boot") == mine | {"overlays/nhd-128128.dtbo": b"ours"}
    assert overlays.remove() and contents(tmp_path / "boot") == mine


def test_a_version_that_the_user_gave_to_dkms_is_named_and_stays(monkeypatch, tmp_path):
    commands = []
    monkeypatch.setattr(dkms, "_TREES", tmp_path)
    monkeypatch.setattr(dkms, "_UNSUPPORTED", tmp_path / "state/unsupported")
    monkeypatch.setattr(dkms.subprocess, "run", lambda words, **_: commands.append(words))
    for version, folder in (("1.0", "share/dkms/nhd-oled-1.0"), ("2.0", "clone")):
        (tmp_path / version).mkdir()
        (tmp_path / version / "source").symlink_to(tmp_path / folder)
    with pytest.raises(InstallError, match="sudo dkms remove nhd-oled/2.0 --all"):
        dkms.check_room(tmp_path / "share")
    dkms.remove(tmp_path / "share")
    assert commands == [["dkms", "remove", "nhd-oled/1.0", "--all"]]
