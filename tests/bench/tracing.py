# SPDX-License-Identifier: GPL-2.0-only
"""Figures from the guest's ftrace. In counted time a nanosecond is an instruction."""

import re
from contextlib import contextmanager
from typing import Iterator, NamedTuple

from rig.board import Board
from rig.guest import Guest
from rig.modules import Module

_TRACING = "/sys/kernel/tracing"
_PROBED = ("convert", "plan", "write_plan")
_OURS = "ssd13|ft5426|drm|fb_|input_dev"


class Event(NamedTuple):
    task: int
    time: float
    name: str
    text: str


def prepare(guest: Guest) -> None:
    probes = "".join(f"p:own/{name} ssd13xx_{name}\\nr:own/{name}_done ssd13xx_{name}\\n"
                     for name in _PROBED)
    guest.run(f"mount -t tracefs none {_TRACING}; cd {_TRACING}; echo 8000 >buffer_size_kb; "
              f"printf '{probes}' >kprobe_events")


@contextmanager
def traced(guest: Guest, *names: str) -> Iterator[list[Event]]:
    """The list is filled at the end of the block."""
    events: list[Event] = []
    guest.run(f"cd {_TRACING}; echo >trace; echo {' '.join(names)} >set_event")
    yield events
    guest.run(f"echo >{_TRACING}/set_event")
    events += [Event(int(task), float(time), name, text) for task, time, name, text in re.findall(
        r"-(\d+) +\[\d+\] \S+ +([\d.]+): (\w+): (.*)", guest.get(f"{_TRACING}/trace").decode())]


def instructions(events: list[Event]) -> float:
    """In convert and plan, from a trace of "own:*". The probes' own instructions count too."""
    signs = {"convert": -1, "convert_done": 1, "plan": -1, "plan_done": 1}
    return sum(signs.get(event.name, 0) * event.time for event in events) * 1e9


def allocations_while_sending(events: list[Event]) -> int:
    """From a trace of "own:*" and "kmem:*alloc*" events"""
    sending, count = set(), 0
    for event in events:
        if event.name == "write_plan":
            sending.add(event.task)
        elif event.name == "write_plan_done":
            sending.discard(event.task)
        else:
            count += "alloc" in event.name and event.task in sending
    return count


def memory(board: Board, module: Module) -> int:
    """What kmalloc() and the driver's vmalloc() still hold after a probe, beside framebuffers"""
    def vmalloc_pages() -> int:
        listing = board.guest.get("/proc/vmallocinfo").decode()
        return sum(map(int, re.findall(r"ssd13xx_(?!fbdev).* pages=(\d+)", listing)))

    board.unbind(module.sysfs)
    before, held = vmalloc_pages(), {}
    with traced(board.guest, "kmem:kmalloc", "kmem:kfree") as events:
        board.probe(module.sysfs)
    for event in events:
        fields = dict(re.findall(r"(\w+)=(\S+)", event.text))
        held[fields["ptr"]] = 0 if "trac" in fields["call_site"] else int(
            fields.get("bytes_alloc", 0))
    return sum(held.values()) + 4096 * (vmalloc_pages() - before)


def wake_ups(guest: Guest, seconds: int) -> int:
    """Timers, work items and interrupts of display and input code"""
    with traced(guest, "timer:timer_expire_entry", "timer:hrtimer_expire_entry",
                "workqueue:workqueue_execute_start", "irq:irq_handler_entry") as events:
        guest.sleep(seconds)
    assert events, "nothing at all was traced"
    return sum(bool(re.search(f"{_OURS}|-0038", event.text)) for event in events)
