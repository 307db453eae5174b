"""Projects what many cores would give, from the work that only one thread at a time can do."""

import re
import statistics
import subprocess
import tempfile
from pathlib import Path

from measure import Result, run
from workloads import Workload

CORES = 64
TIMEOUT = 600
TABLE_HEAD = (
    f"| Workload | Reading | Ordering and writing | Projected gain | MB with `-j{CORES}` |\n"
)
TABLE_HEAD += "|---|--:|--:|--:|--:|"


def stated_seconds(command: str, flags: str, home: Path) -> dict[str, float]:
    """The times that --stats prints."""
    with tempfile.TemporaryFile() as out:
        ended = subprocess.run(
            command.replace("fyke ", f"fyke --stats {flags} ", 1),
            shell=True,
            cwd=home,
            stdout=out,
            stderr=subprocess.PIPE,
            text=True,
            check=False,
        )
    return {name: float(it) for name, it in re.findall(r"(.*): ([0-9.]+) s\n", ended.stderr)}


def table_line(workload: Workload, home: Path, runs: int) -> str:
    """The serial times are those with many threads, and the work that with this machine's own."""
    command, many = workload.commands["fyke"], f"-j{CORES}"
    crowded = Result("fyke", command.replace("fyke ", f"fyke {many} ", 1))
    run(crowded, workload.answer, home, TIMEOUT, sample_memory=True)
    work = statistics.median(
        stated_seconds(command, "", home)["search CPU time"] for _ in range(runs)
    )
    times = [stated_seconds(command, many, home) for _ in range(runs)]
    reading, writing = (
        statistics.median(it[f"serial {stage}"] for it in times) / work
        for stage in ["reading", "ordering and writing"]
    )
    # One thread may read while another writes, so only the larger share is a limit.
    gain = 1 / max(reading, writing, 1 / CORES)
    cells = f"{reading:.1%} | {writing:.1%} | {gain:.0f}x | {crowded.peak_bytes / 1e6:.0f}"
    return f"| {workload.name} | {cells} |"
