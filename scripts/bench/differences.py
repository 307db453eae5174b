"""Finds the first line on which two tools differ."""

import bisect
import itertools
import os
import re
import shlex
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import process
from answers import Reader
from inputs import MINOR_TRAITS, Input
from ways import Way

SHOWN_CHARACTERS = 160
# For finding the line by bisection, which runs both tools many times.
BISECTION_SECONDS = 20
NUMBERED = re.compile(rb"(?m)^(.*?)(?:^|:)(\d+):(.*)")


def show(line: bytes, start: int = 0) -> str:
    text = line[start:].decode(errors="backslashreplace")
    shown = text[:SHOWN_CHARACTERS] + "…" * (len(text) > SHOWN_CHARACTERS)
    return f'"{"…" * bool(start)}{shown}"'


@dataclass
class Finder:
    source: Input
    reader: Reader
    folder: Path
    timeout: float
    # The two tools, by name.
    ways: dict[str, Way]

    def outputs(self, commands: list[str]) -> list[bytes] | None:
        runs = [process.run(command, self.folder, self.timeout) for command in commands]
        return [it.output for it in runs] if all(it.status in (0, 1) for it in runs) else None

    def in_listings(self) -> str:
        """Has both print the lines that they counted."""
        listings = [way.listing for way in self.ways.values()]
        if not (all(listings) and (outputs := self.outputs(listings))):
            return ""
        first, second = (
            {(file, int(number)): text for file, number, text in NUMBERED.findall(output)}
            for output in map(self.reader.clean, outputs)
        )
        if not (place := min(first.keys() ^ second.keys(), default=None)):
            return ""
        has, lacks = self.ways if place in first else reversed(self.ways)
        where = f"line {place[1]}" + f" of {place[0].decode(errors='replace')}" * bool(place[0])
        return f"{has} selects {where} and {lacks} does not: {show((first | second)[place])}"

    def by_bisection(self) -> str:
        """Runs both on the first lines of the input, for tools that print only a number."""
        name = re.compile(rf"(?<![^\s<=]){re.escape(shlex.quote(self.source.name))}(?!\S)")
        commands = [way.command for way in self.ways.values()]
        is_text = not self.source.is_directory and set(self.source.traits) <= MINOR_TRAITS
        if not (is_text and self.reader.kind in ("number", "lines")):
            return ""
        if not all(map(name.search, commands)):
            return ""
        deadline = time.monotonic() + BISECTION_SECONDS
        with self.source.path.open("rb") as file, tempfile.NamedTemporaryFile() as start:
            commands = [name.sub(lambda _: shlex.quote(start.name), it) for it in commands]

            def answers(lines: int) -> list[int | str]:
                if time.monotonic() > deadline:
                    raise TimeoutError
                file.seek(0)
                with open(start.name, "wb") as out:
                    out.writelines(itertools.islice(file, lines))
                return [self.reader.answer(it) for it in self.outputs(commands) or []]

            def differ(lines: int) -> bool:
                return len(set(answers(lines))) > 1

            try:
                end = 1
                while not differ(end):
                    if not file.read(1):
                        return ""
                    end *= 2
                number = bisect.bisect(range(end), False, lo=end // 2 + 1, key=differ)
                said = " and ".join(f"{a} says {b}" for a, b in zip(self.ways, answers(number)))
            except TimeoutError:
                return ""
            file.seek(0)
            line = next(itertools.islice(file, number - 1, None), b"").removesuffix(b"\n")
        return f"up to line {number}, {said}: {show(line)}"

    def in_outputs(self) -> str:
        if not (outputs := self.outputs([way.command for way in self.ways.values()])):
            return ""
        pairs = itertools.zip_longest(*map(self.reader.lines, outputs))
        for number, lines in enumerate(pairs, 1):
            if lines[0] != lines[1]:
                # In a long line, show the place that differs.
                same = len(os.path.commonprefix([line or b"" for line in lines]))
                start = same - 40 if same > SHOWN_CHARACTERS // 2 else 0
                said = [
                    f"{tool} has {'no more' if line is None else show(line, start)}"
                    for tool, line in zip(self.ways, lines)
                ]
                is_sorted = self.reader.kind not in ("bytes", "number", "counts")
                return (
                    f"in line {number} of the {'sorted ' * is_sorted}output, {' and '.join(said)}"
                )
        return ""

    def first(self) -> str:
        found = self.in_listings() or self.by_bisection() or self.in_outputs()
        return found or "the line was not found in a second run"
