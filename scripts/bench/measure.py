"""Measures one workload: finds each tool's fastest way, and then times the tools in turns."""

import os
import re
import shlex
from dataclasses import dataclass, replace
from pathlib import Path

import inputs
import process
import tools
from answers import Reader
from differences import Finder
from inputs import Input
from machine import LoadMeter
from patterns import Patterns
from peers import Peer
from results import Result, Row
from ways import LeftOut, Speller, Way
from workloads import Workload

# A peer runs only once if it takes this long, and this many times as long as fyke.
SLOW_SECONDS = 3
SLOW_RATIO = 3
# Smaller input says more about start-up than about reading.
LEAST_BYTES_FOR_FLOOR = 50_000_000


@dataclass
class Setup:
    peers: dict[str, Peer]
    # By tool, why it cannot run.
    missing: dict[str, str]
    against: list[str] | None
    cache: Path
    runs: int
    timeout: float
    has_floor: bool


def reader_for(workload: Workload, source: Input) -> Reader:
    if not (question := workload.question):
        return Reader(workload.answer or "number")
    if question.tally:
        kind = "counts"
    elif "c" in question.switches:
        kind = "total" if source.is_directory else "number"
    else:
        kind = "sorted" if source.is_directory else "bytes"
    prefix = rb"[^:\n]*:" * source.is_directory + rb"\d+:" * ("n" in question.switches)
    empty_match = prefix if "o" in question.switches else None
    return Reader(workload.answer or kind, "crlf" in source.traits, empty_match)


def failure_of(run: process.Run, tool: str, timeout: float) -> str:
    if run.timed_out:
        return f"over {timeout:g} s"
    # Status 1 means no match, but a script that crashes has it too. fyke may then give a hint.
    crashed = run.status == 1 and not run.output and run.messages and "fyke: " not in run.messages
    if run.status in (0, 1) and not (crashed and tool != "fyke"):
        return ""
    message = " ".join(run.messages.split())
    message = message if len(message) <= 200 else f"{message[:100]} … {message[-100:]}"
    ending = f"exit {run.status}" if run.status >= 0 else f"signal {-run.status}"
    return f"{ending}: {message}" if message else ending


def sizes(workload: Workload, source: Input) -> dict[str, str]:
    notes = [f"{source.size:,} bytes", *source.traits]
    if source.is_directory:
        notes[0] += f" in {source.files:,} files"
    described = {source.name: ", ".join(notes)}
    words = list(workload.lists) + shlex.split(workload.commands.get("fyke", ""))
    for word in words:
        if word not in described and os.path.isfile(path := workload.folder / word):
            described[word] = f"{path.stat().st_size:,} bytes, SHA-256 {tools.digest(path)}"
    return described


