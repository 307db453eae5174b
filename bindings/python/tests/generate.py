"""Random patterns and texts over a few awkward characters."""

import os
import random
import re
import sys

SEED = int(os.environ.get("FYKE_TEST_SEED", "1"))

ATOMS = [
    *"aaaabbbc. -_é語kKſİ\n",
    *r"ab abc \w \w \W \s \S \d \D [ab] [^a] [a-cé] [^\W_] [\d-] []a] \x61 \101 \n \.".split(),
    *r"\ud800 [\ud800-\udbff] [^\udc00] \U0001d49c [K-k] { } a{ {,} \N{GREEK#SMALL#LETTER#SIGMA}".split(),
]
ASSERTIONS = r"^ $ \b \b \B \A \Z".split()
REPEATS = "* * + + ? ? {2} {0,2} {1,3} {2,} {,1} {0}".split()
LETTERS = [*"aaaaabbbbc  \n\n-_.AB7é語kKKſsİiıσςΣ٣²\u0301\x1c\ud800\udc00𝒜", "ab", "abc"]
FLAGS = [re.IGNORECASE, re.MULTILINE, re.DOTALL, re.ASCII, re.VERBOSE]


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.opened, self.closed = 0, []

    def pattern(self):
        self.opened, self.closed = 0, []
        return self.branches(self.random.randrange(1, 4))

    def flags(self):
        return sum(flag for flag in FLAGS if self.random.random() < 0.15)

    def window(self):
        letters = self.random.choice([LETTERS, LETTERS[:12], "ab"])
        text = "".join(self.random.choices(letters, k=self.random.randrange(12)))
        if self.random.random() < 0.7:
            return text, 0, sys.maxsize
        return text, *sorted(self.random.randrange(-1, len(text) + 2) for _ in range(2))

    def branches(self, depth):
        count = self.random.choice([1, 1, 1, 2, 2, 3])
        return "|".join(self.sequence(depth) for _ in range(count))

    def sequence(self, depth):
        return "".join(self.item(depth) for _ in range(self.random.choice([0, 1, 1, 2, 2, 3])))

    def item(self, depth):
        choose, chance = self.random.choice, self.random.random()
        if chance < 0.12:
            return choose(ASSERTIONS)
        if chance < 0.17 and self.closed:
            atom = f"(?:\\{choose(self.closed)})"
        elif chance < 0.55 and depth:
            atom = self.group(depth - 1)
        else:
            atom = choose(ATOMS).replace("#", " ")
        if self.random.random() < 0.6:
            return atom
        modes = ["", "", "", "", "?", "?"] + ["+"] * (sys.version_info >= (3, 11))
        return atom + choose(REPEATS) + choose(modes)

    def group(self, depth):
        choose, chance = self.random.choice, self.random.random()
        if chance < 0.45:
            self.opened += 1
            number = self.opened
            name = choose(["", "", f"?P<g{number}>"])
            body = self.branches(depth)
            self.closed.append(number)
            return f"({name}{body})"
        if chance < 0.5 and self.closed:
            return f"(?({choose(self.closed)}){self.sequence(depth)}|{self.sequence(depth)})"
        openings = [":", ":", ":", ":", "=", "!", "<=", "<!", "i:", "-i:", "s:", "m:", "a:", "x:"]
        openings += [">"] * (sys.version_info >= (3, 11))
        return f"(?{choose(openings)}{self.branches(depth)})"

    def noise(self):
        """Mostly no valid pattern."""
        pieces = [*r"()()[]{}|*+?\\^$-,.:#<>=!P 012789abxuNgisAZ", "(?", "(?P", "{1", "\n"]
        return "".join(self.random.choices(pieces, k=self.random.randrange(1, 9)))
