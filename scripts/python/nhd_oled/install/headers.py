# SPDX-License-Identifier: MIT
"""What to do for a kernel without the right headers, for which DKMS can build no drivers"""

from __future__ import annotations

import re
from pathlib import Path

from .. import config_txt, host

MODULES = Path("/lib/modules")


def build_command(release: str) -> str:
    return f"sudo /usr/share/nhd-oled/setup build {release}"


def _cannot_be_had(release: str) -> str:
    """Advise a 32-bit system with a 64-bit kernel, for which it has no compiler and no headers."""
    if not (re.search(r"-(v8|2712)\b", release)
            and host.command("dpkg", "--print-architecture") == "armhf\n"):
        return ""
    cure = ("A 32-bit system cannot build drivers for this 64-bit kernel. If it is the one that "
            "you boot, use a 64-bit system")
    # Offer arm_64bit=0 only if the 32-bit kernel is there, or a Pi 4 would no longer boot.
    if "2712" not in release and any(MODULES.glob("*v7l*/kernel")):
        return f"{cure}, or on a Pi 4 add this to {config_txt.read().users_file}:\narm_64bit=0"
    return f"{cure}."


def _package(release: str) -> str:
    """The package of headers that goes with the package of a kernel"""
    if flavour := release.partition("-rpi-")[2]:
        return f"linux-headers-rpi-{flavour}"
    owners = host.command("dpkg", "-S", f"/lib/modules/{release}") or host.command(
        "dpkg", "-S", f"/usr/lib/modules/{release}")
    if "raspberrypi-kernel" in owners:
        return "raspberrypi-kernel-headers"
    if image := re.search(r"linux-image-(?:unsigned-)?([^\s,:]+)", owners):
        return f"linux-headers-{image[1].removesuffix('-unsigned')}"
    return f"linux-headers-{release}" if owners else ""


def _cure(release: str) -> str:
    if cure := _cannot_be_had(release):
        return cure
    # Name no package on Volumio, whose boot Raspberry Pi's kernel and firmware packages break.
    if host.is_volumio():
        return f"Run: volumio kernelsource, and then: {build_command(release)}"
    if package := _package(release):
        caveat = "\nThat has only the newest kernel's headers, so upgrade and reboot too."
        return f"Run: sudo apt install {package}{'' if release in package else caveat}"
    keep = f"link {MODULES}/{release}/build to its built source, and run: {build_command(release)}"
    config = config_txt.read()
    for line in config.settings("kernel")[-1:]:
        return (f"To keep this kernel of your own, {keep}\n"
                f"To go back to the packaged kernel, remove this from {line.file}:\n{line.text}")
    if release.endswith("+"):
        return (f"No package has them for a kernel from rpi-update. To keep it, {keep}\n"
                "To go back to the packaged kernel, run: "
                "sudo apt install --reinstall raspi-firmware")
    return f"Run: sudo apt install linux-headers-{release}\nIf you built it yourself, {keep}"


def _is_for_another_kernel(release: str) -> bool:
    """Tell if the headers have other symbol versions than the kernel, so no module would load."""
    pattern = r"^(0x\w+)\s+module_layout\b"
    stock = next((MODULES / release).glob("kernel/**/*.ko*"), None)
    wanted, given = (re.search(pattern, text, re.M) for text in (
        host.command("modprobe", "--dump-modversions", str(stock)) if stock else "",
        host.read(MODULES / release / "build/Module.symvers").decode(errors="replace")))
    return bool(wanted and given and int(wanted[1], 16) != int(given[1], 16))


def fault(release: str) -> str:
    build = MODULES / release / "build"
    if not (build / "Makefile").exists():
        return f"Linux {release} has no headers. {_cure(release)}"
    if not _is_for_another_kernel(release):
        return ""
    # Name the right file, since "volumio kernelsource" fetches the v7 kernel's for v7l too.
    raspberry = re.search(r"-v(7l?|8)\+$", release)
    source = (f"Module{raspberry[1]}.symvers, from the commit of raspberrypi/rpi-firmware that "
              "/boot/.firmware_revision names" if raspberry else "this kernel's own")
    return (f"Linux {release} would refuse the drivers, for {build}/Module.symvers is another "
            f"kernel's. Replace it with {source}, and run: {build_command(release)}")
