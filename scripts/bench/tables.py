"""Reads TOML files of named entries, and says where an entry is wrong."""

import difflib
import tomllib
import types
import typing
from collections.abc import Iterable
from pathlib import Path
from typing import Any

KINDS: dict[object, str] = {
    str: "a string",
    int: "a whole number",
    bool: "true or false",
    list[str]: "a list of strings",
    dict[str, str]: "a table of strings",
    list[dict[str, Any]]: "a list of tables",
}


class UserError(Exception):
    """A mistake in the arguments or in a data file. The message is for the user."""


def read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise UserError(f"{path}: TOML must be saved as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path}: not valid TOML: {error}") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    names = list(known)
    close = difflib.get_close_matches(word, names, 1)
    return f"did you mean {close[0]}?" if close else f"there are {', '.join(names)}"


def has_kind(value: object, kind: Any) -> bool:
    if not isinstance(kind, types.GenericAlias):
        return kind is Any or type(value) is kind
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else []
    inner = typing.get_args(kind)[-1]
    return type(value) is typing.get_origin(kind) and all(has_kind(it, inner) for it in items)


def check(table: object, keys: dict[str, object]) -> None:
    """Checks that a table has only these keys, each with a value of its type."""
    if not isinstance(table, dict):
        raise UserError("must be a table, under a heading such as [name]")
    for key, value in table.items():
        if key not in keys:
            raise UserError(f"unknown key {key}; {suggestion(key, keys)}")
        if not has_kind(value, keys[key]):
            raise UserError(f"{key} must be {KINDS[keys[key]]}")
