"""The patterns of a question, in the form and syntax that an engine takes."""

import hashlib
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import dialects
import inputs
from dialects import Target
from peers import Engine
from question import Question

# Longer patterns go into a file.
LONGEST_ARGUMENT = 1000


@dataclass
class Patterns:
    question: Question
    # Where the commands run.
    folder: Path
    # Where rewritten patterns are kept, so that the commands in a report can be repeated.
    cache: Path

    @cached_property
    def texts(self) -> list[str]:
        lists = [inputs.read_lines(self.folder / name) for name in self.question.lists]
        return [*self.question.patterns, *(line for lines in lists for line in lines)]

    @cached_property
    def is_literal(self) -> bool:
        return self.question.syntax == "fixed" or all(map(dialects.is_literal, self.texts))

    @cached_property
    def is_ascii(self) -> bool:
        return all(map(str.isascii, self.texts))

    @cached_property
    def has_plain_lists(self) -> bool:
        paths = [self.folder / name for name in self.question.lists]
        return not any(inputs.traits_of(it, False) or b"\r" in it.read_bytes() for it in paths)

    def save(self, patterns: list[str]) -> str:
        data = os.fsencode("".join(f"{pattern}\n" for pattern in patterns))
        path = self.cache / "patterns" / hashlib.sha256(data).hexdigest()[:12]
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        return str(path)

    def sources(self, patterns: list[str]) -> list[str]:
        """The -e and -f flags that give these patterns."""
        if patterns == self.texts and self.has_plain_lists:
            return self.question.sources
        text = "".join(patterns)
        if not patterns or len(text) > LONGEST_ARGUMENT or not text.isprintable():
            return ["-f", self.save(patterns)]
        return [word for pattern in patterns for word in ("-e", pattern)]

    def rewritten(self, engine: Engine, target: Target) -> tuple[list[str], str]:
        """The patterns for an engine, and the switches that are still to be given."""
        patterns, switches = self.texts, self.question.switches
        if engine.syntax == "typed":
            return patterns, switches
        syntax = self.question.syntax
        if syntax == "fixed" and "o" in switches:
            # Most engines prefer the earlier keyword, and fyke the longer.
            patterns = sorted(patterns, key=len, reverse=True)
        if engine.syntax == "fixed":
            return patterns, switches
        if syntax == "fixed":
            patterns, syntax = [dialects.escape(it) for it in patterns], "rust"
        patterns = [dialects.translate(it, syntax, target) for it in patterns]
        if engine.one_pattern and len(patterns) > 1:
            # A branch reset keeps the numbers of each pattern's groups.
            patterns = ["(?|" + "|".join(f"(?:{pattern})" for pattern in patterns) + ")"]
        prefix = engine.unicode_prefix if target.unicode else ""
        if prefix or target.strict_words:
            # The tool must not wrap the pattern: the prefix has to come first.
            word = dialects.WORD if target.strict_words else r"\w"
            edges = (f"(?<!{word})(?:", f")(?!{word})") if "w" in switches else ("", "")
            start, end = ("^(?:", ")$") if "x" in switches else edges
            patterns = [prefix + start + pattern + end for pattern in patterns]
            switches = switches.replace("w", "").replace("x", "")
        return patterns, switches
