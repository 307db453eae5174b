"""Times fyke beside its peers. docs/benchmarking.md is the manual."""

import os
import shlex
import shutil
import signal
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

import corpora
import machine
import options as command_line
import peers
import process
import report
import scaling
import sequencing
import store
import tables
import tools
import workloads
from machine import Invocation
from measure import LEAST_BYTES_FOR_FLOOR, Setup, measure
from peers import Peer
from results import Row
from tables import UserError
from tools import Tool
from workloads import Workload


def is_standard(options: Namespace) -> bool:
    return (
        not options.is_own and (options.suite or workloads.STANDARD).resolve() == workloads.STANDARD
    )


def load_workloads(options: Namespace, known: dict[str, Peer]) -> list[Workload]:
    if options.is_own:
        if not (files := [Path(operand) for operand in options.operands]):
            raise UserError("name the files to search")
        return workloads.own(
            options.switches, options.patterns, options.lists, files, options.tally
        )
    if is_standard(options):
        return workloads.load(workloads.STANDARD, options.cache, known)
    return workloads.load(options.suite, options.suite.absolute().parent, known)


def find_tools(
    options: Namespace, chosen: list[Workload], known: dict[str, Peer]
) -> tuple[dict[str, Tool], dict[str, str]]:
    """The tools that are there, and for the others the reason."""
    names = (
        [] if options.scaling else [n for it in chosen for n in it.tools(known, options.against)]
    )
    found, missing = {}, {}
    for name in dict.fromkeys(["fyke", *names]):
        # A workload may have a command for a tool that nothing describes.
        if name not in known and not shutil.which(name):
            continue
        peer = known.get(name) or Peer(name, shlex.quote(name))
        if isinstance(tool := tools.find(peer, options.cache), Tool):
            found[name] = tool
        elif peer.is_users and not peer.install:
            raise UserError(f"the peer {name}: {tool}")
        else:
            missing[name] = tool
            print(f"{name} is left out: {tool}", file=sys.stderr)
    return found, missing


def print_list(chosen: list[Workload], setup: Setup, found: dict[str, Tool]) -> None:
    for name, tool in found.items():
        print(f"{name} {tool.version} ({tool.path})")
    print()
    for workload in chosen:
        names = workload.tools(setup.peers, setup.against)
        absent = {*setup.missing, *workload.left_out}
        print(f"{workload.name}: {', '.join(it for it in names if it not in absent) or 'no peer'}")


def print_scaling(chosen: list[Workload], setup: Setup, call: Invocation) -> int:
    rows = []
    print(scaling.TABLE_HEAD)
    for workload in chosen:
        rows.append(scaling.measure(workload, setup, call.cores))
        print(scaling.table_line(rows[-1], call.cores), flush=True)
    print(scaling.table_foot(rows, call.cores), report.setting(call, "Setting"), sep="\n\n")
    return int(any(row.failure for row in rows))


def compare(
    chosen: list[Workload],
    setup: Setup,
    kept: list[Row],
    calls: list[Invocation],
    order: list[str],
    output: Path,
) -> int:
    """Measures the chosen workloads, and writes their rows with those that are kept."""
    if len({(call.processor, call.cores, call.fyke_simd) for call in calls}) > 1:
        raise UserError("--update: the last results are of another processor, --cores or FYKE_SIMD")
    rows = [row for row in kept if row.name not in {workload.name for workload in chosen}]
    store.save_unfinished(output, rows, calls)
    print(report.TABLE_HEAD)
    for workload in chosen:
        rows.append(measure(workload, setup))
        rows[-1].invocation = len(calls) - 1
        print(report.table_line(rows[-1]), flush=True)
        store.save_unfinished(output, rows, calls)
    rows.sort(key=lambda row: order.index(row.name))
    print(report.table_foot(rows))
    store.save(output, rows, calls)
    print(f"wrote results.md, results.json and results.svg to {output}", file=sys.stderr)
    return int(any(row.agrees is False for row in rows))


def run(options: Namespace, links: Path) -> int:
    if sys.platform != "linux":
        raise UserError("the benchmark reads /proc and sets CPU affinity, so it needs Linux")
    kept, calls = store.load(options.output) if options.update else ([], [])
    if not (options.update or options.scaling or options.list):
        store.clear(options.output)
    known = peers.load(options.peers, options.peer, options.cache)
    suite = load_workloads(options, known)
    names = [*known, *(tool for workload in suite for tool in workload.commands)]
    for name in options.against or []:
        if name not in names:
            raise UserError(f"--against: unknown peer {name}; {tables.suggestion(name, known)}")
    chosen = suite if options.is_own else workloads.choose(suite, options.operands)
    if not chosen:
        raise UserError("no workload has such a name")
    if options.update and not options.operands:
        chosen = [it for it in chosen if it.name not in {row.name for row in kept}]

    tools.set_path(options.fyke, links, options.cache)
    if chosen and is_standard(options):
        corpora.build(options.cache)
        sequencing.build(options.cache)
    for workload in chosen:
        workload.check_files()
    found, missing = find_tools(options, chosen, known)
    sizes = [(it.folder / it.input).stat().st_size for it in chosen]
    has_floor = max(sizes, default=0) > LEAST_BYTES_FOR_FLOOR and tools.build_floor(options.cache)
    setup = Setup(
        known, missing, options.against, options.cache, options.runs, options.timeout, has_floor
    )
    if options.list:
        print_list(chosen, setup, found)
        return 0

    machine.confine(options.cores)
    process.adopt_orphans()
    call = machine.describe(shlex.join(["python3", *sys.argv]), options.timeout, found)
    if options.scaling:
        return print_scaling(chosen, setup, call)
    old, new = [row.name for row in kept], [workload.name for workload in suite]
    order = old + new if options.is_own else new + old
    return compare(chosen, setup, kept, [*calls, call] if chosen else calls, order, options.output)


def main() -> int | str:
    # Patterns are UTF-8 whatever the locale, and Python encodes arguments by the locale.
    if sys.getfilesystemencoding() != "utf-8":
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    options = command_line.parse()
    # Tools run in sessions of their own, so only an exception here stops them.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with tempfile.TemporaryDirectory() as links:
            return run(options, Path(links))
    except (UserError, OSError) as error:
        return str(error)
    except KeyboardInterrupt:
        if (options.output / store.UNFINISHED).exists():
            print("\nstopped; --update keeps the rows that were finished", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main())
