"""Describes the tools to compare, from peers.toml, the user's files and --peer."""

import re
import shlex
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import process
import tables
from inputs import FILTERS
from question import CONTEXT, SWITCHES
from tables import UserError

STANDARD = Path(__file__).resolve().with_name("peers.toml")
PLACEHOLDERS = ["input", "pattern", "patterns", "flags"]
# Braces with anything else in them, or after a $, belong to awk or the shell.
PLACEHOLDER = re.compile(r"""(?<!\$)(['"]?)\{(input|patterns?|flags)\}\1""")
SYNTAXES = ["typed", "fixed", "rust", "pcre", "ere"]
KEYS: dict[str, object] = {
    **dict.fromkeys(["command", "like", "version", "install", "build", "takes", "implies"], str),
    **dict.fromkeys(["bytes", "unicode", "directory", "tally"], str),
    "engines": list[dict[str, Any]],
    "reads": dict[str, str],
    "pipes": bool,
}
ENGINE_KEYS: dict[str, object] = {
    **dict.fromkeys(["syntax", "flag", "unicode_prefix", "empty_branch"], str),
    **dict.fromkeys(["exact", "one_pattern", "spans_lines"], bool),
}


@dataclass(frozen=True)
class Engine:
    syntax: str
    flag: str = ""
    exact: bool = True
    one_pattern: bool = False
    spans_lines: bool = False
    unicode_prefix: str = ""
    empty_branch: str = ""


@dataclass(frozen=True)
class Peer:
    """The fields are the keys of a table in peers.toml."""

    name: str
    command: str
    version: str = ""
    install: str = ""
    build: str = ""
    engines: tuple[Engine, ...] = (Engine("typed"),)
    takes: str = SWITCHES + CONTEXT
    implies: str = ""
    bytes: str | None = None
    unicode: str = ""
    directory: str | None = None
    tally: str | None = None
    reads: dict[str, str] = field(default_factory=dict)
    pipes: bool = True
    is_users: bool = False

    @property
    def program(self) -> str:
        return process.split(self.command)[1][0]

    @property
    def is_template(self) -> bool:
        return bool(PLACEHOLDER.search(self.command))


def check_words(key: str, text: str, is_command: bool = True) -> None:
    try:
        words = process.split(text)[1]
    except ValueError as error:
        raise UserError(f"{key}: {str(error).lower()}") from None
    if is_command and not words:
        raise UserError(f"{key}: the command is empty")


def anchored(command: str, here: Path) -> str:
    """Makes the path of the program absolute, since workloads run in other folders."""
    program = process.split(command)[1][0]
    if program.startswith("~/"):
        return command.replace("~", shlex.quote(str(Path.home())), 1)
    if "/" not in program or program.startswith(("/", "$")):
        return command
    folder = shlex.quote(f"{here}/")
    return re.sub(r"^\s*(?:\w+=\S*\s+)*", lambda start: start[0] + folder, command)


def make_engine(table: dict[str, Any]) -> Engine:
    tables.check(table, ENGINE_KEYS)
    if table.get("syntax") not in SYNTAXES:
        raise UserError(f"an engine's syntax must be one of {', '.join(SYNTAXES)}")
    check_words("flag", table.get("flag", ""), is_command=False)
    return Engine(**table)


def make(name: str, table: Any, here: Path, cache: Path, known: dict[str, Peer]) -> Peer:
    tables.check(table, KEYS)
    if name in known:
        raise UserError("that name is taken; choose another, or put your build first on PATH")
    if "command" not in table:
        raise UserError("command is missing")
    values = dict(table)
    for key in values.keys() & {"command", "version", "build"}:
        for word, path in [("{here}", here), ("{cache}", cache)]:
            values[key] = values[key].replace(word, shlex.quote(str(path)))
    for key in values.keys() & {"command", "version", "build"}:
        check_words(key, values[key])
    for key in values.keys() & {"bytes", "unicode", "directory", "tally"}:
        check_words(key, values[key], is_command=False)
    words = process.split(values["command"])[1]
    # A quoted word may be a program for awk.
    for word in re.findall(r"(?<!\S)\{(\w+)\}(?!\S)", process.QUOTED.sub("", values["command"])):
        if word not in PLACEHOLDERS:
            hint = tables.suggestion(word, PLACEHOLDERS)
            raise UserError(f"unknown placeholder {{{word}}}; {hint}")
    values["command"] = anchored(values["command"], here)
    if "engines" in values:
        values["engines"] = tuple(map(make_engine, values["engines"]))
    for trait, flags in values.get("reads", {}).items():
        check_words(f"reads.{trait}", flags, is_command=False)
        if trait not in FILTERS:
            raise UserError(f"reads has {trait}; {tables.suggestion(trait, FILTERS)}")

    like = values.pop("like", None)
    if like is not None and like not in known:
        raise UserError(f"like names no peer; {tables.suggestion(like, known)}")
    if like is None and not PLACEHOLDER.search(values["command"]):
        like = next((it.name for it in known.values() if it.program == Path(words[0]).name), None)
    base = known[like] if like else Peer(name, "")
    # A command such as grep -P has chosen its engine.
    if chosen := [replace(it, flag="") for it in base.engines if it.flag and it.flag in words]:
        values.setdefault("engines", tuple(chosen))
    # Without a description of its engines, a tool is taken to have grep's flags.
    if not like and "engines" not in values:
        values.setdefault("directory", "-r")
    return replace(base, **{"name": name, "version": "", "install": "", "build": "", **values})


def load(files: list[Path], given: list[str], cache: Path) -> dict[str, Peer]:
    """`given` holds the values of --peer."""
    entries = [
        (f"{file}: [{name}]", name, table, file.resolve().parent, file != STANDARD)
        for file in [STANDARD, *files]
        for name, table in tables.read(file).items()
    ]
    for text in given:
        name, equals, command = text.partition("=")
        if not (equals and re.fullmatch(r"[^\s/]+", name.strip())):
            raise UserError(f"--peer {shlex.quote(text)}: expected NAME=COMMAND")
        entries.append((f"--peer {name}", name.strip(), {"command": command}, Path.cwd(), True))
    known: dict[str, Peer] = {}
    for place, name, table, here, is_users in entries:
        try:
            peer = make(name, table, here, cache, known)
        except UserError as error:
            raise UserError(f"{place}: {error}") from None
        known[name] = replace(peer, is_users=is_users)
    return known
