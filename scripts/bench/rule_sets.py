"""Makes up rule sets in the shapes that people run, and a log with lines for each."""

import random
from collections.abc import Callable
from pathlib import Path

SIZES = [1_000, 10_000]
LOG_BYTES = 40_000_000
# A rule, and what makes a line that it matches.
Rule = tuple[str, Callable[[], str]]
rng = random.Random(2)


def digits(count: int) -> str:
    return "".join(rng.choices("0123456789", k=count))


def device(words: list[str]) -> Rule:
    """A maker and a model in any case, in a browser's user agent."""
    maker, model = rng.choice(words[:300]), rng.choice(words)[:5]
    gap = rng.choice(["[ _-]?", ".{0,200}", "[^;/]{1,100}"])
    rule = rf"(?i); *{maker}{gap}{model} ?(\d{{1,4}})(?: Build|\))"

    def line() -> str:
        name = f"{maker.title()} {model.upper()}{digits(3)}"
        return (
            f"Mozilla/5.0 (Linux; Android {digits(1)}; {name} Build/{digits(6)}) Mobile/{digits(3)}"
        )

    return rule, line


def log_format(words: list[str]) -> Rule:
    """A time stamp, a program and a message with fields. One in ten has no literal."""
    fields: list[Rule] = [
        (r"\d+", lambda: digits(4)),
        (r"\S+", lambda: rng.choice(words)),
        (r"(?:\d{1,3}\.){3}\d{1,3}", lambda: ".".join(digits(2) for _ in range(4))),
        (r"[0-9a-f]{8}", lambda: digits(8)),
        (r".*", lambda: " ".join(rng.choices(words, k=2))),
    ]
    has_literals = rng.randrange(10) > 0
    parts: list[Rule] = []
    for word in rng.choices(words, k=rng.randrange(2, 5)):
        parts += [
            (word if has_literals else f"[a-z]{{{len(word)}}}", word.lower),
            rng.choice(fields),
        ]
    rule = r"^\w{3} [ \d]\d [\d:]{8} [\w.-]+ " + " ".join(pattern for pattern, _ in parts) + "$"
    return (
        rule,
        lambda: (
            f"Mar 14 09:1{digits(1)}:00 node{digits(2)} " + " ".join(make() for _, make in parts)
        ),
    )


def personal_data(words: list[str]) -> Rule:
    """An identifier in groups of digits. Nine in ten need a word nearby."""
    groups, mark = [rng.randrange(2, 7) for _ in range(rng.randrange(2, 5))], rng.choice(" -/")
    label = rng.choice(words)
    context = rf"(?i:{label})\W.{{0,30}}" if rng.randrange(10) else ""
    rule = context + r"\b" + f"[{mark}]?".join(rf"\d{{{count}}}" for count in groups) + r"\b"
    return (
        rule,
        lambda: f"form {digits(3)}: {label.title()} is {mark.join(map(digits, groups))}, sent",
    )


def build(home: Path, words: list[str]) -> None:
    """Writes SHAPE-SIZE.txt for each shape and for a mixture, and records.log."""
    words = rng.sample([word for word in words if len(word) >= 5], 20_000)
    shapes = {"devices": device, "formats": log_format, "personal": personal_data}
    sets = {name: [make(words) for _ in range(max(SIZES))] for name, make in shapes.items()}
    sets["mixed"] = [rule for rules in zip(*sets.values()) for rule in rules]
    for name, rules in sets.items():
        for size in SIZES:
            (home / f"{name}-{size}.txt").write_text(
                "".join(f"{rule}\n" for rule, _ in rules[:size])
            )
    unit = "".join(f"{rng.choice(sets['mixed'])[1]()}\n" for _ in range(100_000))
    (home / "records.log").write_text(unit * round(LOG_BYTES / len(unit)))
