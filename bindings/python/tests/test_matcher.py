"""`fyke.Matcher` on one text."""

import mmap
import pickle
import random
import re

import fyke
import pytest
from generate import SEED

HOPELESS, HARD_TEXT = r"^(a+)+\1(?!a|-b)", "a" * 60 + "-b"


def test_the_searches():
    matcher = fyke.Matcher({"edge": r"Edg/(?<major>\d+)", "chrome": r"Chrome/(\d+)(\.\d)?"})
    text = "é Chrome/120 Edg/119"
    assert matcher.is_match(text) and not matcher.is_match("")
    assert matcher.matching_patterns(text) == [0, 1]
    found, first = matcher.find(text), matcher.first_rule(text)
    assert (found.pattern, found.name, found.span()) == (1, "chrome", (2, 12))
    assert (found.groups(), found.groupdict()) == (("120", None), {})
    assert (first.name, first["major"], first.groupdict()) == ("edge", "119", {"major": "119"})
    assert [found.group() for found in matcher.find_all(text)] == ["Chrome/120", "Edg/119"]
    assert [found[1] for found in matcher.find_all("Edg/119", True)] == ["1", "11", "119"]
    assert matcher.find("none") is None and matcher.first_rule("none") is None
    assert (len(matcher), matcher.names, fyke.Matcher("a").names) == (2, ["edge", "chrome"], [None])
    assert not fyke.Matcher([]).is_match("a")


def test_a_text_is_one_subject():
    assert fyke.Matcher(r"a\s+b").is_match("a\r\nb")
    assert not fyke.Matcher("^b$").is_match("a\nb")
    assert fyke.Matcher("^b$", multiline=True).is_match("a\nb")
    assert [fyke.Matcher("a.b", dot_all=it).is_match("a\nb") for it in (False, True)] == [0, 1]


def test_the_options():
    words = fyke.Matcher(["c++", "CAFÉ"], syntax="keywords", ignore_case=True, whole_word=True)
    assert [found[0] for found in words.find_all("C++ cafés café")] == ["C++", "café"]
    assert fyke.Matcher(["a", "ab"], longest=True).find("ab").pattern == 1
    assert fyke.Matcher(r"\Qa.\E", syntax="pcre").find("ab a.").span() == (3, 5)
    assert fyke.Matcher(r"a{,2}\Z", syntax="python").find("aaa").span() == (1, 3)
    assert fyke.Matcher(rb"\xff.").find(b"a\xff\xfe")[0] == b"\xff\xfe"


def test_offsets_count_characters_or_bytes(tmp_path):
    matcher, text = fyke.Matcher("b+"), "é語𝒜bb"
    (tmp_path / "text").write_text(text, "utf-8")
    assert matcher.find(text).span() == (3, 5)
    with (tmp_path / "text").open() as file:
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    for data in (text.encode(), bytearray(text.encode()), memoryview(text.encode()), mapped):
        assert (matcher.find(data).span(), matcher.find(data)[0]) == ((9, 11), b"bb")
    mapped.close()


@pytest.mark.parametrize("syntax", ["regex", "pcre", "python"])
def test_a_surrogate_is_a_character(syntax):
    matcher = fyke.Matcher(r"a.[^b]\W", syntax=syntax)
    assert matcher.find("\udc80a\ud83d\ude00\udfff").span() == (1, 5)
    assert matcher.mask("\udc80a\ud83d\ude00\udfff!", "\ud800") == "\udc80\ud800!"
    assert fyke.Matcher("\udc80", syntax="keywords").find("é\udc80").span() == (1, 2)


