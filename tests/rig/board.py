# SPDX-License-Identifier: GPL-2.0-only
"""The virtual board: booting it, changing its modules, and driving its inputs"""

from pathlib import Path
from typing import Any, NamedTuple, Sequence

from . import build, fdt, kernels
from .guest import Guest
from .modules import Fitting, Module
from .system import System
from .tree import Edit, Tree

CONTROLS = "/sys/kernel/debug/board"

# What a transfer takes beside its bits, from a fast host to a Pi Zero. A board starts as the first.
HOSTS_US = (10, 25, 60)

SCLK, MOSI = 11, 10  # of SPI0
_ALT0, _FIRST_PHANDLE = 4, 0xf000


def _give_spi0_its_pins(tree: fdt.Node) -> None:
    """Add the pin groups of SCLK and MOSI, unless SPI5 is on, which has a chip select there."""
    if tree.labelled("spi5").strings("status") != ["disabled"]:
        return
    tree.labelled("gpio").children += [fdt.Node(f"spi0-{pin}", {
        "phandle": fdt.cells(_FIRST_PHANDLE + pin), "brcm,pins": fdt.cells(pin),
        "brcm,function": fdt.cells(_ALT0), "brcm,pull": fdt.cells(0)}) for pin in (SCLK, MOSI)]
    tree.labelled("spi0").properties.update({
        "pinctrl-names": fdt.string("default"),
        "pinctrl-0": fdt.cells(_FIRST_PHANDLE + SCLK, _FIRST_PHANDLE + MOSI)})


class Neighbour(NamedTuple):
    refused: int
    longest_wait_ns: int  # from the call to the end of a message


class Board(System):
    """Unless console is set, the kernel's console stays off the panels, as on a Pi with HDMI.

    With compat, the clients' system calls are those of a 32-bit program.
    """

    def __init__(self, fittings: Sequence[Fitting | str], *, console: bool = False,
                 i2c_hz: int = 400_000, edit: Edit | None = None, load: bool = True,
                 real_time: bool = False, share: Path | None = None,
                 arguments: Sequence[str] = (), initramfs: Path | None = None,
                 overlays: Path | None = None, compat: bool = False) -> None:
        def finish(tree: fdt.Node) -> None:
            _give_spi0_its_pins(tree)
            if edit:
                edit(tree)

        super().__init__(fittings)
        kernel = kernels.kernel()
        self._trees = Tree(kernel, 2 if real_time else 1, i2c_hz, overlays, finish)
        self._tree = self._trees.make(self.modules)
        self.guest = Guest(kernel, initramfs or build.initramfs(kernel, compat=compat),
                           fdt.flatten(self._tree), self._feed,
                           [*([] if console else ["fbcon=map:f"]), *arguments], real_time, share)
        if compat:
            self.guest.architecture = kernels.ARMHF
        # What the kernel thinks of QEMU is not the drivers' concern.
        self.guest.new_warnings()
        self.guest.run("modprobe virtual-board")
        if load:
            self.load()

    def refit(self, start: str, parameters: str = "", glass: dict[str, Any] | None = None,
              edit: Edit | None = None, probe: bool = True) -> Module:
        """Swap a module for a new one, add parameters to its line at boot, and probe again.

        This spares a boot, but not for parameters that add devices or that a bus reads only once.
        """
        index = self.modules.index(self[start])
        devices = self.modules[index].devices
        for device in filter(self.is_bound, devices):
            self.unbind(device)
        self.check()

        line = ",".join(filter(None, (self._first_lines[index], parameters)))
        module = self.modules[index] = Module(Fitting(line, glass))
        for part in module.parts:
            part.connect(self._levels)
        old, self._tree = self._tree, self._trees.make(self.modules)
        if edit:
            edit(self._tree)
        for path, name, value in fdt.differences(old, self._tree):
            self.change_property(path, name, value)
        for device in devices if probe else []:
            self.probe(device)
        return module

    def change_property(self, path: str, name: str, value: bytes | None) -> None:
        """In the running kernel's tree. None deletes it."""
        self.guest.put(f"{CONTROLS}/tree",
                       f"{path}\0{name}\0".encode() + (b"-" if value is None else b"=" + value))

    def set_host(self, transfer_us: int) -> None:
        self.guest.put(f"{CONTROLS}/transfer_us", transfer_us)

    def set_idle(self, is_idle: bool) -> None:
        """While the processor is idle, the buses run at 0.4 unless a driver asks for the core."""
        self.guest.put(f"{CONTROLS}/core/busy", int(not is_idle))

    def limit_core(self, percent: int) -> None:
        """Slow the buses whatever any driver asks for, as heat does."""
        self.guest.put(f"{CONTROLS}/core/limit_percent", percent)

    @property
    def core_is_held(self) -> bool:
        return int(self.guest.get(f"{CONTROLS}/core/asked_hz")) > 0

    @property
    def core_requests(self) -> int:
        """How often the firmware has been told to change the core clock"""
        return int(self.guest.get(f"{CONTROLS}/core/requests"))

    def send_beside(self, device: str, way: str, count: int) -> Neighbour:
        """Have another driver send short messages, whose way is "sync" or "async"."""
        self.guest.put(f"{CONTROLS}/neighbour/send", f"{device} {way} {count}")
        return Neighbour(*(int(self.guest.get(f"{CONTROLS}/neighbour/{name}"))
                           for name in Neighbour._fields))

    def stall_transfer(self, after: int, us: int) -> None:
        """Let some transfers pass, and then have one return late."""
        self.guest.put(f"{CONTROLS}/stall_after", after)
        self.guest.put(f"{CONTROLS}/stall_us", us)

    def fail_transfers(self, count: int, after: int = 0, percent: int = 0,
                       select_pin: int = 255) -> None:
        """Let some transfers pass, then break others off part of the way through.

        That is on any bus, or only for the device with this chip select.
        """
        for name, value in (("after", after), ("percent", percent), ("pin", select_pin),
                            ("count", count)):
            self.guest.put(f"{CONTROLS}/fail_{name}", value)

    def toggle(self, pin: int, edges: int = 1, half_period_us: int = 1) -> None:
        """Start toggling an input pin, each edge after half a period."""
        self.guest.put(f"{CONTROLS}/wave_edges", edges)
        self.guest.put(f"{CONTROLS}/wave_half_period_us", half_period_us)
        self.guest.put(f"{CONTROLS}/wave_pin", pin)

    def steal_pin(self, pin: int, way: str) -> None:
        """Make a pin "in", "low" or "high" through its registers, unknown to the kernel.

        Without SCLK or MOSI, SPI0's transfers succeed and reach nobody.
        """
        self.guest.put(f"{CONTROLS}/steal", f"{pin} {way}")

    def touch(self, module: Module, *reports: bytes, interrupt: bool = True) -> None:
        """Have a sensor give these reports, each as soon as the last is dealt with."""
        assert module.sensor
        pin = module.sensor.interrupt if interrupt else None
        self.guest.put(f"{CONTROLS}/i2c{module.i2c_bus}/report_pin", 255 if pin is None else pin)
        self.guest.put(f"{CONTROLS}/i2c{module.i2c_bus}/reports", b"".join(reports))
