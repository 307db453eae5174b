"""Rewrites a regex of fyke's default syntax, or of PCRE2's, for another engine.

It changes only what the two would read differently. What an engine lacks altogether is left for
that engine to refuse, except in POSIX, where an unknown escape is no error.
"""

import re
from dataclasses import dataclass

TOKEN = re.compile(
    r"""\\Q.*?(?:\\E|\Z) | \\[pPxuU]\{[^}]*\} | \\b\{[a-z-]+\}
    | \\x[0-9a-fA-F]{2} | \\u[0-9a-fA-F]{4} | \\U[0-9a-fA-F]{8} | \\[pP]. | \\.
    | \[\^?\]?(?:\[:\^?\w+:\]|\\.|[^]\\])*\]
    | \(\?\#[^)]*\) | \(\?P?<\w+> | \(\?[a-zA-Z-]*[:)] | \([?*]
    | (?:[*+?]|\{\d+(?:,\d*)?\})[?+]? | .""",
    re.VERBOSE | re.DOTALL,
)
MEMBER = re.compile(
    r"\[:\^?\w+:\]|\\[pPxuU]\{[^}]*\}|\\x[0-9a-fA-F]{2}|\\u[0-9a-fA-F]{4}|\\.|.", re.DOTALL
)
REPEAT = re.compile(r"([*+?]|\{\d+(?:,\d*)?\})([?+]?)")
CODE_POINT = re.compile(r"\\[xuU]\{?([0-9a-fA-F]+)\}?")
SPECIAL = set(r"\.[]{}()*+?|^$")
# These are ASCII in fyke, but follow the locale or Unicode elsewhere.
POSIX_CLASSES = {
    "[:alnum:]": "0-9A-Za-z",
    "[:alpha:]": "A-Za-z",
    "[:digit:]": "0-9",
    "[:lower:]": "a-z",
    "[:upper:]": "A-Z",
    "[:word:]": "0-9A-Za-z_",
    "[:xdigit:]": "0-9A-Fa-f",
    "[:graph:]": "!-~",
    "[:print:]": " -~",
    "[:punct:]": r"!-/:-@\[-`{-~",
    "[:space:]": r"\t\x0b\f\r ",
    "[:blank:]": r"\t ",
}
RUST_TO_PCRE = {
    r"\<": r"\b(?=\w)",
    r"\>": r"\b(?<=\w)",
    r"\b{start}": r"\b(?=\w)",
    r"\b{end}": r"\b(?<=\w)",
    r"\b{start-half}": r"(?<!\w)",
    r"\b{end-half}": r"(?!\w)",
    r"\v": r"\x0b",
}
# In grep -P, \d is ASCII in every locale.
UNICODE_DIGITS = {r"\d": r"\p{Nd}", r"\D": r"\P{Nd}"}
# PCRE's \w has numbers such as ² and lacks some marks. This is Unicode's, but for circled letters.
WORD_MEMBERS = r"\p{L}\p{M}\p{Nd}\p{Nl}\p{Pc}\x{200c}\x{200d}"
WORD = f"[{WORD_MEMBERS}]"
STRICT_WORDS = {
    r"\w": WORD,
    r"\W": rf"[^\n{WORD_MEMBERS}]",
    r"\b": f"(?:(?<={WORD})(?!{WORD})|(?<!{WORD})(?={WORD}))",
    r"\B": f"(?:(?<={WORD})(?={WORD})|(?<!{WORD})(?!{WORD}))",
}
WITHIN_LINE = {r"\s": r"[^\S\n]", r"\W": r"[^\w\n]", r"\D": r"[^\d\n]"}
LINE_EDGES = {r"\A": "^", r"\z": "$", r"\Z": "$"}
CONTROLS = {r"\t": "\t", r"\r": "\r", r"\f": "\f"}
ERE_TOKENS = {r"\d": "[0-9]", r"\D": "[^0-9]", r"\b{start}": r"\<", r"\b{end}": r"\>", "{": r"\{"}
ERE_MEMBERS = {r"\d": "0-9", r"\w": "[:alnum:]_", r"\s": "[:space:]"}


class Untranslatable(Exception):
    """The message is the reason, for the report."""


@dataclass(frozen=True)
class Target:
    syntax: str
    unicode: bool = False
    # The engine sees many lines at once, so a class must not match a line feed.
    spans_lines: bool = False
    # The engine sees the CR of a CRLF as a part of the line.
    sees_cr: bool = False
    # Stands in for the empty branch in (a|).
    empty_branch: str = ""
    # Spell out what a word is, which is slower than \w.
    strict_words: bool = False


def is_literal(pattern: str) -> bool:
    return not SPECIAL & set(pattern)


def escape(keyword: str) -> str:
    return "".join(f"\\{it}" if it in SPECIAL else it for it in keyword)


def is_class(token: str) -> bool:
    return len(token) > 1 and token[0] == "["


def members_of(token: str, source: str) -> tuple[str, list[str]]:
    """The opening of a class in brackets, and its members."""
    opening = "[^" if token.startswith("[^") else "["
    members = MEMBER.findall(token[len(opening) : -1])
    plain = "".join(member if len(member) == 1 else " " for member in members)
    if source == "rust" and re.search(r"&&|.--.|~~", plain):
        raise Untranslatable("its syntax has no operations on classes")
    return opening, members


