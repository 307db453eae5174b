"""The objects of `fyke.re`, and what sets it apart."""

import array
import copy
import pickle
import re as standard
import weakref

import fyke
import pytest
from fyke import re


def test_it_has_the_names_of_re():
    deprecated = {"T", "TEMPLATE", "template", "prefixmatch"}
    assert set(standard.__all__) - deprecated <= set(re.__all__)
    for ours, theirs in [(re.Pattern, standard.Pattern), (re.Match, standard.Match)]:
        public = {name for name in dir(theirs) if not name.startswith("_")}
        assert public - deprecated - {"scanner"} <= set(dir(ours))
        assert ours[str].__origin__ is ours


def test_a_match():
    pattern = re.compile(r"(?P<key>\w+)=(?P<value>\d)?(x)?")
    found = pattern.search("é, año=7", 1)
    assert (found.re, found.string, found.pos, found.endpos) == (pattern, "é, año=7", 1, 8)
    assert (found.group(), found[1], found.group("value", 3, 0)) == (
        "año=7",
        "año",
        ("7", None, "año=7"),
    )
    assert (found.groups("-"), found.groupdict()) == (
        ("año", "7", "-"),
        {"key": "año", "value": "7"},
    )
    assert (found.span("key"), found.start(3), found.end()) == ((3, 6), -1, 8)
    assert (found.lastindex, found.lastgroup) == (2, "value")
    assert found.expand(r"\g<value>\n\1\3") == "7\naño"
    assert repr(found) == repr(standard.compile(pattern.pattern).search("é, año=7", 1))
    assert copy.deepcopy(found) is found
    for group in (4, -1, "none", 1.0, 2**80):
        with pytest.raises(IndexError):
            found.group(group)


def test_a_pattern():
    pattern = re.compile(rb"(?i)a(?P<n>.)", re.S)
    assert repr(pattern) == repr(standard.compile(rb"(?i)a(?P<n>.)", re.S))
    assert re.compile(pattern) is pattern is copy.copy(pattern) is weakref.ref(pattern)()
    again = pickle.loads(pickle.dumps(pattern))
    assert again == pattern != re.compile(b"a") != "a" and hash(again) == hash(pattern)
    assert re.findall(standard.compile("a", re.I), "aA") == ["a", "A"]


def test_counts_and_functions():
    assert re.subn("a", lambda found: str(found.start()), "éaaa", count=2) == ("é12a", 2)
    assert re.sub("a", lambda _: None, "bab") == "bb"
    assert re.split(",", "a,b,c", maxsplit=1) == ["a", "b,c"]
    assert re.split(",", "a,b", maxsplit=-1) == ["a,b"]
    assert re.sub("a", lambda found: re.sub("a", "b", found[0]), "aa") == "bb"
    assert len(list(re.finditer("a", "a" * 100_000))) == 100_000


def test_buffers():
    for text in (bytearray(b"xaby"), memoryview(b"x-a-b-y")[::2], array.array("H", b"xaby")):
        assert re.search(b"a(b)", text).group(0, 1) == (b"ab", b"b")
    text = bytearray(b"aa")
    matches = re.finditer(b"a", text)
    with pytest.raises(BufferError):
        text.clear()
    last = list(matches)[-1]
    text.clear()
    assert last[0] == b""


@pytest.mark.parametrize("start", ["", "é", "\udc80"])
def test_a_lexer_may_jump_about_in_several_texts(start):
    texts = [start + "año 語 " * (200 + extra) for extra in range(6)]
    ours, theirs = re.compile(r"\w+"), standard.compile(r"\w+")
    for pos in (5, 900, 3, 1100, 1101, 40):
        for text in texts:
            window = text, pos, pos + 6
            assert ours.search(*window).span() == theirs.search(*window).span()


def test_errors():
    with pytest.raises(standard.error) as raised:
        re.compile("é\n(a", re.I)
    assert (raised.value.pos, raised.value.lineno, raised.value.pattern) == (2, 2, "é\n(a")
    for call in (
        lambda: re.search("a", b"a"),
        lambda: re.search(b"a", "a"),
        lambda: re.search("a", None),
        lambda: re.compile(1),
        lambda: re.sub("a", b"b", "a"),
        lambda: re.sub("a", lambda _: 1, "a"),
    ):
        with pytest.raises(TypeError):
            call()
    with pytest.raises(ValueError):
        re.compile("a", re.A | re.U)


@pytest.mark.parametrize(
    "pattern",
    [b"(?L)a", "(a(?(1)b))", "(?:(a)|b)*+", r"(?a:\W)", r"(?i)[\U00010400a]", "a{3000000}"],
)
def test_what_it_cannot_answer_alike_is_refused(pattern):
    with pytest.raises(re.error):
        re.compile(pattern)


def test_patterns_on_which_re_hangs():
    text = "a" * 100_000
    assert re.search(r"(a+)+b", text) is None
    assert re.fullmatch(r"(?:a|aa)+?(?<!aaa)", text) is None
    assert len(re.findall("|a*b", text)) == len(text) + 1


def test_a_spent_budget_raises():
    pattern, text = re.compile(r"^(a+)+\1(?!a|-b)"), "a" * 60 + "-b"
    for call in (pattern.search, pattern.match, pattern.fullmatch, pattern.findall, pattern.split):
        with pytest.raises(fyke.BudgetError):
            call(text)
    with pytest.raises(fyke.BudgetError):
        next(pattern.finditer(text))
