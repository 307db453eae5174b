"""Times whole processes, samples their memory, and checks that their answers agree."""

import hashlib
import os
import re
import shlex
import shutil
import signal
import statistics
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path

from workloads import Workload

# A tool that is slower than this runs only once.
SLOW_SECONDS = 3
# Smaller input says more about start-up than about reading.
LEAST_BYTES_FOR_FLOOR = 50_000_000


@dataclass
class Result:
    tool: str
    command: str
    times: list[float] = field(default_factory=list)
    compile_times: list[float] = field(default_factory=list)
    peak_bytes: int = 0
    answer: int | str | None = None
    failure: str = ""

    @property
    def seconds(self) -> float | None:
        return statistics.median(self.times) if self.times and not self.failure else None

    @property
    def scan_seconds(self) -> float | None:
        """The time without compiling, for a tool that reports it."""
        scans = [total - part for total, part in zip(self.times, self.compile_times)]
        return statistics.median(scans) if scans and not self.failure else None


@dataclass
class Row:
    name: str
    ours: Result
    peers: list[Result]
    floor: Result | None

    @property
    def finished_peers(self) -> list[Result]:
        return [peer for peer in self.peers if peer.seconds is not None]

    @property
    def agrees(self) -> bool | None:
        """Whether fyke gave the first peer's answer. Without that, others can only confirm it."""
        if self.ours.seconds is None:
            return False
        if self.peers and self.peers[0].seconds is not None:
            return self.ours.answer == self.peers[0].answer
        return any(peer.answer == self.ours.answer for peer in self.finished_peers) or None

    @property
    def speedup(self) -> float | None:
        """The time of the fastest peer that gave fyke's answer, over fyke's."""
        times = [p.seconds for p in self.peers if p.seconds and p.answer == self.ours.answer]
        return min(times) / self.ours.seconds if self.agrees and self.ours.seconds else None


def private_bytes(process: int) -> int:
    """The anonymous resident memory of a process and its descendants. Mapped files do not count."""
    try:
        status = Path(f"/proc/{process}/status").read_text()
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    except OSError:
        return 0
    own = re.search(r"RssAnon:\s+(\d+)", status)
    return (int(own[1]) * 1024 if own else 0) + sum(private_bytes(int(c)) for c in children)


def summarize(output: bytes, kind: str) -> int | str:
    if kind == "bytes":
        return hashlib.sha256(output).hexdigest()[:8]
    if kind == "counts":
        counts = b" ".join(line.split(b"\t")[0] for line in output.splitlines())
        return hashlib.sha256(counts).hexdigest()[:8]
    if kind == "words":
        return hashlib.sha256(
            repr(sorted(map(bytes.split, output.splitlines()))).encode()
        ).hexdigest()[:8]
    if kind == "lines":
        return output.count(b"\n")
    # ripgrep prints no count where it is zero.
    return int(output) if output.strip().isdigit() else output[:20].decode(errors="replace") or 0


def run(result: Result, kind: str, home: Path, timeout: float, sample_memory: bool) -> None:
    """Sampling takes CPU time, so such a run is timed only if it is slow anyway."""
    words = shlex.split(result.command)
    argv = ["bash", "-o", "pipefail", "-c", result.command] if "|" in words else words
    environment = {**os.environ, "LC_ALL": "C"}
    # Output goes to a file: greps stop at the first match when they see /dev/null.
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        started = time.perf_counter()
        child = subprocess.Popen(
            argv,
            cwd=home,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=errors,
            start_new_session=True,
        )
        alarm = threading.Timer(timeout, os.killpg, [child.pid, signal.SIGKILL])
        alarm.start()
        try:
            while sample_memory and child.poll() is None:
                result.peak_bytes = max(result.peak_bytes, private_bytes(child.pid))
                time.sleep(min((time.perf_counter() - started) / 50, 0.02))
            status = child.wait()
        except KeyboardInterrupt:
            os.killpg(child.pid, signal.SIGKILL)
            raise
        finally:
            alarm.cancel()
        seconds = time.perf_counter() - started
        out.seek(0)
        errors.seek(0)
        answer, messages = summarize(out.read(), kind), errors.read()
    if status not in (0, 1):
        result.failure = f"over {timeout:g} s" if seconds >= timeout else f"exit {status}"
    elif result.answer not in (None, answer):
        result.failure = "answer varies"
    result.answer = answer
    if not sample_memory or seconds > SLOW_SECONDS:
        result.times.append(seconds)
        result.compile_times += map(float, re.findall(rb"compile seconds: ([0-9.]+)", messages))


def measure(workload: Workload, tools: list[str], home: Path, runs: int, timeout: float) -> Row:
    """The tools take turns, so that drift in the machine's speed hits all alike."""
    ours, *peers = [Result(tool, line) for tool, line in workload.commands.items() if tool in tools]
    path = home / workload.input
    has_floor = shutil.which("floor") and path.stat().st_size > LEAST_BYTES_FOR_FLOOR
    floor = Result("floor", shlex.join(["floor", workload.input])) if has_floor else None
    for turn in range(1 + (workload.runs or runs)):
        # A slow peer may take long enough for the input to leave the page cache.
        warm = ["find", str(path), "-type", "f", "-exec", "cat", "{}", "+"]
        if turn < 2:
            subprocess.run(warm, stdout=subprocess.DEVNULL, check=True)
        for result in [ours, *peers, *([floor] if floor else [])]:
            if not result.failure and (result.seconds or 0) <= SLOW_SECONDS:
                run(result, workload.answer, home, timeout, sample_memory=turn == 0)
    return Row(workload.name, ours, peers, floor)
