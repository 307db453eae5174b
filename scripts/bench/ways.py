"""Spells a question for a tool, in each way that may be its fastest."""

import hashlib
import os
import shlex
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import dialects
import inputs
import process
from dialects import Target, Untranslatable
from inputs import COMPRESSIONS, FILTERS, MINOR_TRAITS, Input
from peers import PLACEHOLDER, Engine, Peer
from question import SYNTAX_FLAGS, Question

# Longer patterns go into a file.
LONGEST_ARGUMENT = 1000


@dataclass(frozen=True)
class Way:
    command: str
    # How it departs from the question. Such a way counts only where it gives fyke's answer.
    shortcut: str = ""
    # Prints the numbered lines that `command` counts.
    listing: str = ""


class LeftOut(Exception):
    """A tool cannot be asked the question. The message is the reason."""


def join(command: str, words: list[str]) -> str:
    """Adds words to a command. Those like NAME=VALUE, up to the first flag, go before it."""
    variables: list[str] = []
    while words and process.ASSIGNMENT.match(words[0]):
        variables, words = [*variables, words[0]], words[1:]
    return " ".join([*variables, command, shlex.join(words)])


@dataclass
class Speller:
    question: Question
    source: Input
    # Where the commands run.
    folder: Path
    # Where rewritten patterns are kept, so that the commands in a report can be repeated.
    cache: Path

    @cached_property
    def patterns(self) -> list[str]:
        lists = [inputs.read_lines(self.folder / name) for name in self.question.lists]
        return [*self.question.patterns, *(line for lines in lists for line in lines)]

    @cached_property
    def is_literal(self) -> bool:
        return self.question.syntax == "fixed" or all(map(dialects.is_literal, self.patterns))

    @cached_property
    def is_ascii(self) -> bool:
        return all(map(str.isascii, self.patterns))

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
        if patterns == self.patterns and self.has_plain_lists:
            return self.question.sources
        text = "".join(patterns)
        if not patterns or len(text) > LONGEST_ARGUMENT or not text.isprintable():
            return ["-f", self.save(patterns)]
        return [word for pattern in patterns for word in ("-e", pattern)]

    def as_typed(self, peer: Peer) -> Way:
        """The command for fyke."""
        words = shlex.split(peer.tally or "") if self.question.tally else []
        words += shlex.split(peer.directory or "") if self.source.is_directory else []
        return self.way(peer, words, self.question, self.question.sources, [], "", typed=True)

    def way(
        self,
        peer: Peer,
        words: list[str],
        question: Question,
        sources: list[str],
        filters: list[str],
        shortcut: str,
        typed: bool,
    ) -> Way:
        def spell(switches: str) -> str:
            kept = "".join(letter for letter in switches if letter not in peer.implies)
            flags = replace(question, switches=kept).flags
            syntax = SYNTAX_FLAGS[question.syntax].split() if typed else []
            command = join(peer.command, [*words, *flags, *syntax, *sources])
            name = shlex.quote(self.source.name)
            if not filters:
                return f"{command} {name}"
            first, *others = [FILTERS[trait] for trait in filters]
            return " | ".join([f"{first} <{name}", *others, command])

        can_list = "c" in question.switches and "n" in peer.takes and "c" not in peer.implies
        listing = spell(question.switches.replace("c", "n")) if can_list else ""
        return Way(spell(question.switches), shortcut, listing)

    def fill_in(self, peer: Peer) -> Way:
        """The command of a peer that has placeholders."""

        def value(name: str) -> list[str]:
            if name == "input":
                return [self.source.name]
            if name == "flags":
                return self.question.typed_flags
            if name == "patterns":
                sources = self.sources(self.patterns)
                is_one_file = len(sources) == 2 and sources[0] == "-f"
                return [sources[1] if is_one_file else self.save(self.patterns)]
            if len(self.patterns) != 1:
                raise LeftOut("its command takes one pattern; {patterns} would name a file of all")
            return self.patterns

        command = PLACEHOLDER.sub(lambda found: shlex.join(value(found[2])), peer.command)
        if "{input}" not in peer.command:
            command += f" {shlex.quote(self.source.name)}"
        return Way(command)

    def check_flags(self, peer: Peer) -> None:
        letters = [flag[1] for flag in self.question.flags]
        if not peer.engines:
            raise LeftOut("it runs only where a workload has a command for it")
        if self.question.tally and peer.tally is None:
            raise LeftOut("it cannot count the lines of each rule")
        if "c" in peer.implies and "c" not in letters:
            raise LeftOut("it only counts lines")
        if missing := [it for it in letters if it not in peer.takes + peer.implies]:
            raise LeftOut(f"it has no -{missing[0]}")
        if self.source.is_directory and peer.directory is None:
            raise LeftOut("it does not search directories")

    def engines(self, peer: Peer) -> list[Engine]:
        fixed = [it for it in peer.engines if it.syntax == "fixed"]
        others = [it for it in peer.engines if it.syntax != "fixed"]
        # Of keywords the longest wins, and of regexes the first.
        order_shows = "o" in self.question.switches and len(self.patterns) > 1
        if not (fixed and self.is_literal) or order_shows and self.question.syntax != "fixed":
            return others
        # ugrep -F ignores the case of ASCII letters only.
        return others + fixed if "i" in self.question.switches and not self.is_ascii else fixed

    def rewritten(self, engine: Engine, target: Target) -> tuple[list[str], str]:
        """The patterns for an engine, and the switches that are still to be given."""
        patterns, switches = self.patterns, self.question.switches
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
        if target.unicode and engine.unicode_prefix:
            # The prefix must come first, so the tool must not wrap the pattern.
            words = r"(?<!\w)(?:{})(?!\w)" if "w" in switches else "{}"
            shape = engine.unicode_prefix + ("^(?:{})$" if "x" in switches else words)
            patterns = [shape.replace("{}", pattern) for pattern in patterns]
            switches = switches.replace("w", "").replace("x", "")
        return patterns, switches

    def readings(self, peer: Peer) -> list[tuple[list[str], list[str]]]:
        """How the input can reach a peer: the traits that filters undo, and those that none does."""
        traits = list(self.source.traits)
        native = [
            it
            for it in traits
            if it in peer.reads
            and (it not in COMPRESSIONS or self.source.has_usual_suffix or not peer.reads[it])
        ]
        foreign = [it for it in traits if it not in native]
        if not foreign or self.source.is_directory:
            return [([], foreign)]
        if not peer.pipes:
            if foreign[0] not in MINOR_TRAITS:
                raise LeftOut(f"it reads neither {foreign[0]} nor a pipe")
            return [([], foreign)]
        # A filter needs all that comes before it undone too.
        major = [it for it in traits if it not in MINOR_TRAITS]
        quick = major if set(major) & set(foreign) else []
        ignored = [it for it in foreign if it not in quick]
        return [(quick, ignored), (traits, [])] if ignored else [(quick, [])]

    def ladder(self, peer: Peer, engine: Engine) -> list[Way]:
        """The ways of one engine, from the quickest to the most faithful."""
        bytes_may_do = self.is_ascii or self.is_literal and "i" not in self.question.switches
        locales = [False, True] if peer.bytes is not None and bytes_may_do else [True]
        ways = []
        for filters, ignored in self.readings(peer):
            for unicode in locales:
                target = Target(engine.syntax, unicode, engine.spans_lines, "crlf" in ignored)
                patterns, switches = self.rewritten(engine, target)
                flags = [peer.unicode if unicode else peer.bytes, engine.flag]
                flags += [peer.tally] if self.question.tally else []
                flags += [peer.directory] if self.source.is_directory else []
                unfiltered = [it for it in self.source.traits if it not in filters + ignored]
                flags += dict.fromkeys(peer.reads[it] for it in unfiltered)
                shortcuts = [f"without undoing {', '.join(ignored)}"] if ignored else []
                shortcuts += [] if unicode else ["without Unicode"]
                if not engine.exact or (self.question.syntax, engine.syntax) == ("pcre", "rust"):
                    shortcuts.append("in a syntax with other rules")
                words = [word for flag in flags for word in shlex.split(flag or "")]
                question, sources = (
                    replace(self.question, switches=switches),
                    self.sources(patterns),
                )
                typed = engine.syntax == "typed"
                shortcut = " and ".join(shortcuts)
                ways.append(self.way(peer, words, question, sources, filters, shortcut, typed))
        return ways

    def ladders(self, peer: Peer) -> list[list[Way]]:
        """The ways of each engine that can be asked."""
        if peer.is_template:
            return [[self.fill_in(peer)]]
        self.check_flags(peer)
        ladders, reasons = [], []
        for engine in self.engines(peer):
            try:
                ladders.append(self.ladder(peer, engine))
            except Untranslatable as reason:
                reasons.append(str(reason))
        if not ladders:
            raise LeftOut(reasons[0] if reasons else "it has no engine for this syntax")
        return ladders
