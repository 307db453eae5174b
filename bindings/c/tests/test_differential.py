"""Both libraries get the same calls, on seeded random rules and texts."""

from pathlib import Path

import pytest
from cases import ATOMS, SEED, Cases
from library import BLOCK, OURS, STREAM, THEIRS, VECTORED, Rule

MODES = {"block": BLOCK, "stream": STREAM, "vectored": VECTORED}
HS_INVALID, HS_DB_VERSION_ERROR = -1, -5


def combined(cases):
    patterns = [cases.pattern(0, ATOMS[:9]).encode() + b"b" for _ in range(3)]
    rules = [Rule(id, text, cases.flags("HQ")) for id, text in enumerate(patterns)]
    texts = [cases.combination([0, 1, 2]).encode() for _ in range(2)]
    return rules + [Rule(id, text, "C" + cases.flags("H")) for id, text in enumerate(texts, 5)]


KINDS = {
    "one": lambda cases: [cases.rule(0)],
    "shared": lambda cases: [cases.rule(cases.random.randrange(2)) for _ in range(3)],
    "combined": combined,
    "literals": lambda cases: [cases.literal(id) for id in range(cases.random.choice([2, 80]))],
}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("kind", KINDS)
def test_events_are_the_same(kind, mode):
    cases, mode, events = Cases(f"{SEED} {kind} {mode}"), MODES[mode], 0
    for _ in range(120):
        rules = KINDS[kind](cases)
        theirs = THEIRS.compile(rules, mode, kind == "literals")
        if isinstance(theirs, str):
            continue
        ours = OURS.compile(rules, mode, kind == "literals")
        assert not isinstance(ours, str), rules
        copy = OURS.deserialize(OURS.serialize(ours))
        OURS.c.hs_free_database(ours)
        for _ in range(5):
            pieces = cases.pieces()
            found = OURS.scan(copy, mode, pieces)
            assert found == sorted(found, key=lambda event: event[0])
            # Hyperscan may report out of order, and twice where a piece ends.
            assert sorted(found) == sorted(set(THEIRS.scan(theirs, mode, pieces))), (rules, pieces)
            events += len(found)
        OURS.c.hs_free_database(copy)
        THEIRS.c.hs_free_database(theirs)
    assert events > 200


def test_a_large_set_on_short_texts():
    cases = Cases(SEED)
    patterns = {cases.pattern(1, ATOMS[:20]).encode() + b"b" + end for end in [b"", b"$"] * 100}
    for flags in "", "H":
        rules = [Rule(id, text, flags + "V") for id, text in enumerate(sorted(patterns))]
        ours, theirs = OURS.compile(rules, BLOCK), THEIRS.compile(rules, BLOCK)
        for _ in range(200):
            pieces = cases.pieces()
            found = sorted(OURS.scan(ours, BLOCK, pieces))
            assert found == sorted(THEIRS.scan(theirs, BLOCK, pieces)), pieces


def test_expression_info_is_the_same():
    cases = Cases(SEED)
    # Hyperscan gives a width to a class without members.
    rules = [cases.rule(0) for _ in range(1500)]
    rules = [it for it in rules if b"Cs}" not in it.text and b"Greek" not in it.text]
    answers = [
        (rule, THEIRS.info(rule))
        for rule in rules
        if not isinstance(THEIRS.compile([rule], BLOCK), str)
    ]
    assert len(answers) > 500
    assert [(rule, info) for rule, info in answers if OURS.info(rule) != info] == []


def test_foreign_and_damaged_databases_are_refused():
    rules = [Rule(1, b"a+b")]
    ours, theirs = (it.serialize(it.compile(rules, BLOCK)) for it in (OURS, THEIRS))
    assert OURS.deserialize(theirs) == THEIRS.deserialize(ours) == HS_DB_VERSION_ERROR
    for at in range(len(ours)):
        assert OURS.deserialize(ours[:at]) == HS_INVALID
        changed = ours[:at] + bytes([ours[at] ^ 1]) + ours[at + 1 :]
        assert OURS.deserialize(changed) in (HS_INVALID, HS_DB_VERSION_ERROR)


STORED = [
    Rule(1, b"her+on", "iL"),
    Rule(2, b"eel", "HQ", {"edit_distance": 1, "min_offset": 9}),
    Rule(3, b"1 & 2", "C"),
    Rule(4, rb"(\w)\1$", "m8W", {"max_offset": 99, "min_length": 2}),
]


def test_a_database_of_the_first_release_opens():
    """The file holds STORED, and is never written again."""
    stored = OURS.deserialize((Path(__file__).parent / "version-1.db").read_bytes())
    for database in stored, OURS.compile(STORED, BLOCK):
        events = OURS.scan(database, BLOCK, ["a Heron, an eal, éé\n".encode()])
        assert events == [(7, 1, 2), (15, 3, 0), (21, 4, 0)]
