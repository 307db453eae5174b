"""Search the files of a shared file system with fyke, on a Spark cluster.

The driver compiles the patterns once and cuts the files into byte ranges. Each task runs one
fyke process and has no other effect, so Spark can retry it freely. Run this file with
spark-submit, or import it and use `Search` to get a DataFrame.
"""

from __future__ import annotations

import argparse
import atexit
import base64
import json
import os
import re
import shutil
import stat
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from pyspark import AccumulatorParam, SparkFiles
from pyspark.core.rdd import RDD
from pyspark.sql import DataFrame, SparkSession

T = TypeVar("T")

DEFAULT_TASK_BYTES = 1 << 30
# Keeps a task's command line far below the system's limit.
MOST_FILES_IN_A_TASK = 256
# More than anyone reads, and little for the driver to hold.
MOST_WARNINGS = 1000

SCHEMA = (
    "path string, offset long, line string, line_bytes binary, "
    "matches array<struct<name: string, start: long, end: long>>"
)


class FykeError(RuntimeError):
    """fyke failed; the message holds what it said."""


@dataclass(frozen=True)
class Task:
    """The work of one fyke process: some whole files, or a range of one."""

    paths: tuple[str, ...]
    byte_range: tuple[int, int] | None = None

    def arguments(self) -> list[str]:
        """The end of fyke's command line."""
        if self.byte_range is None:
            return ["--", *self.paths]
        start, end = self.byte_range
        return [f"--byte-range={start}:{end}", "--", *self.paths]

    def check_size(self) -> None:
        """A range past the end of a file is empty to fyke, though the file once had lines there."""
        if self.byte_range is not None and os.stat(self.paths[0]).st_size < self.byte_range[1]:
            raise FykeError(f"{self.paths[0]}: the file shrank after it was cut into ranges")


class WarningSet(AccumulatorParam[set[str]]):
    """Gathers what fyke said on the executors. A retried task adds nothing new to a set."""

    def zero(self, value: set[str]) -> set[str]:
        return set()

    def addInPlace(self, value1: set[str], value2: set[str]) -> set[str]:
        return set(sorted(value1 | value2)[:MOST_WARNINGS])


def run_fyke(
    command: Sequence[str], warn: Callable[[str], object] = lambda said: sys.stderr.write(said)
) -> Iterator[bytes]:
    """Yield the lines that fyke prints, then raise if it failed, or pass on its warnings."""
    # A file, since a pipe that nobody reads could fill up and block the process.
    with tempfile.TemporaryFile() as stderr:
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=stderr
        ) as process:
            assert process.stdout is not None
            try:
                yield from process.stdout
            except GeneratorExit:
                process.kill()
                raise
        stderr.seek(0)
        said = stderr.read().decode(errors="replace")
    # Status 1 only means that nothing matched.
    if process.returncode not in (0, 1):
        raise FykeError(f"{said}fyke ended with status {process.returncode}")
    if said:
        warn(said)


def has_smart_case(flags: Sequence[str]) -> bool:
    """Whether -S is the last of the flags about case, which override each other."""
    is_smart, words = False, iter(flags)
    for word in words:
        # Short flags may be joined, and -e or -f takes the rest of the word, or else the next.
        if short := re.fullmatch(r"-([^-ef]*)([ef].*)?", word, re.DOTALL):
            cases = re.findall("[iS]", short[1])
            is_smart = cases[-1] == "S" if cases else is_smart
            takes_next = short[2] in ("e", "f")
        else:
            if word.startswith(("--sm", "--ig", "--no-ig")):
                is_smart = word.startswith("--sm")
            takes_next = word in ("--regexp", "--file", "--rules")
        if takes_next:
            next(words, None)
    return is_smart


def absolute(path: str | os.PathLike[str]) -> str:
    """Like `abspath`, which would drop `link/..` though the link leads elsewhere."""
    tidy = os.path.abspath(path)
    return tidy if os.path.realpath(tidy) == os.path.realpath(path) else os.path.realpath(path)


def find_files(paths: Iterable[str | os.PathLike[str]]) -> Iterator[tuple[str, int]]:
    """Yield each file's absolute path and size, walking directories as `fyke -r` does."""
    # A stack, since a tree can be deeper than Python lets calls nest.
    waiting = [absolute(path) for path in paths][::-1]
    while waiting:
        path = waiting.pop()
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            entries = sorted(os.scandir(path), key=lambda entry: os.fsencode(entry.name))
            waiting.extend(
                entry.path
                for entry in reversed(entries)
                if entry.is_file(follow_symlinks=False) or entry.is_dir(follow_symlinks=False)
            )
        elif stat.S_ISREG(status.st_mode):
            yield path, status.st_size
        else:
            raise OSError(f"{path}: executors can only read regular files")


