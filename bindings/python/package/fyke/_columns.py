"""Takes the texts out of a column of Polars, pandas or pyarrow, and puts answers into its kind.

A library is only looked for among those that are imported, since the caller has its column.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

# It gets a list or an Arrow array, as `unwrap` gave one, and "bool", "int", "list" or "text".
Wrap = Callable[[Any, str], Any]

PANDAS_TYPES = {"bool": "boolean", "int": "Int64"}


def unwrap(texts: Any) -> tuple[Any, Wrap | None]:
    """A list or an object with Arrow's C interface, and what wraps the answers for it."""
    polars, pandas, pyarrow = map(sys.modules.get, ("polars", "pandas", "pyarrow"))
    if polars and isinstance(texts, polars.Series):
        return texts, lambda answers, _: polars.Series(answers).alias(texts.name)
    if pyarrow and isinstance(texts, pyarrow.ChunkedArray):
        return texts, lambda answers, _: pyarrow.chunked_array([pyarrow.array(answers)])
    if pyarrow and isinstance(texts, pyarrow.Array):
        return texts, lambda answers, _: pyarrow.array(answers)
    if pandas and isinstance(texts, pandas.Series):
        return out_of_pandas(pandas, texts), partial(into_pandas, pandas, texts)
    if hasattr(texts, "__arrow_c_stream__") or hasattr(texts, "__arrow_c_array__"):
        return texts, None
    if isinstance(texts, str | bytes | bytearray):
        raise TypeError("expected a list or a column of texts, not one text")
    return list(texts), None


def out_of_pandas(pandas: Any, series: Any) -> Any:
    if isinstance(series.array, pandas.arrays.ArrowExtensionArray):
        return series.array.__arrow_array__()
    pairs = zip(series.tolist(), series.isna().tolist(), strict=True)
    return [None if is_missing else text for text, is_missing in pairs]


def into_pandas(pandas: Any, series: Any, answers: Any, kind: str) -> Any:
    dtype = PANDAS_TYPES.get(kind)
    if kind == "text" and isinstance(series.dtype, pandas.StringDtype):
        dtype = series.dtype
    if isinstance(answers, list):
        return pandas.Series(answers, series.index, dtype or object, series.name)
    array = pandas.arrays.ArrowExtensionArray(sys.modules["pyarrow"].array(answers))
    result = pandas.Series(array, series.index, name=series.name)
    keeps_arrow = dtype is None or isinstance(series.dtype, pandas.ArrowDtype)
    return result if keeps_arrow else result.astype(dtype)