class Contest:
    def __init__(self, workload: Workload, setup: Setup) -> None:
        self.workload, self.setup = workload, setup
        self.source = inputs.inspect(workload.input, workload.folder)
        self.reader = reader_for(workload, self.source)
        self.speller = None
        if question := workload.question:
            patterns = Patterns(question, workload.folder, setup.cache)
            self.speller = Speller(question, self.source, patterns)

    def our_way(self) -> Way:
        if self.speller and "fyke" not in self.workload.commands:
            return self.speller.as_typed(self.setup.peers["fyke"])
        return Way(self.workload.commands["fyke"])

    def ladders(self, tool: str) -> list[list[Way]]:
        if reason := self.workload.left_out.get(tool) or self.setup.missing.get(tool):
            raise LeftOut(reason)
        if tool in self.workload.commands:
            return [[Way(self.workload.commands[tool])]]
        if not (self.speller and tool in self.setup.peers):
            raise LeftOut("the workload has no command for it")
        return self.speller.ladders(self.setup.peers[tool])

    def run(self, result: Result, timeout: float, sample_memory: bool = False) -> Result:
        run = process.run(result.command, self.workload.folder, timeout, sample_memory)
        result.failure = failure_of(run, result.tool, timeout)
        result.cut_off = timeout if run.timed_out else None
        result.peak_bytes = max(result.peak_bytes, run.peak_bytes)
        if not result.failure:
            answer = self.reader.answer(run.output)
            result.failure = "" if result.answer in (None, answer) else "answer varies"
            result.answer = answer
            result.times.append(run.seconds)
            result.cpu_times.append(run.cpu_seconds)
            result.compile_times += map(
                float, re.findall(r"compile seconds: ([0-9.]+)", run.messages)
            )
        return result

    def try_ways(self, tool: str, ours: Result) -> tuple[Way, Result]:
        """The fastest way that gives fyke's answer, or else what the most faithful one gave."""
        tried: list[Result] = []
        # Where each engine's ways ended.
        ends: list[tuple[Way, Result]] = []
        best, limit = None, self.setup.timeout
        for ladder in self.ladders(tool):
            for way in ladder:
                result = self.run(Result(tool, way.command), limit, sample_memory=True)
                tried.append(result)
                agrees = not (result.failure or ours.failure) and result.answer == ours.answer
                # The ways after this one are slower.
                if agrees or result.cut_off:
                    break
            ends.append((way, result))
            if agrees and (not best or result.times[0] < limit):
                best, limit = ends[-1], result.times[0]
        finished = [(way, it) for way, it in ends if not (way.shortcut or it.failure)]
        cut_off = [(way, it) for way, it in ends if it.cut_off]
        is_only_way = len(tried) == 1 and not ends[0][0].shortcut
        if not (best or finished or cut_off or is_only_way):
            reasons = [
                it.failure or f"it can be asked only {way.shortcut}, which gives another answer"
                for way, it in ends
            ]
            raise LeftOut(". Or: ".join(dict.fromkeys(reasons)))
        way, result = best or (finished or cut_off or ends)[0]
        for other in tried:
            if other is not result:
                was_slower = best and (other.cut_off or other.answer == ours.answer)
                outcome = other.failure or f"says {other.answer}"
                result.rejected[other.command] = "slower" if was_slower else outcome
        return way, result

    def first_round(self) -> Row:
        """Checks the answers and samples memory, which takes CPU time."""
        our_way, timeout = self.our_way(), self.setup.timeout
        ours = self.run(Result("fyke", our_way.command), timeout, sample_memory=True)
        row = Row(self.workload.name, ours, [], folder=str(self.workload.folder))
        row.inputs = sizes(self.workload, self.source)
        for tool in self.workload.tools(self.setup.peers, self.setup.against):
            try:
                way, result = self.try_ways(tool, ours)
            except LeftOut as reason:
                row.left_out[tool] = str(reason)
                continue
            row.peers.append(result)
            if not (ours.failure or result.failure or result.answer == ours.answer):
                ways = {"fyke": our_way, tool: way}
                finder = Finder(self.source, self.reader, self.workload.folder, timeout, ways)
                result.difference = finder.first()
        return row

    def time(self, results: list[Result]) -> None:
        """Each round starts with another tool, so that drift in the machine's speed hits all alike."""
        for result in results:
            result.times, result.cpu_times, result.compile_times = [], [], []
        for turn in range((self.workload.runs or self.setup.runs) if results else 0):
            first = turn % len(results)
            for result in results[first:] + results[:first]:
                if not result.failure:
                    self.run(result, self.setup.timeout)


def measure(workload: Workload, setup: Setup) -> Row:
    contest = Contest(workload, setup)
    source = contest.source
    inputs.warm(source)
    meter = LoadMeter()
    row = contest.first_round()
    slow = max(SLOW_SECONDS, SLOW_RATIO * (row.ours.seconds or 0))
    timed = [it for it in row.results if row.counts(it) and (it.seconds or 0) <= slow]
    if setup.has_floor and not source.is_directory and source.size > LEAST_BYTES_FOR_FLOOR:
        row.floor = Result("floor", shlex.join(["floor", source.name]))
        timed.append(row.floor)
    # A slow peer may have taken long enough for the input to leave the page cache.
    inputs.warm(source)
    contest.time(timed)
    return replace(row, busy_share=meter.busy_share())
