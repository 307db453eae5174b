"""The results as an SVG chart. A time that does not count is not drawn."""

import itertools
import math
import textwrap
import unicodedata
from collections.abc import Callable
from html import escape

import report
from results import Result, Row

# Told apart without red against green.
COLOURS = {
    "fyke": "#d55e00",
    "rg": "#0072b2",
    "grep": "#777777",
    "ugrep": "#56b4e9",
    "hyperscan": "#009e73",
    "seqkit": "#cc79a7",
    "sassy": "#c9a800",
    "cutadapt": "#8c564b",
    "bbduk": "#2f4f4f",
    "fyke-fastq": "#f0a868",
    "filtered": "#7a4fb5",
    "one-by-one": "#f0a868",
}
# Other tools are squares.
SPARE_COLOURS = ["#000000", "#e69f00", "#7a4fb5", "#44aa99", "#882255", "#999933"]
LINE, GAP, TIME_WIDTH, MEMORY_WIDTH = 19, 24, 380, 170
# Longer names go on several lines.
NAME_CHARACTERS = 36


def width_of(content: str) -> float:
    """At least the width in a common sans-serif font, since an SVG cannot measure its text."""

    def of(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%жмфшщыюЖМФШЩЫЮ":
            return 13
        return 4.8 if letter in " .,;:-()fijlrt" else 9.4 if letter.isupper() else 7.7

    return sum(map(of, content))


def text(x: float, y: float, content: str, anchor: str = "start", style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" {style}>{escape(content)}</text>'


def remark(row: Row) -> str:
    """Accounts for the tools that have no dot."""
    differing = [
        it.tool for it in row.peers if row.agrees and not it.failure and not row.counts(it)
    ]
    failed = [it.tool for it in row.peers if it.failure and not it.cut_off]
    parts = [f"{tool} differs" for tool in differing] + [f"{tool} failed" for tool in failed]
    return report.printable("; ".join(parts + ["busy machine"] * row.was_busy))


class Chart:
    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows
        self.parts: list[str] = []
        drawn = [it for row in rows for it in row.results if row.counts(it) or it.cut_off]
        present = dict.fromkeys(it.tool for it in drawn)
        others = [tool for tool in present if tool not in COLOURS]
        self.colours = {tool: colour for tool, colour in COLOURS.items() if tool in present}
        self.colours |= zip(others, itertools.cycle(SPARE_COLOURS))
        self.has_cut_off = any(it.cut_off for it in drawn)
        # The top of each row, and the bottom of the last.
        self.edges: list[float] = []

    def dot(self, x: float, y: float, tool: str) -> str:
        paint = f'fill="{self.colours[tool]}" opacity="{1 if tool == "fyke" else 0.85}"'
        if tool not in COLOURS:
            return f'<rect x="{x - 3.5:.1f}" y="{y - 3.5:.1f}" width="7" height="7" {paint}/>'
        return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{5.5 if tool == "fyke" else 4}" {paint}/>'

    def arrow(self, x: float, y: float, colour: str) -> str:
        paint = f'fill="none" stroke="{colour}" stroke-width="1.5"'
        return f'<path d="M{x:.1f} {y - 4:.1f}l8 4l-8 4z" {paint}/>'

    def legend(self, width: float) -> float:
        """Returns the baseline of its last line."""
        x, y = float(GAP), 24
        for tool in [*self.colours, *[None] * self.has_cut_off]:
            label = "stopped at the time limit" if tool is None else report.printable(tool)
            if x > GAP and x + width_of(label) + GAP > width:
                x, y = GAP, y + LINE
            mark = self.arrow(x - 4, y - 4, "#000") if tool is None else self.dot(x, y - 4, tool)
            self.parts += [mark, text(x + 10, y, label)]
            x += width_of(label) + 28
        return y

    def panel(
        self, title: str, left: float, width: float, value: Callable[[Row, Result], float | None]
    ) -> None:
        """One mark for each tool in each row, on a logarithmic axis."""
        points = [
            ((top + bottom) / 2, result, math.log10(amount))
            for row, (top, bottom) in zip(self.rows, itertools.pairwise(self.edges))
            # The peers come last, so that fyke's larger dot cannot hide one in a tie.
            for result in row.results
            if (amount := value(row, result))
        ]
        top, bottom = self.edges[0], self.edges[-1]
        self.parts.append(text(left + width / 2, top - 10, title, "middle", 'font-weight="bold"'))
        if not points:
            return
        low = math.floor(min(point[2] for point in points))
        high = max(low + 1, math.ceil(max(point[2] for point in points)))
        scale = width / (high - low)
        for power in range(low, high + 1):
            x = left + scale * (power - low)
            label = f"{10**power:g}" if power < 3 else f"{10 ** (power - 3)}k"
            self.parts.append(f'<path d="M{x:.0f} {top}V{bottom}" stroke="#ccc"/>')
            self.parts.append(text(x, bottom + 15, label, "middle"))
        for y, result, level in points:
            x, tool = left + scale * (level - low), result.tool
            mark = self.arrow(x, y, self.colours[tool]) if result.cut_off else self.dot(x, y, tool)
            self.parts.append(mark)

    def column(self, title: str, x: float, anchor: str, cells: list[str]) -> None:
        self.parts.append(text(x, self.edges[0] - 10, title, anchor, 'font-weight="bold"'))
        for cell, (top, bottom) in zip(cells, itertools.pairwise(self.edges)):
            self.parts += [text(x, (top + bottom) / 2 + 4, cell, anchor)] if cell else []

    def draw(self) -> str:
        rows = self.rows
        names = [textwrap.wrap(report.printable(row.name), NAME_CHARACTERS) or [""] for row in rows]
        verdicts = [report.verdict(row) for row in rows]
        intervals = [report.interval(row.speedup) for row in rows]
        remarks = [remark(row) for row in rows]
        names_end = 10 + max(width_of(line) for lines in names for line in lines)
        verdicts_end = (
            names_end + 2 * GAP + TIME_WIDTH + max(map(width_of, [*verdicts, "speed-up  "]))
        )
        intervals_end = verdicts_end + GAP / 2 + max(map(width_of, [*intervals, "interval  "]))
        memory_end = intervals_end + GAP + MEMORY_WIDTH
        width = math.ceil(memory_end + GAP + max(width_of(it) + 8 * bool(it) for it in remarks))

        heights = [LINE + 14 * (len(lines) - 1) for lines in names]
        self.edges = list(itertools.accumulate(heights, initial=self.legend(width) + 40))
        for number, (lines, top, height) in enumerate(zip(names, self.edges, heights)):
            if number % 2 == 0:
                self.parts.append(
                    f'<rect y="{top}" width="{width}" height="{height}" fill="#f4f4f4"/>'
                )
            self.parts += [
                text(names_end, top + 14 * at, it, "end") for at, it in enumerate(lines, 1)
            ]

        def time(row: Row, it: Result) -> float:
            return 1e3 * ((it.seconds if row.counts(it) else it.cut_off) or 0)

        def memory(row: Row, it: Result) -> float:
            return it.peak_bytes / 1e6 if row.counts(it) else 0

        self.panel("time, ms (left is faster)", names_end + GAP, TIME_WIDTH, time)
        self.column("speed-up", verdicts_end, "end", verdicts)
        self.column("interval", intervals_end, "end", intervals)
        self.panel("peak private memory, MB", intervals_end + GAP, MEMORY_WIDTH, memory)
        self.column("", memory_end + GAP, "start", remarks)
        y = self.edges[-1] + 24
        for line in textwrap.wrap(report.headline(rows), (width - 20) // 8):
            y += 16
            self.parts.append(text(10, y, line))
        size = f'width="{width}" height="{y + 12:.0f}"'
        head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {y + 12:.0f}"'
        head += ' font-family="sans-serif" font-size="12">'
        return "\n".join([head, f'<rect {size} fill="white"/>', *self.parts, "</svg>\n"])


def as_svg(rows: list[Row]) -> str:
    return Chart(rows).draw()
