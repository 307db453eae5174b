#!/usr/bin/env python3
"""Measure the delay from writing a matching line to reading its report.

Each tool sits between two pipes, or follows a file. The tools take turns line by line, so that
they share whatever else the machine is doing, and each has gone to sleep before it is woken.
`cat` shows the cost of the pipes and of this script.
"""

from __future__ import annotations

import argparse
import os
import random
import select
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

PATTERN = "ERROR [0-9]+ in [a-z]+;"
OTHER_LINES = b"12:00:00 request served in 3 ms\n" * 3
MATCHING_LINE = b"12:00:01 ERROR 503 in gateway;\n"
WARM_UP_ROUNDS = 50
PATIENCE_SECONDS = 5


@dataclass
class Tool:
    """A running tool, and the delays measured so far in microseconds."""

    name: str
    input: int
    output: int
    delays: list[float] = field(default_factory=list)

    def probe(self) -> None:
        started = time.perf_counter_ns()
        os.write(self.input, OTHER_LINES + MATCHING_LINE)
        report = b""
        while not report.endswith(b";\n"):
            is_ready = select.select([self.output], [], [], PATIENCE_SECONDS)[0]
            piece = os.read(self.output, 4096) if is_ready else b""
            if not piece:
                sys.exit(f"{self.name} did not report the line")
            report += piece
        self.delays.append((time.perf_counter_ns() - started) / 1000)

    def percentile(self, percent: int) -> float:
        delays = sorted(self.delays[WARM_UP_ROUNDS:])
        return delays[(len(delays) - 1) * percent // 100]


def start(stack: ExitStack, name: str, pipeline: list[list[str]], log: Path | None = None) -> Tool:
    """Start a pipeline that reads `log`, or else its standard input."""
    processes: list[subprocess.Popen[bytes]] = []
    sink = stack.enter_context(log.open("ab")) if log else None
    for command in pipeline:
        stdin = processes[-1].stdout if processes else subprocess.PIPE
        process = subprocess.Popen(command, stdin=stdin, stdout=subprocess.PIPE)
        processes.append(stack.enter_context(process))
        stack.callback(process.terminate)
    source, output = sink or processes[0].stdin, processes[-1].stdout
    assert source is not None and output is not None
    return Tool(name, source.fileno(), output.fileno())


def start_tools(stack: ExitStack, fyke: str, rg: str) -> list[Tool]:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    tools = [
        start(stack, "cat", [["cat"]]),
        start(stack, "fyke", [[fyke, PATTERN]]),
        start(stack, "fyke --online", [[fyke, "--online", PATTERN]]),
    ]
    log = folder / "fyke.log"
    tools.append(
        start(stack, "fyke --tail", [[fyke, "--tail", "--from-start", PATTERN, str(log)]], log)
    )
    for name, program, flags in [("grep", "grep", ["-E"]), ("rg", rg, [])]:
        if shutil.which(program) is None:
            print(f"{program} is not installed, and is left out", file=sys.stderr)
            continue
        command, log = [program, "--line-buffered", *flags, PATTERN], folder / f"{name}.log"
        tools.append(start(stack, f"{name} --line-buffered", [command]))
        follow = ["tail", "-n+1", "-F", str(log)]
        tools.append(start(stack, f"tail -F into {name}", [follow, command], log))
    return tools


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).resolve().parents[1] / "target/release/fyke"
    parser.add_argument("--fyke", default=str(default), help="the binary to measure")
    parser.add_argument("--rg", default="rg", help="ripgrep's binary")
    parser.add_argument("--lines", type=int, default=2000, help="matching lines for each tool")
    options = parser.parse_args()
    if options.lines < 1:
        parser.error("--lines must be at least 1")
    if shutil.which(options.fyke) is None:
        parser.error(f"{options.fyke} is missing: run cargo build --release, or pass --fyke")
    order = random.Random(1)
    with ExitStack() as stack:
        tools = start_tools(stack, options.fyke, options.rg)
        for _ in range(WARM_UP_ROUNDS + options.lines):
            for tool in order.sample(tools, len(tools)):
                time.sleep(0.0003)
                tool.probe()
    print("| tool | median, µs | 99th percentile, µs | worst, µs |\n|---|--:|--:|--:|")
    for tool in tools:
        figures = " | ".join(f"{tool.percentile(percent):.0f}" for percent in (50, 99, 100))
        print(f"| {tool.name} | {figures} |")


if __name__ == "__main__":
    main()
