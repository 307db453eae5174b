"""Draws patterns of the kinds that people type, with words that occur in a text."""

import random
import re
from collections import Counter
from collections.abc import Callable

CLASSES = [
    r"\d",
    r"\w",
    r"\s",
    r"\S",
    r"\D",
    r"\W",
    ".",
    "[a-z]",
    "[A-Z]",
    "[A-Za-z]",
    "[0-9a-f]",
    "[aeiou]",
    "[^ ]",
]
CLASSES += ['[^"]', "[^,]", "[A-Z0-9_]", "[[:alpha:]]", "[[:punct:]]", "[^a-z]", "[a-z0-9.-]"]
DNA_CLASSES = [".", "[AG]", "[CT]", "[GC]", "[AT]", "[ACGT]", "[^T]", "[^ACGT]", r"\w"]
UNICODE_CLASSES = [
    r"\p{L}",
    r"\p{Lu}",
    r"\p{Ll}",
    r"\p{N}",
    r"\p{P}",
    r"\p{Cyrillic}",
    r"\p{Greek}",
    r"\p{Han}",
]
UNICODE_CLASSES += [r"[^\x00-\x7F]", "[а-я]", "[éèàü]", r"\P{L}"]


class Drawer:
    """Fills in a template: W is a word, L a letter, C a class, U a Unicode class, Q a quantifier and N a count."""

    def __init__(self, sample: str, seed: int) -> None:
        self.random = random.Random(seed)
        self.is_dna = sum(map(sample.count, "ACGT")) > len(sample) // 2
        if self.is_dna:
            bases = re.sub("[^ACGT]", "", sample)
            starts = (self.random.randrange(len(bases)) for _ in range(2000))
            self.words = [
                bases[start : start + self.random.choice([2, 3, 4, 6, 8, 12, 20])]
                for start in starts
            ]
        else:
            self.words = [
                word for word, _ in Counter(re.findall(r"\w{2,20}", sample)).most_common()
            ]

    def word(self) -> str:
        """A very frequent word is as likely as a rare one."""
        return self.words[int(len(self.words) ** self.random.random()) - 1]

    def count(self) -> int:
        return self.random.choice([2, 3, 4, 5, 8, 10, 16, 20, 32, 50, 100])

    def quantifier(self) -> str:
        least = self.count()
        most = least + self.count()
        return self.random.choice(
            ["+", "+", "*", "?", "+?", f"{{{least}}}", f"{{{least},}}", f"{{{least},{most}}}"]
        )

    def fill(self, template: str) -> str:
        parts: dict[str, Callable[[], object]] = {
            "W": self.word,
            "L": lambda: self.random.choice(self.word()),
            "C": lambda: self.random.choice(DNA_CLASSES if self.is_dna else CLASSES),
            "U": lambda: self.random.choice(UNICODE_CLASSES),
            "Q": self.quantifier,
            "N": self.count,
        }
        return re.sub(r"(?<!\\)[WLCUQN]", lambda part: str(parts[part[0]]()), template)

    def draw(self, kind: str) -> str:
        return self.fill(self.random.choice(KINDS[kind]))


KINDS = {
    "anchors": [
        *[
            "^W",
            "W$",
            "^CQW",
            "WCQ$",
            "^.*W.*$",
            "^CQ$",
            r"^\s*W",
            "^$",
            r"\s+$",
            "^.{N}$",
            "^.{N,}$",
            "^.{N}L",
        ],
        *[r"\bW\b", r"\bL\w*L\b", r"\BW", "^L.*L$", "^", ".", ".*", "^(W|W)", "L.{N}$"],
    ],
    "classes": [
        "CQ",
        "CQCQ",
        "CQW",
        "WCQ",
        "WCQW",
        "CQLCQ",
        "CCC",
        "LCL",
        "CQ CQ",
        r"CQ\.CQ",
        "W.*W",
        "W.*W.*W",
    ],
    "counted repeats": [
        *[
            "C{N}",
            "C{N,}",
            "C{N}L",
            "LC{N}L",
            "W.{0,N}W",
            "(W){N}",
            "(CQ ){N}",
            "(C+L){N}",
            r"W(\W+\w+){0,N}\W+W",
        ],
        *[r"\bC{N}\b", "L{N,}", ".{0,N}W.{0,N}", "(.*L){N}", "C{N}W"],
    ],
    "alternations": [
        *[
            "W|W",
            "W|W|W|W|W",
            r"\b(W|W|W)\b",
            "(W|W)CQ(W|W)",
            "WCQ|CQW",
            "^W|W$",
            "W.*W|W.*W",
            "(W|W|W)+",
        ],
        *["|".join("W" * 30), "CQL|W|LCQ", "(L|W)(L|W)(L|W)"],
    ],
    "case": [
        "(?i)W",
        "(?i)W|W|W",
        r"(?i)\bW\b",
        "(?i)W.*W",
        "(?i)WCQ",
        "(?i)CQW",
        "(?i)^W",
        r"(?i)W\s+W",
        "(?i)L{N}",
    ],
    "unicode": [
        "UQ",
        "UQW",
        "WUQ",
        "UUQ",
        r"\bUQ\b",
        "^UQ$",
        r"UQ\s+UQ",
        "(?i)UQL",
        "U{N}",
        "U.*U",
    ],
    "look-around": [
        *[
            "(?<=W)CQ",
            "CQ(?=W)",
            "W(?!W)",
            "(?<!W)W",
            "^(?!.*W)",
            "^(?=.*W)(?=.*W)",
            "^(?!.*W).*W",
            "^((?!W).)*$",
        ],
        *[
            "W(?:(?!W).)*W",
            "(?<!C)CQ(?!C)",
            "W(?!.*W)",
            "^(?!W)",
            "(?<=W).*?(?=W)",
            "^(?=.*C)(?=.*C).{N,}$",
        ],
        *[r"\b(?!W)\w+", "W(?=.*W)", "(?<!W )W(?! W)", r"W\KCQ", "(?>CQ)W", "C++L"],
    ],
    "groups": [
        *[
            "(CQ)(CQ)W",
            "(W)?(CQ)(W)",
            "((W|W)C)+",
            r"(C)\1",
            r"(C)\1\1",
            r"(C)\1{N,}",
            r"\b(\w+) \1\b",
            r"(W).*\1",
        ],
        *[
            r"(C{N})\1",
            r"(C{N,})\1",
            r"(C)(C)\2\1",
            r"""(["'])CQ\1""",
            r"^(C).*\1$",
            r"(C{N}).*\1",
            r"^(?!.*(C)\1)",
        ],
    ],
}
