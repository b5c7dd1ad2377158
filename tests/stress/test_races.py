# SPDX-License-Identifier: GPL-2.0-only
"""Everything at once, on two CPUs that run freely"""

from contextlib import suppress

from clients import pictures
from clients.fbdev import KEEP_LEVEL, SET_BLANK, SET_LEVEL, Framebuffer
from clients.kms import Card
from rig.board import Board

LOOPS = [
    "cat /tmp/film >$fb; player $fb /tmp/film $size 100",
    "echo 4 >$sys/blank; usleep 30000; echo 0 >$sys/blank; usleep 200000",
    "echo $((RANDOM % 257)) >$backlight/brightness; usleep 20000",
    "echo $((RANDOM % 9 - 4)) 1 >$backlight/device/shift; echo 4 >$backlight/bl_power; "
    "echo 0 >$backlight/bl_power; usleep 300000",
    "fbset -fb $fb -depth 16 -vyres 128; echo 0,64 >$sys/pan; usleep 100000; "
    "fbset -fb $fb -depth 32 -vyres 64; usleep 300000",
    f"asker $fb claim {SET_LEVEL} $((RANDOM % 257)) {SET_BLANK} $((RANDOM % 3)) {KEEP_LEVEL} 0; "
    "usleep 50000",
    "echo text $RANDOM >/dev/tty1; timeout 1 chvt 2; timeout 1 chvt 1",
    "sleep 3; echo devices >/sys/power/pm_test; echo freeze >/sys/power/state"]
ROUNDS = 12


def test_every_kind_of_use_at_once_and_suspend(random):
    """The two panels share their bus, D/C and reset."""
    lines = ["nhd-12864wd-ctp,shdn_pin=60,refresh=1", "nhd-12896asc3,spi0-1,vdd_pin=61"]
    with Board(lines, console=True, real_time=True) as board:
        guest, module = board.guest, board.modules[0]
        board.put_console_on(module)
        with Framebuffer(board, module) as fb:
            guest.put("/tmp/film", random.bytes(20 * fb.length))
        for loop in LOOPS:
            guest.run(f"fb={fb.path} sys=/sys/class/graphics/{fb.name} size={fb.length} "
                      f"backlight=/sys/class/backlight/{module.device}; "
                      f"(until [ -e /tmp/stop ]; do {loop}; done; echo >>/tmp/stopped) "
                      ">/dev/null 2>&1 &")

        flips = rounds = 0
        while rounds < ROUNDS or int(guest.get("/sys/power/suspend_stats/success")) < 3:
            # A suspend interrupts calls, and a CRTC that it has turned off refuses flips.
            with suppress(OSError), Card(board, board.modules[rounds % 2]) as card:
                buffer = card.buffer(pictures.noise(random, card.width, card.height))
                card.set_mode(buffer)
                for _ in range(5):
                    card.set_gamma(random.integers(0, 65536, (16 << rounds % 2 * 2, 3)).tolist())
                    card.draw(buffer, pictures.noise(random, card.width, card.height))
                    card.flip(buffer)
                    flips += 1
                card.dpms(False)
            rounds += 1
            guest.sleep(0.5)
            assert rounds < 200

        guest.run(f"touch /tmp/stop /tmp/stopped; until [ $(wc -l </tmp/stopped) = {len(LOOPS)} ]; "
                  r"do sleep 1; done; chvt 1; printf '\033[?25l' >/dev/tty1")
        assert flips >= ROUNDS
        for module in board.modules:
            board.set_brightness(module, 256)
            guest.put(f"{module.sysfs}/shift", "0 0")
            with Framebuffer(board, module) as fb:
                fb.blank(0)
                fb.set_var(bits_per_pixel=32, yres_virtual=fb.height)
                fb.show(fb.noise(random))
                fb.assert_on_glass()
