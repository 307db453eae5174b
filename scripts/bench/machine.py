"""Describes the machine, and measures how much of it goes to other work."""

import os
import platform
import re
import resource
import time
from dataclasses import dataclass
from pathlib import Path

from tools import Tool

# Some peers would take all memory on some workloads.
MEMORY_LIMIT = 8 << 30
# The kernel counts in hundredths of a second, so a shorter span says little.
SHORTEST_SPAN = 0.3


@dataclass
class Invocation:
    """One call of the script, with all that its rows have in common."""

    command: str
    folder: str
    date: str
    processor: str
    cores: int
    memory_bytes: int
    system: str
    fyke_simd: str | None
    timeout: float
    tools: dict[str, Tool]


def processor() -> str:
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return found[1] if found else platform.machine()


def describe(command: str, timeout: float, tools: dict[str, Tool]) -> Invocation:
    return Invocation(
        command,
        str(Path.cwd()),
        time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime()),
        processor(),
        len(os.sched_getaffinity(0)),
        os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"),
        platform.platform(),
        os.environ.get("FYKE_SIMD"),
        timeout,
        tools,
    )


def confine(cores: int | None) -> None:
    """Limits this process, and so every tool."""
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
    hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
    limit = MEMORY_LIMIT if hard == resource.RLIM_INFINITY else min(hard, MEMORY_LIMIT)
    resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))


def working_seconds(stat: str, cores: set[int]) -> float:
    """The time that /proc/stat gives these cores for work, with what a hypervisor took."""
    ticks = 0
    for core, line in re.findall(r"(?m)^cpu(\d+) (.*)", stat):
        if int(core) in cores:
            user, nice, system, _idle, _iowait, *others = map(int, line.split()[:8])
            ticks += user + nice + system + sum(others)
    return ticks / os.sysconf("SC_CLK_TCK")


def others_seconds() -> float:
    """A clock that runs while our cores work for anything but this script and its children."""
    working = working_seconds(Path("/proc/stat").read_text(), os.sched_getaffinity(0))
    return working - sum(os.times()[:4])


class LoadMeter:
    def __init__(self) -> None:
        self.started, self.others = time.monotonic(), others_seconds()

    def busy_share(self) -> float:
        time.sleep(max(0, self.started + SHORTEST_SPAN - time.monotonic()))
        available = (time.monotonic() - self.started) * len(os.sched_getaffinity(0))
        return min(1, max(0, (others_seconds() - self.others) / available))
