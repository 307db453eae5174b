"""The searches of many texts at once."""

import random

import fyke
import pandas
import polars
import pyarrow
import pytest
from generate import SEED

MATCHER = fyke.Matcher([r"(?<n>\d+)", "é$"])
TEXTS = ["a1 22", None, "", "café", "more than twelve bytes\n3"]
ANSWERS = {
    "is_match_each": [True, None, False, True, True],
    "count_each": [2, None, 0, 1, 1],
    "matching_patterns_each": [[0], None, [], [1], [0]],
    "extract_each": ["1", None, None, "é", "3"],
    "mask_each": ["a*** ***", None, "", "caf***", "more than twelve bytes\n***"],
}
COLUMNS = [
    TEXTS,
    polars.Series("name", TEXTS),
    polars.Series("name", TEXTS, polars.Categorical),
    polars.Series("name", ["cut", *TEXTS])[1:],
    *(pyarrow.array(TEXTS, kind) for kind in ("string", "large_string", "string_view")),
    pyarrow.array(["cut", *TEXTS]).slice(1),
    pyarrow.array(TEXTS).dictionary_encode(),
    pyarrow.chunked_array([TEXTS[:2], [], TEXTS[2:]], "string"),
    *(
        pandas.Series(TEXTS, list("vwxyz"), dtype, "name")
        for dtype in (
            object,
            "str",
            "string[python]",
            "category",
            pandas.ArrowDtype(pyarrow.utf8()),
        )
    ),
]


def as_list(column):
    if isinstance(column, pandas.Series):
        return [None if missing else it for it, missing in zip(column.tolist(), column.isna())]
    if isinstance(column, polars.Series):
        return column.to_list()
    return column if isinstance(column, list) else column.to_pylist()


@pytest.mark.parametrize("method", ANSWERS)
@pytest.mark.parametrize("column", COLUMNS)
def test_each_kind_comes_back_with_its_nulls(column, method):
    answers = getattr(MATCHER, method)(column)
    assert as_list(answers) == ANSWERS[method]
    assert isinstance(answers, pyarrow.Array if isinstance(column, pyarrow.Array) else type(column))
    assert getattr(answers, "name", None) == getattr(column, "name", None)
    if isinstance(column, pandas.Series):
        assert answers.index.equals(column.index)
    assert as_list(getattr(MATCHER, method)(column[:0])) == []


def test_bytes_groups_and_nothing_but_nulls():
    assert MATCHER.extract_each((b"\xff1", "\udc802", "é"), "n") == [b"1", "2", None]
    assert MATCHER.mask_each(polars.Series([b"\xff1"]), "").to_list() == [b"\xff"]
    assert MATCHER.extract_each(pyarrow.array([b"a1"]), 1).to_pylist() == [b"1"]
    for nulls in (polars.Series([None]), pyarrow.array([None]), pandas.Series([float("nan")])):
        assert as_list(MATCHER.is_match_each(nulls)) == [None]


@pytest.mark.parametrize("threads", [1, 3, 10**6])
@pytest.mark.parametrize("pattern", ["^ab|b$", r"a\nb", r"(?<!a)\bb\s"])
def test_many_rows_agree_with_single_calls(pattern, threads):
    choose, matcher = random.Random(SEED), fyke.Matcher(pattern)
    texts = ["".join(choose.choices("aaabbb  é\n\r", k=choose.randrange(9))) for _ in range(60_000)]
    expected = [len(matcher.find_all(text)) for text in texts]
    assert matcher.count_each(texts, threads=threads) == expected
    found = matcher.is_match_each(polars.Series(texts), threads=threads)
    assert found.to_list() == list(map(bool, expected))


def test_errors():
    for texts, cause in [("a", "one text"), (["a", 1], "row 1"), (polars.Series([1]), "Int64")]:
        with pytest.raises(TypeError, match=cause):
            MATCHER.is_match_each(texts)
    with pytest.raises(IndexError):
        MATCHER.extract_each(["1"], "m")
    with pytest.raises(ValueError, match="UTF-?8"):
        MATCHER.mask_each(polars.Series(["1"]), b"\xff")
