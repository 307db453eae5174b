"""Times fyke beside the peers that are installed, and checks that the answers agree.

Without patterns it runs the standard workloads, or those that the operands name as globs. With -e
or -f, the operands are your own files, and the tools count the matching lines of each. It writes
results.md, results.json and results.svg, and exits 1 if fyke fails or gives another answer.
"""

import argparse
import os
import platform
import re
import resource
import sys
from pathlib import Path

import corpora
import peers
import report
import scaling
import sequencing
import workloads
from measure import measure

# Some peers would take all memory on some workloads.
MEMORY_LIMIT = 8 << 30


def parse_arguments() -> argparse.Namespace:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fyke-bench"
    parser = argparse.ArgumentParser("python3 scripts/bench", description=__doc__)
    add = parser.add_argument
    add("operands", nargs="*", metavar="WORKLOAD|FILE")
    add("-e", dest="patterns", action="append", default=[], metavar="PATTERN")
    add("-f", dest="lists", action="append", default=[], type=Path, metavar="FILE")
    for letter, meaning in [("F", "keywords"), ("i", "ignore case"), ("w", "whole words")]:
        add(f"-{letter}", dest="switches", action="append_const", const=letter, help=meaning)
    add(
        "--tally", action="store_true", help="time one pass for each -f beside its rules one by one"
    )
    add("--scaling", action="store_true", help="project what many cores would give fyke")
    add("--cores", type=int, help="give every tool only this many cores")
    add("--runs", type=int, default=5, help="timed runs of each tool; the median counts")
    add("--timeout", type=float, default=120, help="seconds for one run")
    add("--fyke", type=Path, help="the binary to measure, instead of building one")
    add("--cache", type=Path, default=cache, help="where the corpora are kept")
    add("--output", type=Path, default=peers.REPOSITORY / "target/bench", help="for the results")
    options = parser.parse_args()
    if options.runs < 1 or (options.cores is not None and options.cores < 1):
        parser.error("--runs and --cores must be at least 1")
    if options.switches and not (options.patterns or options.lists):
        parser.error("-F, -i and -w need patterns of your own, from -e or -f")
    if options.tally and (options.patterns or not options.lists):
        parser.error("--tally takes its rules from -f")
    return options


def choose_workloads(options: argparse.Namespace) -> list[workloads.Workload]:
    if not (options.patterns or options.lists):
        return workloads.standard(options.operands) or sys.exit("no workload has such a name")
    files = [Path(operand) for operand in options.operands]
    for file in [*files, *options.lists]:
        if not file.is_file():
            sys.exit(f"{file}: no such file")
    switches = "".join(options.switches or [])
    chosen = [workloads.custom(options.patterns, options.lists, switches, file) for file in files]
    if options.tally:
        chosen = [
            workloads.tally(rules, switches, file) for rules in options.lists for file in files
        ]
    return chosen or sys.exit("name the files to search")


def processor() -> str:
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return found[1] if found else platform.machine()


def main() -> int:
    options = parse_arguments()
    if sys.platform != "linux":
        sys.exit("the benchmark reads /proc and sets CPU affinity, so it needs Linux")
    chosen, home = choose_workloads(options), options.cache.resolve()
    wanted = {tool for workload in chosen for tool in workload.commands}
    versions = peers.prepare(home, options.fyke, set() if options.scaling else wanted)
    if not (options.patterns or options.lists):
        corpora.build(home)
        sequencing.build(home)
    cores = sorted(os.sched_getaffinity(0))[: options.cores]
    os.sched_setaffinity(0, cores)
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_LIMIT, MEMORY_LIMIT))

    if options.scaling:
        print(scaling.TABLE_HEAD)
        for workload in chosen:
            print(scaling.table_line(workload, home, options.runs), flush=True)
        return 0

    rows = []
    print(report.TABLE_HEAD)
    for workload in chosen:
        rows.append(measure(workload, list(versions), home, options.runs, options.timeout))
        print(report.table_line(rows[-1]), flush=True)
    print(report.table_foot(rows))

    setting: dict[str, object] = {
        "processor": processor(),
        "cores": len(cores),
        "fyke_simd": os.environ.get("FYKE_SIMD"),
        "versions": versions,
    }
    table = [report.TABLE_HEAD, *map(report.table_line, rows), report.table_foot(rows)]
    options.output.mkdir(parents=True, exist_ok=True)
    (options.output / "results.md").write_text("\n".join(table) + "\n", "utf-8")
    (options.output / "results.json").write_text(report.as_json(rows, setting), "utf-8")
    (options.output / "results.svg").write_text(report.as_svg(rows), "utf-8")
    print(f"wrote results.md, results.json and results.svg to {options.output}", file=sys.stderr)
    return int(any(row.agrees is False for row in rows))


if __name__ == "__main__":
    sys.exit(main())