@pytest.mark.parametrize("count", [3, 300])
def test_keywords_agree_with_a_loop(count):
    choose = random.Random(SEED)
    words = sorted({"".join(choose.choices("abé語", k=choose.randint(1, 6))) for _ in range(count)})
    matcher = fyke.Matcher(words, syntax="keywords")
    for _ in range(50):
        text = "".join(choose.choices("abé語 \ud800", k=60))
        expected = [
            (end, index, word)
            for end in range(len(text) + 1)
            for index, word in enumerate(words)
            if text.endswith(word, 0, end)
        ]
        found = matcher.find_all(text, overlapping=True)
        assert [(it.end(), it.pattern, it[0]) for it in found] == expected
        longest_first = "|".join(sorted(words, key=len, reverse=True))
        assert [it[0] for it in matcher.find_all(text)] == re.findall(longest_first, text)


def test_masks():
    matcher = fyke.Matcher({"mail": r"\w+@\w+", "pin": r"pin=\K\d+", "host": r"@\w+\.org"})
    text = "é eel@weir.org pin=12"
    assert matcher.mask(text) == "é [mail] pin=[pin]"
    assert matcher.mask(text, "$1") == "é $1 pin=$1"
    assert matcher.mask(text.encode(), [b"1", b"2", b"3"]) == "é 1 pin=2".encode()
    assert matcher.mask(text, {"pin": ""}) == "é [mail] pin="
    assert fyke.Matcher("a").mask("bab") == "b***b"
    assert matcher.mask(long := "x" * 3_000_000 + " a@b", "") == long[:-3]
    for replacement in (["1"], {"nip": ""}):
        with pytest.raises(ValueError):
            matcher.mask(text, replacement)


def test_it_is_saved_and_pickled(tmp_path):
    matcher = fyke.Matcher({"word": r"\w\Z"}, syntax="python", ignore_case=True)
    matcher.save(tmp_path / "saved")
    for again in (fyke.Matcher.load(tmp_path / "saved"), pickle.loads(pickle.dumps(matcher))):
        assert (again.find("a\n²").span(), again.names) == ((2, 3), ["word"])
    with pytest.raises(FileNotFoundError):
        fyke.Matcher.load(tmp_path / "none")
    with pytest.raises(ValueError, match="damaged"):
        fyke.Matcher.from_bytes(matcher.to_bytes()[:-9])


def test_a_bad_pattern_is_named_with_its_place():
    with pytest.raises(fyke.PatternError, match="pattern 'bad', position 1: unclosed") as raised:
        fyke.Matcher({"fine": "a", "bad": "é(b"})
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.pattern, error.name, error.position) == (1, "bad", 1)
    for patterns in ("(" * 1_000_000, "(a{2000}){2000}", "\ud800+"):
        with pytest.raises(fyke.PatternError, match="pattern 0"):
            fyke.Matcher(patterns)
    with pytest.raises(fyke.PatternError, match="memory"):
        fyke.Matcher("(a{900}){900}", memory_limit=0)


@pytest.mark.parametrize("patterns", [None, 1, ["a", None], ["a", b"b"], {1: "a"}, [["a"]]])
def test_other_objects_are_no_patterns(patterns):
    with pytest.raises(TypeError):
        fyke.Matcher(patterns)


@pytest.mark.parametrize(
    "method", ["is_match", "matching_patterns", "find", "find_all", "first_rule", "mask"]
)
def test_a_spent_budget_raises(method):
    matcher = fyke.Matcher(["x", HOPELESS], backtrack_limit=1000)
    with pytest.raises(fyke.BudgetError) as raised:
        getattr(matcher, method)(HARD_TEXT)
    assert raised.value.pattern == 1
    with pytest.raises(fyke.BudgetError, match="row 2"):
        matcher.count_each(["x", None, HARD_TEXT])


def test_accents_can_be_ignored():
    matcher = fyke.Matcher(["caf(é)"], ignore_accents=True)
    found = matcher.find_all("cafe, cafe\u0301, cafè")
    assert [it.span(1) for it in found] == [(3, 4), (9, 11), (16, 17)]
    assert matcher.count_each(["café cafe", "tea"]) == [2, 0]
    for refused in matcher.stream, matcher.masker, lambda: matcher.mask("café"):
        with pytest.raises(ValueError, match="ignores accents"):
            refused()
