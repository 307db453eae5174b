"""What to run: the workloads of a suite, or those made of the user's patterns and files."""

import fnmatch
import shlex
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import answers
import question
import tables
from peers import Peer, check_words
from question import Question
from tables import UserError

STANDARD = Path(__file__).resolve().with_name("workloads.toml")
KEYS: dict[str, object] = {
    "input": str,
    "args": str,
    "peers": list[str],
    "commands": dict[str, str],
    "left_out": dict[str, str],
    "answer": str,
    "runs": int,
    "only_by_name": bool,
}


@dataclass
class Workload:
    name: str
    input: str
    # Where the commands run.
    folder: Path
    question: Question | None = None
    # Those to put the question to; by default all that search text.
    peers: list[str] | None = None
    commands: dict[str, str] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    answer: str | None = None
    runs: int | None = None
    only_by_name: bool = False
    # The file and entry, for messages.
    place: str = ""

    @property
    def lists(self) -> tuple[str, ...]:
        return self.question.lists if self.question else ()

    def tools(self, known: dict[str, Peer], against: list[str] | None) -> list[str]:
        """The peers that should be in its row, whether or not they can be."""
        names = self.peers or []
        if self.peers is None and self.question:
            tally = self.question.tally
            names = [
                it.name for it in known.values() if it.engines and (it.tally is not None) == tally
            ]
        names = [*names, *self.commands, *self.left_out]
        if against is not None:
            names = [name for name in names if name in against] + against
        names += [peer.name for peer in known.values() if peer.is_users]
        return [name for name in dict.fromkeys(names) if name != "fyke"]

    def check_files(self) -> None:
        for name in [self.input, *self.lists]:
            path = self.folder / name
            if not path.exists():
                raise UserError(f"{self.place}{path}: no such file")
            if not (path.is_file() or path.is_dir() and name == self.input):
                raise UserError(f"{self.place}{path}: not a regular file")


def make(name: str, table: Any, folder: Path, known: dict[str, Peer]) -> Workload:
    tables.check(table, KEYS)
    values = dict(table)
    if not values.get("input"):
        raise UserError("input is missing")
    if "args" in values:
        try:
            values["question"] = question.parse(shlex.split(values.pop("args")))
        except (UserError, ValueError) as error:
            raise UserError(f"args: {error}") from None
    elif "fyke" not in values.get("commands", {}):
        raise UserError("needs args, or commands.fyke")
    elif "peers" in values:
        raise UserError("peers needs args; without them, give each peer a command")
    for tool, command in values.get("commands", {}).items():
        check_words(f"commands.{tool}", command)
    for peer in values.get("peers", []):
        if peer not in known:
            raise UserError(f"unknown peer {peer}; {tables.suggestion(peer, known)}")
    if values.get("answer", "number") not in answers.KINDS:
        raise UserError(f"answer must be one of {', '.join(answers.KINDS)}")
    if values.get("runs", 1) < 1:
        raise UserError("runs must be at least 1")
    return Workload(name, folder=folder, **values)


def load(suite: Path, folder: Path, known: dict[str, Peer]) -> list[Workload]:
    workloads = []
    for name, table in tables.read(suite).items():
        try:
            workloads.append(make(name, table, folder, known))
        except UserError as error:
            raise UserError(f"{suite}: [{name}]: {error}") from None
        workloads[-1].place = f"{suite}: [{name}]: "
    if not workloads:
        raise UserError(f"{suite}: there are no workloads")
    return workloads


def choose(workloads: list[Workload], globs: list[str]) -> list[Workload]:
    def matches(name: str, glob: str) -> bool:
        return name == glob or fnmatch.fnmatch(name, glob)

    if not globs:
        return [workload for workload in workloads if not workload.only_by_name]
    names = [workload.name for workload in workloads]
    for glob in globs:
        if not any(matches(name, glob) for name in names):
            print(f"no workload is named {glob}; --list shows them", file=sys.stderr)
    return [it for it in workloads if any(matches(it.name, glob) for glob in globs)]


def own(
    switches: list[str], patterns: list[str], lists: list[Path], files: list[Path], tally: bool
) -> list[Workload]:
    """A row for each file, and in a tally for each list too."""
    words = [f"-{letter}" for letter in switches]
    words += [word for pattern in patterns for word in ("-e", pattern)]

    def label(path: Path, among: list[Path]) -> str:
        is_unique = [other.name for other in among].count(path.name) == 1
        return path.name if is_unique and path.name else str(path)

    def make_own(name: str, flags: list[str], chosen: list[Path], file: Path) -> Workload:
        sources = [word for path in chosen for word in ("-f", str(path.absolute()))]
        asked = question.parse([*flags, *words, *sources])
        return Workload(name, str(file.absolute()), Path.cwd(), asked)

    files = list(dict.fromkeys(files))
    if tally:
        return [
            make_own(f"{label(rules, lists)} on {label(file, files)}", ["--tally"], [rules], file)
            for rules in dict.fromkeys(lists)
            for file in files
        ]
    flags = ["-a"] if "o" in switches else ["-ac"]
    return [make_own(label(file, files), flags, lists, file) for file in files]
