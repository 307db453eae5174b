"""Spells a question for a tool, in each way that may be its fastest."""

import shlex
from dataclasses import dataclass, replace

import process
from dialects import Target, Untranslatable
from inputs import COMPRESSIONS, FILTERS, MINOR_TRAITS, Input
from patterns import Patterns
from peers import PLACEHOLDER, Engine, Peer
from question import SYNTAX_FLAGS, Question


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
    patterns: Patterns

    def as_typed(self, peer: Peer) -> Way:
        """The command for fyke."""
        words = shlex.split(peer.tally or "") if self.question.tally else []
        words += shlex.split(peer.directory or "") if self.source.is_directory else []
        words += SYNTAX_FLAGS[self.question.syntax].split()
        return self.way(peer, words, self.question.switches, self.question.sources, [])

    def way(
        self, peer: Peer, words: list[str], switches: str, sources: list[str], filters: list[str]
    ) -> Way:
        def spell(letters: str) -> str:
            kept = "".join(letter for letter in letters if letter not in peer.implies)
            flags = replace(self.question, switches=kept).flags
            command = join(peer.command, [*words, *flags, *sources])
            name = shlex.quote(self.source.name)
            if not filters:
                return f"{command} {name}"
            first, *others = [FILTERS[trait] for trait in filters]
            return " | ".join([f"{first} <{name}", *others, command])

        can_list = "c" in switches and "n" in peer.takes and "c" not in peer.implies
        return Way(spell(switches), listing=spell(switches.replace("c", "n")) if can_list else "")

    def fill_in(self, peer: Peer) -> Way:
        """The command of a peer that has placeholders."""

        def value(name: str) -> list[str]:
            if name == "input":
                return [self.source.name]
            if name == "flags":
                return self.question.typed_flags
            if name == "patterns":
                sources = self.patterns.sources(self.patterns.texts)
                is_one_file = len(sources) == 2 and sources[0] == "-f"
                return [sources[1] if is_one_file else self.patterns.save(self.patterns.texts)]
            if len(self.patterns.texts) != 1:
                raise LeftOut("its command takes one pattern; {patterns} would name a file of all")
            return self.patterns.texts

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
        order_shows = "o" in self.question.switches and len(self.patterns.texts) > 1
        if (
            not (fixed and self.patterns.is_literal)
            or order_shows
            and self.question.syntax != "fixed"
        ):
            return others
        # ugrep -F ignores the case of ASCII letters only.
        return (
            others + fixed
            if "i" in self.question.switches and not self.patterns.is_ascii
            else fixed
        )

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
        if self.source.is_directory:
            return [([], foreign)]
        if not peer.pipes:
            if foreign and foreign[0] not in MINOR_TRAITS:
                raise LeftOut(f"it reads neither {foreign[0]} nor a pipe")
            return [([], foreign)]
        # A filter needs all that comes before it undone too.
        major = [it for it in traits if it not in MINOR_TRAITS]
        quick = major if set(major) & set(foreign) else []
        ignored = [it for it in foreign if it not in quick]
        # ripgrep's --crlf also ends a line at a CR that stands alone.
        may_differ = ignored or "crlf" in traits
        return [(quick, ignored), (traits, [])] if may_differ else [(quick, [])]

    def rung(
        self, peer: Peer, engine: Engine, target: Target, filters: list[str], ignored: list[str]
    ) -> Way:
        patterns, switches = self.patterns.rewritten(engine, target)
        flags = [peer.unicode if target.unicode else peer.bytes, engine.flag]
        flags += [peer.tally] if self.question.tally else []
        flags += [peer.directory] if self.source.is_directory else []
        unfiltered = [it for it in self.source.traits if it not in filters + ignored]
        flags += dict.fromkeys(peer.reads[it] for it in unfiltered)
        words = [word for flag in flags for word in shlex.split(flag or "")]
        words += SYNTAX_FLAGS[self.question.syntax].split() if engine.syntax == "typed" else []

        shortcuts = [f"without undoing {', '.join(ignored)}"] if ignored else []
        shortcuts += [] if target.unicode else ["without Unicode"]
        if not engine.exact or (self.question.syntax, engine.syntax) == ("pcre", "rust"):
            shortcuts.append("in a syntax with other rules")
        way = self.way(peer, words, switches, self.patterns.sources(patterns), filters)
        return replace(way, shortcut=" and ".join(shortcuts))

    def ladder(self, peer: Peer, engine: Engine) -> list[Way]:
        """The ways of one engine, from the quickest to the most faithful."""
        plain = Target(engine.syntax, True, engine.spans_lines, empty_branch=engine.empty_branch)
        targets = [plain]
        bytes_may_do = (
            self.patterns.is_ascii or self.patterns.is_literal and "i" not in self.question.switches
        )
        if peer.bytes is not None and bytes_may_do:
            targets.insert(0, replace(plain, unicode=False))
        if engine.syntax == "pcre" and engine.exact:
            targets.append(replace(plain, strict_words=True))
        ways = [
            self.rung(peer, engine, replace(target, sees_cr="crlf" in ignored), filters, ignored)
            for filters, ignored in self.readings(peer)
            for target in targets
        ]
        return list(dict.fromkeys(ways))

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
