"""Looks for patterns on which fyke is much slower than ripgrep or grep -P.

It draws patterns of the kinds that people type, counts the matching lines of each input with all three tools, and
lists the worst ratios. The exit status is 1 if a ratio is below --least, or if fyke's count is neither peer's.
"""

import argparse
import math
import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from kinds import KINDS, Drawer


class Source:
    """An input, and what draws patterns for it."""

    def __init__(self, path: Path, seed: int) -> None:
        text = path.read_bytes()
        self.path, self.is_ascii, self.has_crlf = path, text.isascii(), b"\r\n" in text
        self.drawer = Drawer(text[: 1 << 20].decode(errors="replace"), seed)


@dataclass
class Run:
    seconds: float
    count: int | None  # None if it failed, or was cut off


@dataclass
class Row:
    kind: str
    pattern: str
    path: Path
    fyke: Run
    peers: dict[str, Run]

    @property
    def ratio(self) -> float:
        """Over the peers that have not given another count. A lower bound if they were cut off."""
        if self.fyke.count is None:
            return 0
        times = [run.seconds for run in self.peers.values() if run.count in (None, self.fyke.count)]
        return min(times, default=math.inf) / self.fyke.seconds

    @property
    def is_disputed(self) -> bool:
        """The peers differ over Unicode and invalid text, so agreeing with one is enough."""
        counts = [run.count for run in self.peers.values()]
        return None not in counts and self.fyke.count not in counts

    def __str__(self) -> str:
        runs = {"fyke": self.fyke, **self.peers}.items()
        cells = ", ".join(f"{name} {run.seconds * 1000:.0f} ms [{run.count}]" for name, run in runs)
        return f"{self.ratio:5.2f}x  {self.path.name}  {self.pattern}  ({cells})"


def run(command: list[str], locale: str, limit: float) -> Run:
    started = time.perf_counter()
    try:
        done = subprocess.run(
            command,
            check=False,
            capture_output=True,
            timeout=limit,
            env=os.environ | {"LC_ALL": locale},
        )
    except subprocess.TimeoutExpired:
        return Run(limit, None)
    if done.returncode > 1:
        return Run(math.inf, None)
    return Run(time.perf_counter() - started, int(done.stdout or 0))


def measure(kind: str, pattern: str, source: Source, options: argparse.Namespace) -> Row:
    arguments = ["-ac", "-e", pattern, str(source.path)]
    needs_unicode = not (source.is_ascii and pattern.isascii()) or "p{" in pattern.lower()
    locale = "C.UTF-8" if needs_unicode else "C"
    ours = run([options.fyke, *arguments], locale, options.timeout)
    limit = min(options.timeout, ours.seconds * options.patience)
    peers = {
        "rg": run(
            ["rg", "--no-config", "--engine=auto", *["--crlf"] * source.has_crlf, *arguments],
            locale,
            limit,
        ),
        "grep": run(["grep", "-P", *arguments], locale, limit),
    }
    return Row(kind, pattern, source.path, ours, peers)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/cliffs", description=__doc__)
    parser.add_argument(
        "inputs", nargs="+", type=Path, help="files of some 20 MB, such as prose, a log and DNA"
    )
    parser.add_argument("--fyke", default="fyke", help="the program to time")
    parser.add_argument("--count", type=int, default=1000, help="how many patterns to draw")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--kind", action="append", choices=KINDS, help="draw only these kinds")
    parser.add_argument(
        "--least", type=float, default=0.5, help="the ratio that no pattern should fall below"
    )
    parser.add_argument("--show", type=int, default=20, help="how many of the worst to list")
    parser.add_argument(
        "--patience", type=float, default=2, help="cut a peer off at so many times fyke's time"
    )
    parser.add_argument(
        "--timeout", type=float, default=5, help="cut any run off after so many seconds"
    )
    options = parser.parse_args()
    try:
        sources = [Source(path, options.seed) for path in options.inputs]
        for source in sources:
            if not source.drawer.words:
                parser.error(f"{source.path} has no words to make patterns of")
        kinds, rows = options.kind or list(KINDS), []
        for number in range(options.count):
            source = sources[number // len(kinds) % len(sources)]
            kind = kinds[number % len(kinds)]
            pattern = source.drawer.draw(kind)
            row = measure(kind, pattern, source, options)
            # A short run is easily disturbed, so a bad ratio must show twice.
            if row.ratio < options.least and row.fyke.seconds < 0.2:
                row = max(row, measure(kind, pattern, source, options), key=lambda row: row.ratio)
            rows.append(row)
    except OSError as error:
        parser.error(str(error))

    rows.sort(key=lambda row: row.ratio)
    print(*rows[: options.show], sep="\n")
    for kind in kinds:
        ratios = [row.ratio for row in rows if row.kind == kind]
        if ratios:
            short = sum(ratio < options.least for ratio in ratios)
            print(
                f"{kind}: worst {ratios[0]:.2f}x, median {statistics.median(ratios):.2f}x or more, {short} short"
            )
    disputed = [row for row in rows if row.is_disputed]
    for row in disputed:
        print("the counts differ:", row)
    short = sum(row.ratio < options.least for row in rows)
    print(
        f"{short} of {len(rows)} patterns are under {options.least}x; the counts differ on {len(disputed)}"
    )
    return int(bool(short or disputed))


if __name__ == "__main__":
    sys.exit(main())
