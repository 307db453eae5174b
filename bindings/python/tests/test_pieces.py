"""Streams and maskers."""

import random

import fyke
import pytest
from generate import SEED

MATCHER = fyke.Matcher({"key": r"sk-\w{3}", "block": r"(?s)<.*?>", "tail": r"é語(?!s)\b"})


def cases():
    choose = random.Random(SEED)
    for _ in range(300):
        text = "".join(choose.choices(["sk-", "a", "é", "語", " ", "<", ">", "\n", "\ud800"], k=30))
        text = choose.choice([text, text.encode("utf-8", "surrogatepass")])
        cuts = sorted(choose.choices(range(len(text)), k=8))
        yield text, [text[start:end] for start, end in zip([0, *cuts], [*cuts, None])]


def test_a_stream_finds_the_overlapping_matches_at_any_cuts():
    stream = MATCHER.stream()
    for text, pieces in cases():
        found = [event for piece in pieces for event in stream.feed(piece)] + stream.finish()
        assert found == [(it.pattern, *it.span()) for it in MATCHER.find_all(text, True)]


def test_a_masker_masks_alike_at_any_cuts():
    masker = MATCHER.masker()
    for text, pieces in cases():
        assert text[:0].join([*map(masker.feed, pieces), masker.finish()]) == MATCHER.mask(text)


def test_long_pieces_are_not_cut_inside_a_character():
    masker, text = MATCHER.masker(""), "é語s" * 400_000
    assert masker.feed(text) + masker.finish() == text


def test_a_masker_loses_nothing_past_its_limit():
    masker = fyke.Matcher(r"\w+@\w+").masker("*", limit=200)
    with pytest.raises(fyke.BudgetError):
        masker.feed("a " + "x" * 300 + " b")
    assert masker.feed(" c") + masker.finish() == "a * b c"


def test_errors():
    for taker in (MATCHER.stream(), MATCHER.masker()):
        taker.feed("a")
        with pytest.raises(TypeError, match="must be str"):
            taker.feed(b"a")
    with pytest.raises(fyke.PatternError, match="pattern 1: .*back-reference"):
        fyke.Matcher(["a", r"(a)\1"]).stream()
