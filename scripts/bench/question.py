"""A search, apart from how any tool spells it."""

import getopt
import shlex
from dataclasses import dataclass

from tables import UserError

# The flags of grep that a question may have, besides those for patterns and their syntax.
SWITCHES = "acinovwx"
CONTEXT = "ABC"
SYNTAX_FLAGS = {"rust": "", "fixed": "-F", "pcre": "-P"}


@dataclass(frozen=True)
class Question:
    patterns: tuple[str, ...]
    # Files of patterns, as commands spell them.
    lists: tuple[str, ...]
    syntax: str
    switches: str
    # Such as "-C2".
    context: tuple[str, ...] = ()
    tally: bool = False

    @property
    def flags(self) -> list[str]:
        return [f"-{letter}" for letter in self.switches] + list(self.context)

    @property
    def typed_flags(self) -> list[str]:
        return self.flags + SYNTAX_FLAGS[self.syntax].split()

    @property
    def sources(self) -> list[str]:
        words = [word for pattern in self.patterns for word in ("-e", pattern)]
        return words + [word for name in self.lists for word in ("-f", name)]


def parse(words: list[str]) -> Question:
    """Reads fyke's arguments, without the input."""
    try:
        flags, operands = getopt.gnu_getopt(words, f"{SWITCHES}FPe:f:A:B:C:", ["tally"])
    except getopt.GetoptError as error:
        raise UserError(f"{error.msg}; for other searches give each tool's command") from None
    letters = [flag[1:] for flag, _ in flags]
    patterns = [value for flag, value in flags if flag == "-e"]
    lists = [value for flag, value in flags if flag == "-f"]
    if not (patterns or lists):
        patterns, operands = operands[:1], operands[1:]
    if operands:
        raise UserError(f"{shlex.join(operands)} is neither a flag nor the pattern")
    if not (patterns or lists):
        raise UserError("there is no pattern")
    if "F" in letters and "P" in letters:
        raise UserError("-F and -P exclude each other")
    return Question(
        tuple(patterns),
        tuple(lists),
        "fixed" if "F" in letters else "pcre" if "P" in letters else "rust",
        "".join(letter for letter in SWITCHES if letter in letters),
        tuple(flag + value for flag, value in flags if flag[1] in CONTEXT),
        "-tally" in letters,
    )
