# SPDX-License-Identifier: GPL-2.0-only
"""The package and "make install", from a clone, under real DKMS, initramfs-tools and systemd

The containers share one control group, so these cases stay in one file and run in turn.
"""

import shutil

import pytest

from clients.evdev import Touchscreen
from clients.fbdev import Framebuffer
from models.ft5426 import Finger, report
from rig import build, debian, glasses, kernels
from rig.board import Board
from rig.chroot import commit_the_working_tree
from rig.host import SOURCE, RigError, run
from rig.installed import CONFIG, VERSION, Target, unpack_release
from rig.modules import side_by_side

MODULES = ["ft5426", *sorted(name.removeprefix("nhd-") for name in glasses.CHIPS), "ssd13xx"]
CARE_CONF = "/etc/nhd-oled/care.conf"
DKMS_SOURCES = "/usr/share/nhd-oled/dkms"
SHIPPED = "/usr/share/nhd-oled/dtbo"
INSTALL = {"package": "apt-get install -y /srv/{0}/*.deb", "make": "make -C /srv/{0} install"}
REMOVE = {"package": "apt-get purge -y nhd-oled-dkms", "make": "make -C /srv/new uninstall"}

UBUNTU = """cd /boot/firmware; rmdir overlays; mkdir -p current/overlays /etc/flash-kernel/dtbs
touch current/overlays/README
printf '[all]\\nos_prefix=current/\\n[tryboot]\\nos_prefix=new/\\n[all]\\n' >config.txt
"""
# What flash-kernel does for a new kernel, and what the system does once that kernel has booted
FLASH_KERNEL = """cd /boot/firmware; mkdir -p new/overlays; touch new/overlays/README
cp /etc/flash-kernel/dtbs/overlays/*.dtbo new/overlays
rm -rf old; mv current old; mv new current
"""
VOLUMIO = """echo 'VOLUMIO_VERSION="4.0"' >>/etc/os-release
rm -r /boot/firmware; cd /boot; mkdir overlays; touch userconfig.txt volumioconfig.txt
printf 'include volumioconfig.txt\\ninclude userconfig.txt\\n' >config.txt
"""


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A clone of the working tree, with its package built"""
    folder = tmp_path_factory.mktemp("git")
    commit_the_working_tree(folder / "origin")
    run("git", "clone", "-q", f"file://{folder}/origin", folder / "nhd-oled")
    run("make", "deb", cwd=folder / "nhd-oled")
    return folder / "nhd-oled"


def names(modules):
    return [module.name.partition(".")[0] for module in modules]


def drive_the_board(pi, kernel, random):
    modules = pi.modules_of(kernel.modules.name)
    assert names(modules) == MODULES
    with Board(side_by_side(["nhd-12864wd-ctp", "nhd-12896asc3", "nhd-160128b-i2c"]),
               initramfs=build.initramfs(kernel, tuple(modules), drivers=False),
               overlays=pi.root / "boot/firmware/overlays") as board:
        for module in board.modules:
            with Framebuffer(board, module) as fb:
                fb.show(fb.noise(random))
                fb.assert_on_glass()
        with Touchscreen(board, board.modules[0]) as touch:
            assert touch.after(report(Finger(0, 9, 9))) == {0: (9, 9)}


def service(pi, name):
    return pi.run(f"systemctl show -P {name} nhd-oled-care").strip()


def take_up_the_service(pi):
    """Change a setting, enable the service, and return its process."""
    assert (service(pi, "UnitFileState"), service(pi, "ActiveState")) == ("disabled", "inactive")
    assert "off_after = never" in pi.run("nhd-oled-care check")
    pi.run(f"echo 'off_after = 7 min' >>{CARE_CONF}; systemctl enable --now nhd-oled-care")
    assert service(pi, "ActiveState") == "active"
    return service(pi, "MainPID")


def assert_the_service_was_restarted(pi, process):
    assert "off_after = 7 min" in pi.run("nhd-oled-care check")
    assert (service(pi, "UnitFileState"), service(pi, "ActiveState")) == ("enabled", "active")
    assert service(pi, "MainPID") != process


def assert_upgraded(pi, process):
    assert len(pi.run("dkms status").splitlines()) == 1
    assert pi.run(f"diff -r {SHIPPED} /boot/firmware/overlays") == ""
    assert "usage: nhd-oled-check" in pi.run("nhd-oled-check --help")
    assert "usage: nhd-oled-lend" in pi.run("nhd-oled-lend --help")
    assert "/nhd_oled/__init__.py" in pi.run("python3 -c 'import nhd_oled; print(nhd_oled)'")
    assert_the_service_was_restarted(pi, process)


def remove(pi, way):
    """Remove everything. The service must stop while its files are there, or it would fail."""
    pi.run(REMOVE[way])
    assert service(pi, "ActiveState") == "inactive"
    if way == "make" and pi.traces():
        assert "off_after = 7 min" in pi.run(f"cat {CARE_CONF}; rm -r /etc/nhd-oled")
    assert pi.traces() == []


def last_line(said):
    return [line for line in said.splitlines()
            if not line.startswith(("Processing triggers", "make: Leaving"))][-1]


def test_the_package_is_clean_under_lintian_and_owns_nothing_on_fat(clone):
    package, = clone.glob("nhd-oled-dkms_*_all.deb")
    assert run("lintian", "--display-info", "--fail-on=error,warning", package) == ""
    assert "./boot" not in run("dpkg-deb", "--contents", package)


class TestOnDebian13:
    @pytest.fixture(scope="class")
    def target(self, clone):
        with Target() as target:
            shutil.copytree(clone, target.inbox / "new")
            yield target

    @pytest.fixture
    def pi(self, target):
        target.reset()
        return target

    def test_the_package_through_kernel_upgrades_its_own_upgrade_and_removal(self, pi, random):
        new, old = kernels.kernel(), "6.1.0-1-arm64"
        # Give both kernels the same headers, which spares a build. DKMS goes by their names.
        pi.add_kernel(old, new.headers)
        pi.add_kernel("6.6.51+rpt-rpi-v8")
        pi.run("mkdir -p /srv/broken; printf 'modules:\\n\\tfalse\\n' >/srv/broken/Makefile")
        pi.add_kernel("5.10.0-1-arm64", "/srv/broken")

        said = pi.run(INSTALL["package"].format("new"))
        assert names(pi.modules_of(old)) == MODULES
        assert "apt install linux-headers-rpi-v8" in said and "32-bit" not in said
        assert "skipping Linux 5.10.0-1-arm64" in said
        assert "line to the end of /boot/firmware/config.txt, and reboot" in last_line(said)

        pi.add_kernel("9.0.0-1-arm64", "/srv/broken")
        assert "skipping Linux 9.0.0-1-arm64" in pi.run_kernel_hooks("9.0.0-1-arm64")
        pi.run("cd /etc/kernel/postinst.d; "
               "printf '#!/bin/sh\\nrm /boot/firmware/overlays/*' >zz-mock; chmod +x zz-mock")
        pi.add_kernel(new.modules.name, new.headers)
        pi.run_kernel_hooks(new.modules.name)
        drive_the_board(pi, new, random)
        assert pi.run("cat /usr/include/nhd-oled.h") \
            == (SOURCE / "drivers/drm/fbdev/uapi.h").read_text()
        process = take_up_the_service(pi)

        # The next release, with one overlay fewer and another core module
        pi.run(f"update-initramfs -c -k {new.modules.name}")
        before, _ = pi.core_modules(new.modules.name)
        pi.run("cd /srv; dpkg-deb -R new/*.deb next; cd next; v=$(cat usr/share/nhd-oled/version); "
               f"s=.{DKMS_SOURCES}/nhd-oled; mv $s-$v $s-99; rm DEBIAN/md5sums; "
               "sed -i s/$v/99/ DEBIAN/control $s-99/dkms.conf usr/share/nhd-oled/version; "
               "echo 'MODULE_INFO(next, \"1\");' >>$s-99/drivers/drm/core.c; "
               f"rm .{SHIPPED}/nhd-25664.dtbo; dpkg-deb -b . ../next.deb; "
               f"rm /lib/modules/{old}/build; apt-get install -y /srv/next.deb")
        assert pi.run("dkms status").split(",")[:2] == ["nhd-oled/99", f" {new.modules.name}"]
        assert pi.run(f"diff -r {SHIPPED} /boot/firmware/overlays; ls {DKMS_SOURCES}") \
            == "nhd-oled-99\n"
        installed, packed = pi.core_modules(new.modules.name)
        assert packed == installed != before
        assert_the_service_was_restarted(pi, process)

        remove(pi, "package")
        assert pi.core_modules(new.modules.name) == ("", "")
        assert pi.run("cat /boot/firmware/config.txt") == CONFIG

    def test_make_upgrades_from_a_clone_in_usr_src_and_leaves_the_clone(self, pi, random):
        """host/test_installed_files.py upgrades the files of every release."""
        kernel, clone = kernels.kernel().modules.name, f"/usr/src/nhd-oled-{VERSION}"
        unpack_release("1.3.0", pi.inbox)
        pi.run(INSTALL["make"].format("1.3.0"))
        process = take_up_the_service(pi)
        pi.add_kernel(kernel, kernels.kernel().headers)
        pi.run(f"rm -rf {clone}; cp -rT /srv/new {clone}")

        assert "the overlays are in /boot/firmware/overlays" in last_line(
            pi.run(f"make -C {clone} install"))
        drive_the_board(pi, kernels.kernel(), random)
        assert pi.run("readlink /var/lib/dkms/nhd-oled/*/source; ls /usr/src").split() \
            == [f"{DKMS_SOURCES}/nhd-oled-{VERSION}", f"nhd-oled-{VERSION}"]
        assert_upgraded(pi, process)

        pi.run(f"update-initramfs -c -k {kernel}; make -C {clone} uninstall")
        assert pi.core_modules(kernel) == ("", "")
        assert pi.run(f"diff -r -x '*.dtbo' /srv/new {clone}; rm -r {clone}") == ""
        remove(pi, "make")

    def test_the_package_upgrades_its_last_release_beside_a_clone_in_usr_src(self, pi, random):
        kernel, clone = kernels.kernel(), f"/usr/src/nhd-oled-{VERSION}"
        run("make", "deb", cwd=unpack_release("1.3.0", pi.inbox))
        pi.run(INSTALL["package"].format("1.3.0"))
        process = take_up_the_service(pi)
        pi.add_kernel(kernel.modules.name, kernel.headers)
        pi.run(f"mkdir -p {clone}; echo mine >{clone}/README.md; dpkg -i /srv/new/*.deb")
        assert_upgraded(pi, process)
        drive_the_board(pi, kernel, random)
        pi.run(REMOVE["package"])
        assert pi.run(f"find /usr/src -type f; rm -r {clone}") == f"{clone}/README.md\n"
        assert pi.traces() == []

    def test_on_ubuntu_the_overlays_follow_each_new_kernel(self, pi):
        pi.run(UBUNTU)
        assert "the overlays are in /boot/firmware/current/overlays" in last_line(
            pi.run(INSTALL["make"].format("new")))
        for step in ("true", FLASH_KERNEL):
            pi.run(step)
            assert pi.run(f"diff -r -x README {SHIPPED} /boot/firmware/current/overlays") == ""
        remove(pi, "make")

    @pytest.mark.parametrize("way", INSTALL)
    def test_the_last_line_says_so_if_the_overlays_are_not_in_place(self, pi, way):
        pi.run("mount -t tmpfs -o ro boot /boot/firmware/overlays")
        try:
            said = last_line(pi.run(INSTALL[way].format("new")))
        finally:
            pi.run("umount /boot/firmware/overlays")
        assert "NOT in place" in said and "Read-only file system" in said
        pi.run(said.partition("run: sudo ")[2])
        assert pi.run(f"diff -r {SHIPPED} /boot/firmware/overlays") == ""
        remove(pi, way)


def test_on_volumio_which_is_debian_12_it_builds_with_the_systems_own_source(clone):
    """Its kernel is in no package. "volumio kernelsource" links a prepared tree to it."""
    kernel = kernels.kernel()
    with Target(debian.DEBIAN_12) as pi:
        shutil.copytree(clone, pi.inbox / "new")
        pi.reset()
        pi.run(VOLUMIO)
        pi.add_kernel(kernel.modules.name)
        said = pi.run(INSTALL["make"].format("new"))
        assert "the end of /boot/userconfig.txt" in last_line(said)
        assert "volumio kernelsource" in said and "apt install" not in said

        pi.run(f"ln -s {kernel.headers} /usr/src/rpi-linux; "
               f"ln -s /usr/src/rpi-linux /lib/modules/{kernel.modules.name}/build")
        pi.run(said.partition("and then: sudo ")[2].splitlines()[0])
        assert names(pi.modules_of(kernel.modules.name)) == MODULES
        assert "to the end of /boot/userconfig.txt" in pi.run("nhd-oled-check --report || true")
        take_up_the_service(pi)
        remove(pi, "make")


def test_a_kernel_that_lacks_an_option_gets_one_message_that_names_it(clone):
    with pytest.raises(RigError) as failure:
        run("make", "-C", clone, *kernels.kernel().make_variables, "CONFIG_DRM_GEM_SHMEM_HELPER=",
            "modules")
    assert str(failure.value).count("needs a kernel with CONFIG_DRM_GEM_SHMEM_HELPER.") == 1
    assert not list(clone.rglob("*.o"))
