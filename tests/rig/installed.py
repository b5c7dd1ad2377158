# SPDX-License-Identifier: GPL-2.0-only
"""A system to install on. Its DKMS cross-builds for the board's kernels, and its boot is a mock."""

import re
from pathlib import Path

import pytest

from . import debian
from .chroot import Container
from .host import SOURCE, RigError, run

CONFIG = "dtparam=audio=on\n"
VERSION, = re.findall(r"^PACKAGE_VERSION=(.*)", (SOURCE / "dkms.conf").read_text(), re.M)
RELEASES = {"1.0.0": "f48d0e3", "1.1.0": "0b6df49", "1.2.0": "eee2680", "1.3.0": "a1a2764"}

_PACKAGES = ["dkms", "device-tree-compiler", "gcc-aarch64-linux-gnu", "ccache", "libelf-dev",
             "initramfs-tools", "cpp", "python3", "python3-evdev", "python3-pyudev",
             "python3-libfdt", "python3-smbus2"]
# This stands in for Debian 12's compiler, which the headers ask for by name, and adds ccache.
# It gives every version's build one path, since ccache knows a repeat only by the same path.
_COMPILER = """cd /usr/sbin
cat >aarch64-linux-gnu-gcc-12 <<'END'
#!/bin/bash
if [[ $* =~ /var/lib/dkms/nhd-oled/[^/]+/build ]]; then
    ln -sfn "$BASH_REMATCH" /tmp/build
    set -- "${@//$BASH_REMATCH//tmp/build}"
fi
export CCACHE_DEPEND=1 CCACHE_SLOPPINESS=include_file_ctime,include_file_mtime,time_macros
exec ccache aarch64-linux-gnu-gcc "$@" -g0
END
chmod +x aarch64-linux-gnu-gcc-12
"""
_INITRAMFS = """cd /etc/initramfs-tools
printf 'MODULES=list\\nCOMPRESS=gzip\\nCOMPRESSLEVEL=1\\nRESUME=none\\n' >conf.d/quick
echo ssd1322 >>modules
"""
_TRACES = ("find / -xdev \\( -path /srv -o -path /root -o -path /var/cache -o "
           "-path /var/lib/systemd \\) -prune -o "
           "\\( -name '*nhd*' -o -name 'ssd13*' -o -name 'ft5426*' \\) -print")


def unpack_release(release: str, into: Path) -> Path:
    """Unpack a release's source from the history. Where there is none, skip the case."""
    archive = into / f"{release}.tar"
    try:
        run("git", "archive", "-o", archive, f"--prefix={release}/", RELEASES[release], cwd=SOURCE)
    except RigError:
        pytest.skip(f"this copy of the source has no history of release {release}")
    run("tar", "-xf", archive, "-C", into)
    return into / release


class Target(Container):
    def __init__(self, suite: str = debian.DEBIAN_13) -> None:
        super().__init__(_PACKAGES, suite)
        self.run(_COMPILER + _INITRAMFS)

    def run(self, command: str) -> str:
        return super().run(f"export ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu-; {command}")

    def reset(self) -> None:
        """Give it no kernels, and the boot partition of Raspberry Pi OS."""
        self.run("rm -rf /lib/modules/* /boot/* /etc/flash-kernel /etc/kernel/*/zz-mock; "
                 f"mkdir -p /boot/firmware/overlays; printf '{CONFIG}' >/boot/firmware/config.txt")

    def add_kernel(self, release: str, headers: Path | str | None = None) -> None:
        self.run(f"mkdir -p /lib/modules/{release}/kernel; cd /lib/modules/{release}; "
                 "touch modules.order modules.builtin modules.builtin.modinfo"
                 + (f"; ln -s {headers} build" if headers else ""))

    def run_kernel_hooks(self, release: str) -> str:
        """Run the hooks as a kernel's packages do, but make no initramfs. Any failure counts."""
        return self.run("for hooks in postinst.d header_postinst.d; do INITRD=No "
                        f"run-parts --exit-on-error --arg={release} /etc/kernel/$hooks; done")

    def modules_of(self, release: str) -> list[Path]:
        return sorted((self.root / f"usr/lib/modules/{release}").glob("updates/dkms/*.ko*"))

    def core_modules(self, release: str) -> tuple[str, str]:
        """Checksums of ssd13xx as it is installed, and as it is in the initramfs"""
        self.run(f"rm -rf /tmp/image; unmkinitramfs /boot/initrd.img-{release} /tmp/image")
        installed, packed = (self.run(
            f"find {folder} -name 'ssd13xx.ko*' -exec sh -c 'xz -dcf $0 | sha256sum' {{}} ';'")
            for folder in (f"/lib/modules/{release}/", "/tmp/image"))
        return installed, packed

    def traces(self) -> list[str]:
        return self.run(_TRACES).split()
