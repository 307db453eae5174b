"""Measures what all cores give fyke over one thread, and the serial share that follows."""

import re
import statistics
from dataclasses import dataclass

import inputs
import process
import ratios
import report
from machine import LoadMeter
from measure import Contest, Setup, failure_of
from ratios import Ratio
from results import BUSY_SHARE
from workloads import Workload

TABLE_HEAD = (
    "| Workload | Reading | Ordering and writing | Gain | Interval | Serial share | Interval "
    "| 1 thread, ms | All threads, ms |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|"
)
STAGES = ["serial reading", "serial ordering and writing"]


@dataclass
class Scaling:
    name: str
    failure: str = ""
    gain: Ratio | None = None
    # Of the search's CPU time, for each of STAGES.
    shares: tuple[float | None, ...] = ()
    seconds: tuple[float, ...] = ()
    was_busy: bool = False


def serial_share(gain: float, cores: int) -> float:
    """Karp and Flatt's metric: the share that Amdahl's law needs to give this gain."""
    return min(1, max(0, (1 / gain - 1 / cores) / (1 - 1 / cores)))


def stage_share(runs: list[process.Run], stage: str) -> float | None:
    stats = [dict(re.findall(r"(?m)^(.*): ([0-9.]+) s$", run.messages)) for run in runs]
    pairs = [(float(it[stage]), float(it["search CPU time"])) for it in stats if stage in it]
    shares = [part / whole for part, whole in pairs if whole]
    return statistics.median(shares) if shares else None


def measure(workload: Workload, setup: Setup, cores: int) -> Scaling:
    contest = Contest(workload, setup)
    command, program = contest.our_way().command, re.compile(r"(?<![^\s|])fyke(?= )")
    if not program.search(command):
        return Scaling(workload.name, "the command does not call fyke by that name")
    commands = [program.sub(f"fyke --stats -j{it}", command, 1) for it in (1, cores)]
    inputs.warm(contest.source)
    meter, answers = LoadMeter(), set()
    runs: list[list[process.Run]] = [[], []]
    for turn in range(1 + (workload.runs or setup.runs)):
        for side in (turn % 2, 1 - turn % 2):
            run = process.run(commands[side], workload.folder, setup.timeout)
            if failure := failure_of(run, "fyke", setup.timeout):
                return Scaling(workload.name, failure)
            answers.add(contest.reader.answer(run.output))
            run.output = b""
            runs[side] += [run] if turn else []
    if len(answers) > 1:
        return Scaling(workload.name, "answer varies")
    one, many = ([run.seconds for run in side] for side in runs)
    shares = tuple(stage_share(runs[1], stage) for stage in STAGES)
    seconds = (statistics.median(one), statistics.median(many))
    was_busy = meter.busy_share() > BUSY_SHARE
    return Scaling(workload.name, "", ratios.of(one, many), shares, seconds, was_busy)


def table_line(row: Scaling, cores: int) -> str:
    if not row.gain:
        return report.table_row([row.name, "", "", row.failure, "", "", "", "", ""])
    cells = [row.name, *("" if it is None else f"{it:.1%}" for it in row.shares)]
    cells += [report.times(row.gain.value), report.interval(row.gain)]
    # One core shows nothing about the serial share.
    gains = [row.gain.value, *reversed(row.gain.interval or ())] if cores > 1 else []
    serial = [f"{serial_share(gain, cores):.0%}" for gain in gains]
    cells += ["".join(serial[:1]), "–".join(serial[1:])]
    return report.table_row([*cells, *map(report.milliseconds, row.seconds)])


def table_foot(rows: list[Scaling], cores: int) -> str:
    gains = {row.name: row.gain.value for row in rows if row.gain}
    if cores < 2 or not gains:
        return "\nA serial share needs a finished run on at least two cores."
    median, worst = statistics.median(gains.values()), min(gains, key=gains.__getitem__)
    foot = (
        f"\nOn {cores} cores the median gain is {median:.2f}x, a serial share of "
        f"{serial_share(median, cores):.0%}. The worst is {gains[worst]:.2f}x, a share of "
        f"{serial_share(gains[worst], cores):.0%} ({worst})."
    )
    if busy := [row.name for row in rows if row.was_busy]:
        foot += f"\n\n**Warning: the machine was busy** during {', '.join(busy)}."
    return foot
