import subprocess

import pytest
from dialects import Target, Untranslatable, translate

LINES = ["a1 b22", "x-y", "x]y", "x^y", "x\\y", "x[y", "a\tb", '{"id":7}', "a.b", "aab", "d", "n"]
TEXT = "".join(f"{line}\n" for line in LINES)


def selected(command: list[str], pattern: str) -> str:
    ended = subprocess.run(
        [*command, "-e", pattern], input=TEXT, capture_output=True, text=True, check=False
    )
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


@pytest.mark.parametrize(
    ("flag", "target"),
    [("-E", Target("ere")), ("-P", Target("pcre")), ("-P", Target("pcre", True, True))],
)
@pytest.mark.parametrize(
    "pattern",
    r"""
    \d{2} ^\D+$ [\d.]b x[\]\-]y x[\^]y x[\^\-]y x[\\]y x[\[]y x[^\]a-z]y x[^-a]y x[]a]y a\tb a[\t]b
    \x61\u{61} \{"id":\d+\} {"id" (?:a|x)+?\.b (?<first>a)a \<b \b{start}b b\> \Ad\z a[\s.]b a[.\s]b
    [\s\d]b x[^[,][a-z] [[:alpha:]]\W[[:lower:]] a[[:space:]]b x[[:punct:]]y x[\s^]y a[\s-]b
    """.split(),  # noqa: SIM905
)
def test_grep_selects_with_the_translation_what_fyke_does(
    fyke: str, pattern: str, flag: str, target: Target
) -> None:
    assert selected(["grep", flag], translate(pattern, "rust", target)) == selected([fyke], pattern)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [(r"a\sb", r"a[^\S\n]b"), ("[^-a]", r"[^\n\-a]"), (r"[\s,]", r"(?:[^\S\n]|[,])")],
)
def test_no_class_matches_a_line_feed(pattern: str, expected: str) -> None:
    assert translate(pattern, "rust", Target("pcre", spans_lines=True)) == expected


def test_an_empty_branch_is_filled() -> None:
    target = Target("pcre", empty_branch="_")
    assert (
        translate(r"|(?:|a||[|]|\|)()(?i)(b|)|", "rust", target)
        == r"_|(?:_|a|_|[|]|\|)()(?i)(b|_)|_"
    )


def test_only_an_anchor_allows_for_a_cr() -> None:
    assert translate(r"[$]\$$", "rust", Target("pcre", sees_cr=True)) == r"[$]\$\r?$"


@pytest.mark.parametrize(
    ("syntax", "pattern"),
    [("ere", it) for it in [r"(?i)a", r"(?=a)", r"\p{L}", r"[\S]", r"[+-\]]", r"(a)\1"]]
    + [("pcre", it) for it in ["a++", "[a-z--b]", "[[a]b]", "(?-u:a)"]],
)
def test_what_would_be_misread_is_refused(syntax: str, pattern: str) -> None:
    with pytest.raises(Untranslatable):
        translate(pattern, "rust", Target(syntax))
