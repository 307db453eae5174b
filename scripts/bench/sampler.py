"""Makes up a line that a POSIX extended regex matches."""

import functools
import random
import re
import string

CLASSES = {
    "alnum": "0-9A-Za-z",
    "alpha": "A-Za-z",
    "blank": " ",
    "digit": "0-9",
    "graph": "!-~",
    "lower": "a-z",
    "print": " -~",
    "punct": re.escape(string.punctuation),
    "space": " ",
    "upper": "A-Z",
    "xdigit": "0-9A-Fa-f",
}
# Mostly letters and digits, as in a log.
ALPHABET = 4 * (string.ascii_lowercase + string.digits) + "".join(map(chr, range(32, 127)))
ATOM = re.compile(r"\[\^?\]?(?:\[:\w+:\]|[^]])*\]|\\.|.")
REPEAT = re.compile(r"[?*+]|\{(\d+)(,?)(\d*)\}")
# How many more turns than the least an open repeat may take.
EXTRA_TURNS = 8


@functools.cache
def characters(atom: str) -> list[str]:
    python = re.sub(r"\[:(\w+):\]", lambda name: CLASSES[name[1]], atom)
    return re.findall(python, ALPHABET)


class Sampler:
    """Reads the regex once from left to right, and draws as it goes."""

    def __init__(self, regex: str, rng: random.Random) -> None:
        self.regex, self.rng, self.at = regex, rng, 0

    def choice(self) -> str:
        branches = [""]
        while self.at < len(self.regex) and self.regex[self.at] != ")":
            if self.regex[self.at] == "|":
                branches.append("")
                self.at += 1
            else:
                branches[-1] += self.repeat()
        return self.rng.choice(branches)

    def repeat(self) -> str:
        start = self.at
        self.atom()
        mark, turns = REPEAT.match(self.regex, self.at), 1
        end = mark.end() if mark else self.at
        if mark and mark[1]:
            least = int(mark[1])
            turns = self.rng.randint(least, int(mark[3] or least + EXTRA_TURNS * len(mark[2])))
        elif mark:
            turns = self.rng.randint(mark[0] == "+", 1 if mark[0] == "?" else EXTRA_TURNS)
        text = ""
        for _ in range(turns):
            self.at = start
            text += self.atom()
        self.at = end
        return text

    def atom(self) -> str:
        found = ATOM.match(self.regex, self.at)
        assert found
        self.at = found.end()
        if found[0] == "(":
            text = self.choice()
            self.at += 1
            return text
        if found[0] in (".", r"\w") or found[0].startswith("["):
            return self.rng.choice(characters(found[0]))
        return "" if found[0] in "^$" else found[0][-1]
