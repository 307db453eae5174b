"""Reduces a tool's output to the answer that must agree."""

import hashlib
import re
from dataclasses import dataclass

KINDS = ["number", "total", "lines", "counts", "words", "sorted", "bytes"]


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:8]


@dataclass(frozen=True)
class Reader:
    kind: str
    # Some tools print the CR of a CRLF, and some drop it.
    drops_cr: bool = False
    # Matches a line that shows an empty match. Only ripgrep prints those.
    empty_match: bytes | None = None

    def clean(self, output: bytes) -> bytes:
        output = output.replace(b"\r\n", b"\n") if self.drops_cr else output
        if self.empty_match is None or not self.empty_match and b"\n\n" not in b"\n" + output:
            return output
        return re.sub(rb"(?m)^%s\n" % self.empty_match, b"", output)

    def lines(self, output: bytes) -> list[bytes]:
        """The lines in the form and order in which they are compared."""
        output = self.clean(output)
        lines = output.removesuffix(b"\n").split(b"\n") if output else []
        if self.kind == "counts":
            return [line.split(b"\t")[0] for line in lines]
        if self.kind == "words":
            return sorted(b" ".join(line.split()) for line in lines)
        return lines if self.kind in ("bytes", "number") else sorted(lines)

    def answer(self, output: bytes) -> int | str:
        if self.kind == "bytes":
            return digest(self.clean(output))
        if self.kind == "lines":
            return self.clean(output).count(b"\n")
        if self.kind == "total":
            return sum(map(int, re.findall(rb"(?m)(?:^|:) *(\d+)\r?$", output)))
        if self.kind == "number":
            # ripgrep prints no count where it is zero.
            text = output.strip()
            return int(text or 0) if re.fullmatch(rb"\d{0,20}", text) else f"text {digest(text)}"
        return digest(b"\n".join(self.lines(output)))
