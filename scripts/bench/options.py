"""The command line."""

import argparse
import math
import os
import sys
from itertools import pairwise
from pathlib import Path

from tools import REPOSITORY

DESCRIPTION = """Times fyke beside the peers that are installed, and checks that the answers agree.
Without patterns it runs the workloads of a suite, or those that the operands name as globs. With
-e or -f, the operands are your own files and directories. It writes results.md, results.json and
results.svg, and exits 1 if fyke fails or its answer is disputed. docs/benchmarking.md has more."""
SWITCHES = {
    "F": "patterns are keywords",
    "P": "patterns are PCRE2 regexes",
    "i": "ignore case",
    "w": "whole words",
    "o": "print the matches, instead of counting the lines",
}


def make_parser() -> argparse.ArgumentParser:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fyke-bench"
    parser = argparse.ArgumentParser("python3 scripts/bench", description=DESCRIPTION)
    parser.add_argument("operands", nargs="*", metavar="WORKLOAD|FILE")

    add = parser.add_argument_group("what to search").add_argument
    add("-e", dest="patterns", action="append", default=[], metavar="PATTERN", help="a pattern")
    add("-f", dest="lists", action="append", default=[], type=Path, metavar="FILE", help="patterns")
    for letter, meaning in SWITCHES.items():
        add(f"-{letter}", dest="switches", action="append_const", const=letter, help=meaning)
    add(
        "--tally", action="store_true", help="time one pass for each -f beside its rules one by one"
    )
    add("--suite", type=Path, metavar="FILE", help="a TOML file of workloads, in place of ours")

    add = parser.add_argument_group("with which tools").add_argument
    add("--fyke", type=Path, help="the binary to measure, instead of building one")
    add("--peer", action="append", default=[], metavar="NAME=COMMAND", help="add a peer")
    add("--peers", action="append", default=[], type=Path, metavar="FILE", help="add those in TOML")
    add("--against", metavar="NAME,...", help="of the standard peers, run only these")

    add = parser.add_argument_group("how").add_argument
    add("--runs", type=int, default=5, help="timed runs of each tool; an interval needs 5")
    add("--timeout", type=float, default=120, help="seconds after which a run is cut off")
    add("--cores", type=int, help="give every tool only this many cores")
    add("--scaling", action="store_true", help="time fyke with one thread and with all")
    # This stood for --scaling before there was --suite.
    add("--s", dest="scaling", action="store_true", help=argparse.SUPPRESS)
    add(
        "--list", action="store_true", help="build the tools, list them and the workloads, and stop"
    )
    add("--update", action="store_true", help="keep the other rows of the last results")
    add("--cache", type=Path, default=cache, help="where the corpora are kept")
    add("--output", type=Path, default=REPOSITORY / "target/bench", help="for the results")
    return parser


def parse() -> argparse.Namespace:
    parser = make_parser()
    # argparse would take a pattern such as -?1 for a flag, so it is marked with a NUL.
    words = ["\0" + word if before == "-e" else word for before, word in pairwise(sys.argv)]
    # In Python 3.11, parse_intermixed_args overlooks a "--".
    options = (parser.parse_args if "--" in words else parser.parse_intermixed_args)(words)
    options.patterns = [pattern.removeprefix("\0") for pattern in options.patterns]
    options.switches = options.switches or []
    options.is_own = bool(options.patterns or options.lists)
    options.cache = options.cache.resolve()
    if options.against is not None:
        options.against = options.against.replace(",", " ").split()
    if options.runs < 1 or (options.cores is not None and options.cores < 1):
        parser.error("--runs and --cores must be at least 1")
    if not 0 < options.timeout < math.inf:
        parser.error("--timeout must be a number of seconds above 0")
    if options.switches and not options.is_own:
        parser.error("-F, -P, -i, -w and -o need patterns of your own, from -e or -f")
    if options.tally and (options.patterns or not options.lists):
        parser.error("--tally takes its rules from -f")
    if options.tally and "o" in options.switches:
        parser.error("--tally counts lines, so it cannot have -o")
    if options.suite and options.is_own:
        parser.error("a suite has its own patterns, so --suite cannot have -e or -f")
    if options.update and options.scaling:
        parser.error("--scaling keeps no results, so it cannot have --update")
    return options
