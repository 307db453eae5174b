"""Random rules and texts over a few awkward characters."""

import os
import random
import re

from library import Rule

SEED = int(os.environ.get("FYKE_TEST_SEED", "1"))

ATOMS = [
    *"aaabbbckA .é",
    *r"ab abc \w \W \s \S \d \h \v \n [ab] [^a] [a-cé] [\d-] []a] \x61 \xe9 \101 \. \8 \y \C".split(),
    *r"\p{Lu} \P{Ll} \pN \p{Greek} \p{Cs} [[:upper:]] [[:^alpha:]] [[:punct:]] \Qa.\E a{,3} {".split(),
]
REPEATS = "* + + ? {2} {0,2} {1,3} {2,} +? *?".split()
STARTS = ["", "", "", "", "", "^", r"\A", r"\b", r"\B"]
ENDS = ["", "", "", "", "", "$", r"\Z", r"\z", r"\b", r"\B"]
LETTERS = [*"aaaaabbbbcc  \n\n-_.AB78ykK\u212aéÉσ٣²\u0301\x85", "ab", "abc", "a{,3}"]


class Cases:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def sometimes(self, chance):
        return self.random.random() < chance

    def pattern(self, depth, atoms):
        def item():
            atom = self.random.choice(atoms)
            if depth and self.sometimes(0.3):
                opening = self.random.choice(["", "?:", "?i:", "?s:"])
                atom = f"({opening}{self.pattern(depth - 1, atoms)})"
            return atom + self.random.choice(REPEATS) * self.sometimes(0.3)

        lengths = [self.random.randint(1, 4) for _ in range(self.random.choice([1, 1, 2]))]
        return "|".join("".join(item() for _ in range(length)) for length in lengths)

    def flags(self, letters):
        return "".join(flag for flag in letters if self.sometimes(0.2))

    def rule(self, id):
        choose, flags = (
            self.random.choice,
            self.flags("ismV8W") + self.random.choice(["", "", "H", "L"]),
        )
        if self.sometimes(0.15):
            kind = choose(["edit_distance", "hamming_distance"])
            text = choose(STARTS[:7]) + "ab" + f"(?:{self.pattern(1, ATOMS[:20])})" + "c"
            if kind == "hamming_distance":
                # With a loop, Hyperscan misses matches.
                text = re.sub(r"[*+]|\{2,\}", "{2}", text)
            return Rule(id, text.encode(), flags.replace("m", ""), {kind: choose([1, 1, 2])})
        text = f"{choose(STARTS)}(?:{self.pattern(2, ATOMS)}){choose(ENDS)}"
        limits = {"min_offset": choose(range(8)), "max_offset": choose(range(8, 20))}
        limits["min_length"] = choose(range(5))
        return Rule(
            id, text.encode(), flags, {k: v for k, v in limits.items() if self.sometimes(0.1)}
        )

    def literal(self, id):
        text = "".join(self.random.choices([*"aabbcA.\\\0é"], k=self.random.randint(1, 5))).encode()
        return Rule(id, b"a" + text, self.flags("i") + self.random.choice(["", "H", "L"]))

    def combination(self, ids, depth=2):
        def operand():
            inner = depth and self.sometimes(0.3) and f"({self.combination(ids, depth - 1)})"
            return "!" * self.sometimes(0.3) + (inner or str(self.random.choice(ids)))

        operators = self.random.choices(["&", " | "], k=self.random.randint(1, 2))
        return operand() + "".join(operator + operand() for operator in operators)

    def pieces(self):
        letters = self.random.choice([LETTERS, LETTERS[:11]])
        text = "".join(
            self.random.choices(letters, k=self.random.choice([8, 20, 20, 300]))
        ).encode()
        cuts = sorted(self.random.choices(range(len(text) + 1), k=self.random.randrange(5)))
        return [text[start:end] for start, end in zip([0, *cuts], [*cuts, None])]
