# SPDX-License-Identifier: GPL-2.0-only
"""Stolen pins on a Pi 5. QEMU has none, so these files follow the source of pinctrl-rp1."""

import struct

from nhd_oled import gpio, pinmux
from nhd_oled.devices import Device, Panel

HOST = "1f00050000.spi"
# Each pin's owner, the function that the kernel gave it, and what it has now
PINS = {8: (HOST, "spi0", "gpio (gpio)"), 10: (HOST, "spi0", "alt0 (spi0)"),
        11: (HOST, "spi0", "gpio (gpio)"), 14: ("1f00030000.serial", "uart0", "gpio (gpio)")}


def test_sclk_is_restored_and_neither_a_chip_select_nor_another_devices_pin(monkeypatch, tmp_path):
    chip = Device(tmp_path / "1f000d0000.gpio/gpiochip0")
    panel = Panel(tmp_path / HOST / "spi0.0", tmp_path / "tree/spi/display@0")
    debugfs = tmp_path / "pinctrl/1f000d0000.gpio-pinctrl-rp1"
    for folder in (chip.node, panel.node, debugfs):
        folder.mkdir(parents=True)
    for file, cells in ((chip.node / "phandle", [7]), (chip.node / "#gpio-cells", [2]),
                        (panel.node.parent / "cs-gpios", [0, 7, 8, 1])):
        file.write_bytes(struct.pack(f">{len(cells)}I", *cells))
    (debugfs / "pinmux-pins").write_text("".join(
        f"pin {pin} (gpio{pin}): {owner} (GPIO UNCLAIMED) function {given} group gpio{pin}\n"
        for pin, (owner, given, _) in PINS.items()))
    (debugfs / "pins").write_text("".join(
        f"pin {pin} (gpio{pin}) {pin}:pinctrl-rp1 function {now} in lo; irq 0 (none)\n"
        for pin, (_, _, now) in PINS.items()))
    monkeypatch.setattr(pinmux, "_DEBUGFS", debugfs.parent)
    monkeypatch.setattr(gpio, "find_chips", lambda: [chip])
    monkeypatch.setattr(gpio.Line, "find_user", lambda line: "")

    assert [pin.line.offset for pin in pinmux.find_stolen_pins(panel)] == [11]
    pinmux.restore_pins(panel)
    assert (debugfs / "pinmux-select").read_text() == "gpio11 spi0"