def check_nesting(tokens: list[str]) -> None:
    """In fyke's default syntax a [ in a class opens another, if a ] is left over to close it."""
    for at, token in enumerate(tokens):
        if is_class(token) and "[" in members_of(token, "rust")[1] and "]" in tokens[at:]:
            raise Untranslatable("its syntax has no nested classes")


def pcre_escape(token: str, source: str, target: Target) -> str:
    if source == "rust" and token[:2] in (r"\u", r"\U") and (code := CODE_POINT.fullmatch(token)):
        return rf"\x{{{code[1]}}}"
    return UNICODE_DIGITS.get(token, token) if target.unicode else token


def pcre_class(token: str, source: str, target: Target) -> str:
    opening, members = members_of(token, source)
    if target.unicode or target.spans_lines:
        members = [POSIX_CLASSES.get(member, member) for member in members]
    if target.strict_words:
        members = [WORD_MEMBERS if member == r"\w" else member for member in members]
    branches = []
    if target.spans_lines:
        # These are themselves only where they stand, and they may move.
        members = [
            rf"\{it}" if it in ("]", "^") or it == "-" and at == 0 else it
            for at, it in enumerate(members)
        ]
        if opening == "[^":
            opening += r"\n"
        else:
            branches = [WITHIN_LINE[it] for it in members if it in WITHIN_LINE]
            members = [it for it in members if it not in WITHIN_LINE]
    if members or not branches:
        branches.append(opening + "".join(pcre_escape(it, source, target) for it in members) + "]")
    return branches[0] if len(branches) == 1 else f"(?:{'|'.join(branches)})"


def to_pcre(token: str, source: str, target: Target) -> str:
    if is_class(token):
        return pcre_class(token, source, target)
    if target.strict_words and token in STRICT_WORDS:
        return STRICT_WORDS[token]
    if target.spans_lines and token in WITHIN_LINE:
        return WITHIN_LINE[token]
    if source == "rust" and token in RUST_TO_PCRE:
        return RUST_TO_PCRE[token]
    if source == "rust" and (repeat := REPEAT.fullmatch(token)) and repeat[2] == "+":
        raise Untranslatable(f"in its syntax {token} is possessive")
    if source == "rust" and re.fullmatch(r"\(\?[a-zA-Z-]*[uR][a-zA-Z-]*[:)]", token):
        raise Untranslatable(f"its syntax has no {token}")
    return pcre_escape(token, source, target)


def ere_character(token: str) -> str:
    """The one character that an escape stands for."""
    code = CODE_POINT.fullmatch(token)
    if code and 0x20 <= int(code[1], 16) < 0x7F:
        return chr(int(code[1], 16))
    if token in CONTROLS or len(token) == 2 and not token[1].isalnum():
        return CONTROLS.get(token, token[1])
    raise Untranslatable(f"POSIX has no {token}")


def ere_class(token: str, source: str) -> str:
    """POSIX has no escapes in brackets: ] must come first, ^ not first, and - last."""
    opening, members = members_of(token, source)
    inner, placed = "", set()
    for at, member in enumerate(members):
        is_range = member == "-" and 0 < at < len(members) - 1
        if member in ERE_MEMBERS or member.startswith("[:"):
            inner += ERE_MEMBERS.get(member, member)
            continue
        character = ere_character(member) if len(member) > 1 else member
        if is_range or character not in "]^-[":
            inner += character
        elif "-" in members[max(at - 1, 1) : at] + members[at + 1 : -1][:1]:
            raise Untranslatable(f"POSIX cannot spell the range in {token}")
        else:
            placed.add(character)
    inner = "]" * ("]" in placed) + inner + "".join(it for it in "[^-" if it in placed)
    if opening == "[" and inner.startswith("^"):
        return {"^": r"\^", "^-": "[-^]"}[inner]
    return f"{opening}{inner}]"


def to_ere(token: str, source: str) -> str:
    if is_class(token):
        return ere_class(token, source)
    if token in ERE_TOKENS:
        return ERE_TOKENS[token]
    if token == "(?:" or re.fullmatch(r"\(\?P?<\w+>", token):
        return "("
    if repeat := REPEAT.fullmatch(token):
        if repeat[2] == "+":
            raise Untranslatable(f"POSIX has no {token}")
        # Laziness does not change which lines match.
        return repeat[1]
    if token.startswith(("(?", "(*")):
        raise Untranslatable(f"POSIX has no {token}")
    known = r"\\[wWsSbB<>]" if source == "rust" else r"\\[wWsSbB]"
    if len(token) == 1 or re.fullmatch(known, token):
        return token
    character = ere_character(token)
    return "\\" + character if character in SPECIAL - set("]}") else character


def translate(pattern: str, source: str, target: Target) -> str:
    """`source` is "rust" or "pcre"."""
    parts, tokens = [], TOKEN.findall(pattern)
    if source == "rust" != target.syntax:
        check_nesting(tokens)
    for before, token in zip(["(", *tokens], [*tokens, ""]):
        is_opening = before == "|" or before.startswith("(") and not before.endswith(")")
        if is_opening and token in ("|", ")", "") and "|" in (before, token):
            parts.append(target.empty_branch)
        if not token:
            break
        token = LINE_EDGES.get(token, token)
        if token == "$" and target.sees_cr:
            parts.append("\r?$" if target.syntax == "ere" else r"\r?$")
        elif target.syntax == "ere":
            parts.append(to_ere(token, source))
        elif target.syntax == "pcre":
            parts.append(to_pcre(token, source, target))
        else:
            parts.append(token)
    return "".join(parts)
