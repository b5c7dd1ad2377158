# SPDX-License-Identifier: GPL-2.0-only
"""The manual's remote view, with Debian's x11vnc and OpenSSH. Both ends are on one machine."""

import re
import struct

import numpy as np

from clients import pictures
from clients.fbdev import Framebuffer
from rig.host import SOURCE
from rig.userland import Userland

RECIPE, = re.findall(r"^ssh .*", (SOURCE / "Documentation/programs.md").read_text(), re.M)
PACKAGES = ["x11vnc", "openssh-client", "openssh-server"]
ZOOM = 4

# ssh starts the server itself, and so needs no port for it.
LOG_IN = """set -e
mkdir -p /run/sshd /root/.ssh /home; ln -s /root /home/root; cd /root/.ssh
echo sshd:x:99:99::/:/bin/false >>/etc/passwd; echo 127.0.0.1 localhost >/etc/hosts
ssh-keygen -qt ed25519 -N '' -f id_ed25519; cp id_ed25519.pub authorized_keys
echo 'StrictHostKeyChecking no
ProxyCommand /usr/sbin/sshd -i -f /dev/null -h /root/.ssh/id_ed25519 -o StrictModes=no' >config
"""
# A viewer's side of RFB 3.3: its version, a shared session, and a request for the whole picture
VIEWER = b"RFB 003.003\n\1" + struct.pack(">BB4H", 3, 0, 0, 0, 128 * ZOOM, 64 * ZOOM)


def test_a_viewer_at_the_end_of_the_tunnel_sees_the_framebuffer(random):
    with Userland(["nhd-12864wd"], "remote", PACKAGES) as board:
        board.guest.run("ip link set lo up; mkdir /dev/nhd-oled; ln -s ../fb0 /dev/nhd-oled/fb")
        board.run(LOG_IN)
        with Framebuffer(board, board.modules[0]) as fb:
            fb.show(fb.noise(random))
        with board.start(f"exec {RECIPE}") as ssh:
            ssh.wait_until(lambda: b".oled-vnc" in board.guest.get("/proc/net/unix"), "x11vnc")
            board.guest.put("/tmp/viewer", VIEWER)
            length = 128 * 64 * 4 * ZOOM**2
            board.guest.run("exec >/tmp/seen 2>/dev/null; "
                            "(cat /tmp/viewer; sleep 999) | nc 127.0.0.1 5900 &")
            ssh.wait_until(lambda: len(board.guest.get("/tmp/seen")) > length, "the picture")
            assert board.guest.run("stat -c %a /mnt/root/.oled-vnc") == "700"
            ports = re.findall(r"(\S+) +\S+ +LISTEN\b", board.guest.run("netstat -ltn"))
            assert sorted(ports) == ["127.0.0.1:5900", "::1:5900"], "only ssh may listen"
            board.guest.sleep(1)
            seen = pictures.decode(board.guest.get("/tmp/seen")[-length:], 128 * ZOOM, 32)
    pictures.assert_equal(seen, np.repeat(np.repeat(fb.picture, ZOOM, 0), ZOOM, 1), "the view")
