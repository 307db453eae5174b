"""Stands in for the standard library's `re`, with its syntax and its answers, in linear time.

Its flags, `error` and `escape` are those of `re` itself. Back-references have a budget, past which
a search raises `fyke.BudgetError`.
"""

from __future__ import annotations

import re as _re
from collections.abc import Callable, Iterator
from re import ASCII, DOTALL, IGNORECASE, LOCALE, MULTILINE, UNICODE, VERBOSE, RegexFlag, escape
from typing import TYPE_CHECKING, Any, AnyStr, TypeAlias

from fyke._fyke import ReMatch as Match
from fyke._fyke import RePattern as Pattern
from fyke._fyke import compile_pattern as _compile_pattern

__all__ = [
    "ASCII",
    "DOTALL",
    "IGNORECASE",
    "LOCALE",
    "MULTILINE",
    "NOFLAG",
    "UNICODE",
    "VERBOSE",
    "A",
    "I",
    "L",
    "M",
    "Match",
    "Pattern",
    "PatternError",
    "RegexFlag",
    "S",
    "U",
    "X",
    "compile",
    "error",
    "escape",
    "findall",
    "finditer",
    "fullmatch",
    "match",
    "purge",
    "search",
    "split",
    "sub",
    "subn",
]

A, I, L, M, S, U, X = ASCII, IGNORECASE, LOCALE, MULTILINE, DOTALL, UNICODE, VERBOSE
DEBUG = _re.DEBUG
NOFLAG = RegexFlag(0)
error = PatternError = _re.error

if TYPE_CHECKING:
    _AnyPattern: TypeAlias = AnyStr | Pattern[AnyStr] | _re.Pattern[AnyStr]
    _Replacement: TypeAlias = AnyStr | Callable[[Match[AnyStr]], AnyStr]

_MOST_CACHED = 512
_cache: dict[tuple[type, Any, int], Pattern[Any]] = {}


def compile(pattern: _AnyPattern[AnyStr], flags: int = 0) -> Pattern[AnyStr]:
    """Compiles a pattern, or one that `re` has compiled."""
    # The type comes first, so that a str is never compared with bytes.
    key = type(pattern), pattern, flags
    compiled = _cache.get(key)
    if compiled is None:
        if isinstance(pattern, Pattern | _re.Pattern):
            if flags:
                raise ValueError("a compiled pattern takes no flags")
            if isinstance(pattern, Pattern):
                return pattern
            return compile(pattern.pattern, pattern.flags)
        compiled = _compile_pattern(pattern, flags)
        if len(_cache) >= _MOST_CACHED:
            # The list is a copy, which other threads cannot change meanwhile.
            for old in list(_cache)[: _MOST_CACHED // 4]:
                _cache.pop(old, None)
        _cache[key] = compiled
    return compiled


def purge() -> None:
    """Empties the cache of compiled patterns."""
    _cache.clear()


def search(pattern: _AnyPattern[AnyStr], string: AnyStr, flags: int = 0) -> Match[AnyStr] | None:
    """The first match, or None."""
    return compile(pattern, flags).search(string)


def match(pattern: _AnyPattern[AnyStr], string: AnyStr, flags: int = 0) -> Match[AnyStr] | None:
    """The match at the start of the text, or None."""
    return compile(pattern, flags).match(string)


def fullmatch(pattern: _AnyPattern[AnyStr], string: AnyStr, flags: int = 0) -> Match[AnyStr] | None:
    """The match of all the text, or None."""
    return compile(pattern, flags).fullmatch(string)


def findall(pattern: _AnyPattern[AnyStr], string: AnyStr, flags: int = 0) -> list[Any]:
    """The texts of all matches; of their group if there is one; or tuples of their groups."""
    return compile(pattern, flags).findall(string)


def finditer(
    pattern: _AnyPattern[AnyStr], string: AnyStr, flags: int = 0
) -> Iterator[Match[AnyStr]]:
    """Yields all matches."""
    return compile(pattern, flags).finditer(string)


def split(
    pattern: _AnyPattern[AnyStr], string: AnyStr, maxsplit: int = 0, flags: int = 0
) -> list[AnyStr | Any]:
    """The texts between the matches, with the matches' groups between them."""
    return compile(pattern, flags).split(string, maxsplit)


def sub(
    pattern: _AnyPattern[AnyStr],
    repl: _Replacement[AnyStr],
    string: AnyStr,
    count: int = 0,
    flags: int = 0,
) -> AnyStr:
    """The text with its matches replaced, by a template or by what a function makes of each."""
    return compile(pattern, flags).sub(repl, string, count)


def subn(
    pattern: _AnyPattern[AnyStr],
    repl: _Replacement[AnyStr],
    string: AnyStr,
    count: int = 0,
    flags: int = 0,
) -> tuple[AnyStr, int]:
    """What `sub` gives, and the number of replacements."""
    return compile(pattern, flags).subn(repl, string, count)
