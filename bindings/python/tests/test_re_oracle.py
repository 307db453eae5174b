"""`fyke.re` against `re`: on random patterns, on every character, and on other people's patterns."""

import importlib
import random
import re
import sys
from pathlib import Path

import fyke.re
import pytest
from compare import check, compiled
from generate import SEED, Generator

EVERY_CHARACTER = "".join(map(chr, range(sys.maxunicode + 1)))
REFUSALS = "possessive repeat|start of a pattern|must stand at its start|has not ended"


def as_bytes(text):
    return text.encode("utf-8", "surrogatepass")


@pytest.mark.parametrize("kind", [str, as_bytes])
def test_random_patterns(kind):
    generator, refusals = Generator(SEED), []
    for _ in range(6000):
        pattern, flags = kind(generator.pattern()), generator.flags()
        windows = [(kind(text), *ends) for text, *ends in (generator.window() for _ in range(5))]
        # The groups of Python 3.10 keep spans from paths that have failed.
        if sys.version_info >= (3, 11) or not getattr(compiled(re, pattern, flags), "groups", 0):
            refusals.append(check(pattern, flags, windows))
    refusals = [str(error) for error in refusals if error]
    assert len(refusals) < 100
    assert [cause for cause in refusals if not re.search(REFUSALS, cause)] == []


def test_random_marks_are_refused_or_read_alike():
    generator = Generator(SEED)
    for _ in range(30_000):
        refusal = check(generator.noise(), generator.flags(), [generator.window()])
        assert refusal is None or re.search(REFUSALS, str(refusal))


@pytest.mark.parametrize(
    "pattern", [r"\w+", r"\d+", r"\s+", r"\b", ".+", r"(?i)[^\W\d]+", r"(?ai)[\Wk]+", r"(?i)(.)\1"]
)
def test_every_character(pattern):
    def spans(module):
        return [found.span() for found in module.finditer(pattern, EVERY_CHARACTER)]

    assert spans(fyke.re) == spans(re)


def test_the_cases_of_every_letter():
    letters = "".join(it for it in EVERY_CHARACTER if it != it.lower() or it != it.upper())
    for letter in letters:
        if letter <= "\uffff" or letter.islower():
            pattern = f"(?i)[{letter}#]"
            assert fyke.re.findall(pattern, letters) == re.findall(pattern, letters)
    pairs = "".join(it + it.upper() + " " + it + it.lower() + " " for it in letters)
    assert fyke.re.findall(r"(?i)(.)\1", pairs) == re.findall(r"(?i)(.)\1", pairs)


def test_random_templates():
    choose = random.Random(SEED)
    pieces = [*r"\\\\\\g<>0123789anqé-", r"\g<", "x>", "1>"]
    for _ in range(20_000):
        template = "".join(choose.choices(pieces, k=choose.randrange(7)))

        def outcome(module, template=template):
            try:
                return module.sub("(a)(?P<x>b)?", template, "ab a")
            except (re.error, IndexError):
                return None

        # Before Python 3.12, a number could have a sign.
        if "<-" not in template:
            assert outcome(fyke.re) == outcome(re), template


def patterns_of_others():
    lexers = pytest.importorskip("pygments.lexers")
    for name in "python c perl ruby bash html css yaml rst sql rust javascript tex java".split():
        for rules in getattr(lexers.get_lexer_by_name(name), "_tokens", {}).values():
            yield from (match.__self__ for match, *_ in rules)
    modules = "textwrap json.decoder json.encoder _pydecimal http.cookies http.cookiejar difflib"
    for name in [*modules.split(), "html.parser", "configparser", "fractions", "email.header"]:
        values = vars(importlib.import_module(name)).values()
        yield from (value for value in values if isinstance(value, re.Pattern))


def test_the_patterns_of_pygments_and_the_standard_library():
    text = Path(__file__).read_text() + "<a href='é'>x</a> =?utf-8?q?a?= 1/2 $x{y} 0x1F\r\n"
    patterns = set(patterns_of_others())
    assert len(patterns) > 500
    for pattern in patterns:
        own = text[-1500:] if isinstance(pattern.pattern, str) else text[-1500:].encode()
        assert check(pattern.pattern, pattern.flags, [(own, 0, len(own))]) is None