def plan_tasks(
    files: Iterable[tuple[str, int]], task_bytes: int, can_cut: Callable[[str], bool]
) -> Iterator[Task]:
    """Cut large files into ranges, and gather small ones."""
    batch: list[str] = []
    batch_bytes = 0
    for path, size in files:
        if batch and (batch_bytes + size > task_bytes or len(batch) == MOST_FILES_IN_A_TASK):
            yield Task(tuple(batch))
            batch, batch_bytes = [], 0
        if size > task_bytes and can_cut(path):
            count = -(-size // task_bytes)
            for index in range(count):
                yield Task((path,), (size * index // count, size * (index + 1) // count))
        else:
            batch.append(path)
            batch_bytes += size
    if batch:
        yield Task(tuple(batch))


def data_bytes(data: dict[str, str]) -> bytes:
    """The bytes of one of the `text` or `bytes` objects in fyke's JSON."""
    return data["text"].encode() if "text" in data else base64.b64decode(data["bytes"])


def match_rows(lines: Iterable[bytes], crlf: bool = True) -> Iterator[tuple[Any, ...]]:
    """Turn fyke's JSON into rows of SCHEMA. Without `crlf`, as under -U, a CR is text."""
    for message in map(json.loads, lines):
        if message["type"] != "match":
            continue
        data = message["data"]
        line = data_bytes(data["lines"])
        line = line[:-2] if crlf and line.endswith(b"\r\n") else line.removesuffix(b"\n")
        yield (
            data_bytes(data["path"]).decode(errors="replace"),
            data["absolute_offset"],
            line.decode(errors="replace"),
            None if "text" in data["lines"] else line,
            [(match["name"], match["start"], match["end"]) for match in data["submatches"]],
        )


def tally_rows(lines: Iterable[bytes]) -> Iterator[tuple[tuple[int, str], int]]:
    """Key each count by its place too, since two patterns may share a name."""
    for index, line in enumerate(lines):
        count, name = line.removesuffix(b"\n").split(b"\t", 1)
        yield (index, name.decode(errors="replace")), int(count)


def task_threads(cpus: str | None) -> int:
    """The whole cores in `spark.task.cpus`, which may be a fraction, and at least one."""
    return max(1, int(float(cpus or 1)))


class Search:
    """A compiled pattern set, shipped to the executors together with the fyke binary."""

    def __init__(
        self,
        spark: SparkSession,
        compile_flags: Sequence[str],
        search_flags: Sequence[str] = (),
        fyke: str = "fyke",
        task_bytes: int = DEFAULT_TASK_BYTES,
    ) -> None:
        """`compile_flags` go to `fyke --save`, and `search_flags` to each `fyke --load`."""
        binary = shutil.which(fyke)
        if binary is None:
            raise FykeError(f"{fyke}: no such program; install fyke, or give its path")
        # Executors fetch the files when they first need them, and by their base names.
        staging = Path(tempfile.mkdtemp(prefix="fyke-"))
        atexit.register(shutil.rmtree, staging, ignore_errors=True)
        self._binary = staging / f"fyke-{uuid.uuid4().hex}"
        self._matcher = self._binary.with_suffix(".matcher")
        shutil.copy(binary, self._binary)
        list(run_fyke([binary, *compile_flags, f"--save={self._matcher}"]))
        self._spark = spark
        self._task_bytes = task_bytes
        self._warnings = spark.sparkContext.accumulator(set[str](), WarningSet())
        self._crlf = {"-U", "--binary"}.isdisjoint([*compile_flags, *search_flags])
        threads = task_threads(spark.conf.get("spark.task.cpus", "1"))
        self._search_flags = [*search_flags, "--text", f"--threads={threads}"]
        # A saved matcher has settled its own case, which says nothing about a condition's.
        has_conditions = any(flag.split("=")[0] in ("--and", "--not") for flag in search_flags)
        if has_conditions and has_smart_case(compile_flags):
            self._search_flags.append("--smart-case")
        spark.sparkContext.addFile(str(self._binary))
        spark.sparkContext.addFile(str(self._matcher))
        if __name__ != "__main__":
            spark.sparkContext.addPyFile(__file__)

    def matches(self, paths: Iterable[str]) -> DataFrame:
        """One row for each selected line."""
        rows = self._run(paths, ["--json"], partial(match_rows, crlf=self._crlf))
        return self._spark.createDataFrame(rows, SCHEMA)

    def count(self, paths: Iterable[str]) -> int:
        """The number of selected lines in all files."""
        counts = self._run(paths, ["--count", "--no-filename"], lambda lines: map(int, lines))
        return counts.sum()

    def tally(self, paths: Iterable[str]) -> list[tuple[str, int]]:
        """Each pattern's name and the lines that it matches, in the order given."""
        totals = self._run(paths, ["--tally"], tally_rows).reduceByKeyLocally(int.__add__)
        return [(name, count) for (_, name), count in sorted(totals.items())]

    def warnings(self) -> list[str]:
        """The warnings and hints that fyke has given on the executors so far."""
        return sorted(self._warnings.value)

    def _try_locally(self, flags: Sequence[str], task: Task) -> None:
        load = [str(self._binary), f"--load={self._matcher}"]
        # The tasks will give the same warnings.
        list(run_fyke([*load, *self._search_flags, *flags, *task.arguments()], lambda _: None))

    def _can_cut(self, path: str) -> bool:
        """fyke itself knows which files it must decode from the start, and refuses them a range."""
        try:
            self._try_locally(["--count"], Task((path,), (0, 0)))
        except FykeError:
            # Any other fault will show again in the file's task.
            return False
        return True

    def _run(
        self,
        paths: Iterable[str],
        flags: Sequence[str],
        parse: Callable[[Iterator[bytes]], Iterable[T]],
    ) -> RDD[T]:
        nothing = Task((os.devnull,))
        # Flags that do not go together should fail here, and not in every task.
        self._try_locally(flags, nothing)
        tasks = list(plan_tasks(find_files(paths), self._task_bytes, self._can_cut)) or [nothing]
        # The closure is sent to the executors, and so must not hold `self`.
        binary, matcher, warnings = self._binary.name, self._matcher.name, self._warnings
        all_flags = [*self._search_flags, *flags]

        def run_task(task: Task) -> Iterable[T]:
            load = [SparkFiles.get(binary), f"--load={SparkFiles.get(matcher)}"]
            command = [*load, *all_flags, *task.arguments()]
            yield from parse(run_fyke(command, lambda said: warnings.add(set(said.splitlines()))))
            task.check_size()

        return self._spark.sparkContext.parallelize(tasks, len(tasks)).flatMap(run_task)


# fyke's flags that the job passes on: their names, their value's name, and the steps they go to.
COMPILE, SEARCH = ("compile_flags",), ("search_flags",)
FORWARDED: list[tuple[str, str | None, tuple[str, ...]]] = [
    ("-e --regexp", "PATTERN", COMPILE),
    ("-f --file", "FILE", COMPILE),
    ("--rules", "FILE", COMPILE),
    ("-F --fixed-strings", None, COMPILE),
    ("-E --extended-regexp", None, COMPILE),
    ("-G --basic-regexp", None, COMPILE),
    ("-i --ignore-case", None, COMPILE),
    ("-S --smart-case", None, COMPILE),
    ("-w --word-regexp", None, COMPILE),
    ("-x --line-regexp", None, COMPILE),
    ("--no-unicode", None, COMPILE),
    ("--longest", None, COMPILE),
    ("-v --invert-match", None, SEARCH),
    ("--and", "PATTERN", SEARCH),
    ("--not", "PATTERN", SEARCH),
    ("--max-line-bytes", "SIZE", SEARCH),
    ("--no-decompress", None, SEARCH),
    ("--encoding", "NAME", COMPILE + SEARCH),
    ("-U --binary", None, COMPILE + SEARCH),
]


class Forward(argparse.Action):
    """Keeps a flag for fyke, in the order given; `const` names the lists that it joins."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: object,
        option_string: str | None = None,
    ) -> None:
        flag = self.option_strings[-1] + ("" if self.nargs == 0 else f"={values}")
        for step in self.const:
            getattr(namespace, step).append(flag)


def byte_size(text: str) -> int:
    """A positive number of bytes, perhaps with K, M, G or T."""
    power = "KMGT".find(text[-1:].upper()) + 1
    size = int(text[:-1] if power else text) << 10 * power
    if size <= 0:
        raise ValueError(text)
    return size


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0], allow_abbrev=False)
    parser.set_defaults(compile_flags=[], search_flags=[])
    parser.add_argument("paths", nargs="+", metavar="PATH", help="the same on every machine")
    result = parser.add_mutually_exclusive_group(required=True)
    result.add_argument("--output", metavar="DIR", help="write the selected lines as Parquet")
    result.add_argument("-c", "--count", action="store_true", help="print their number")
    result.add_argument("--tally", action="store_true", help="print it for each pattern")
    parser.add_argument("--fyke", default="fyke", metavar="PATH", help="the binary to ship")
    parser.add_argument(
        "--task-bytes",
        type=byte_size,
        default=DEFAULT_TASK_BYTES,
        metavar="SIZE",
        help="how much a task reads (default: 1G)",
    )
    forwarded = parser.add_argument_group("as in fyke")
    for names, value, steps in FORWARDED:
        nargs = None if value else 0
        forwarded.add_argument(
            *names.split(), action=Forward, nargs=nargs, metavar=value, const=steps
        )
    options = parser.parse_args(arguments)
    if not any(
        flag.startswith(("--regexp=", "--file=", "--rules=")) for flag in options.compile_flags
    ):
        parser.error("give patterns with -e, -f or --rules")
    if {"--file=-", "--rules=-"}.intersection(options.compile_flags):
        parser.error("a job has no standard input; put the patterns in a file")
    return options


def main(arguments: Sequence[str]) -> int:
    options = parse_arguments(arguments)
    with SparkSession.builder.appName("fyke").getOrCreate() as spark:
        try:
            search = Search(
                spark, options.compile_flags, options.search_flags, options.fyke, options.task_bytes
            )
            if options.count:
                print(search.count(options.paths))
            elif options.tally:
                for name, count in search.tally(options.paths):
                    print(f"{count}\t{name}")
            else:
                search.matches(options.paths).write.parquet(options.output)
            for warning in search.warnings():
                print(warning, file=sys.stderr)
        except (FykeError, OSError) as error:
            print(error, file=sys.stderr)
            return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
