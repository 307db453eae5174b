"""The results as a Markdown table, as JSON and as an SVG chart."""

import json
import math
import statistics
from collections.abc import Callable
from html import escape

from measure import Result, Row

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


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.0f}" if seconds >= 0.01 else f"{seconds * 1000:.1f}"


def cell(result: Result, row: Row) -> str:
    if result.seconds is None:
        return result.failure
    text = milliseconds(result.seconds)
    if result.scan_seconds is not None:
        text += f" [{milliseconds(result.scan_seconds)}]"
    return text + ("" if result.answer == row.ours.answer else f", says {result.answer}")


def verdict(row: Row) -> str:
    if row.agrees is None:
        return "unchecked"
    return f"{row.speedup:.2f}x" if row.speedup else "WRONG"


def summary(rows: list[Row]) -> dict[str, float | None]:
    speedups = [row.speedup for row in rows if row.speedup]
    figures: dict[str, Callable[[list[float]], float]] = {
        "median": statistics.median,
        "worst": min,
        "geometric_mean": statistics.geometric_mean,
    }
    return {name: figure(speedups) if speedups else None for name, figure in figures.items()}


def table_line(row: Row) -> str:
    peers = "; ".join(f"{peer.tool} {cell(peer, row)}" for peer in row.peers)
    floor = milliseconds(row.floor.seconds) if row.floor and row.floor.seconds else ""
    memory = f"{row.ours.peak_bytes / 1e6:.0f}" if row.ours.peak_bytes else ""
    return f"| {row.name} | {cell(row.ours, row)} | {verdict(row)} | {peers} | {floor} | {memory} |"


TABLE_HEAD = "| Workload | fyke, ms | Speed-up | Peers, ms | Floor, ms | fyke, MB |\n"
TABLE_HEAD += "|---|--:|--:|---|--:|--:|"


def table_foot(rows: list[Row]) -> str:
    figures, names = summary(rows), {row.speedup: row.name for row in rows if row.speedup}
    if not (worst := figures["worst"]):
        return ""
    return (
        f"\nOf {sum(1 for row in rows if row.speedup)} speed-ups, the median is "
        f"{figures['median']:.2f}x and the worst {worst:.2f}x ({names[worst]}). "
        f"Their geometric mean is {figures['geometric_mean']:.2f}x."
    )


def as_json(rows: list[Row], setting: dict[str, object]) -> str:
    def of_result(result: Result) -> dict[str, object]:
        return vars(result) | {"seconds": result.seconds, "scan_seconds": result.scan_seconds}

    workloads = [
        {
            "name": row.name,
            "agrees": row.agrees,
            "speedup": row.speedup,
            "floor_seconds": row.floor.seconds if row.floor else None,
            "results": [of_result(result) for result in [row.ours, *row.peers]],
        }
        for row in rows
    ]
    return json.dumps({**setting, **summary(rows), "workloads": workloads}, indent=1) + "\n"


WIDTH, TOP, ROW_HEIGHT = 900, 70, 19


def text(x: float, y: float, content: str, anchor: str = "middle", weight: str = "normal") -> str:
    place = f'x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" font-weight="{weight}"'
    return f"<text {place}>{escape(content)}</text>"


def dot(x: float, y: float, tool: str) -> str:
    radius, opacity = (5.5, 1) if tool == "fyke" else (4, 0.85)
    paint = f'fill="{COLOURS[tool]}" opacity="{opacity}"'
    return f'<circle cx="{x:.1f}" cy="{y:.0f}" r="{radius}" {paint}/>'


def panel(
    rows: list[Row], title: str, span: tuple[int, int], value: Callable[[Result], float | None]
) -> list[str]:
    """One dot for each tool in each row, on a logarithmic axis."""
    points = [
        (number, result.tool, math.log10(amount))
        for number, row in enumerate(rows)
        for result in [*row.finished_peers, row.ours]
        if (amount := value(result))
    ]
    if not points:
        return []
    low = math.floor(min(point[2] for point in points))
    high = max(low + 1, math.ceil(max(point[2] for point in points)))

    def x_of(power: float) -> float:
        return span[0] + (span[1] - span[0]) * (power - low) / (high - low)

    bottom = TOP + ROW_HEIGHT * len(rows)
    parts = [text(sum(span) / 2, TOP - 12, title, weight="bold")]
    for power in range(low, high + 1):
        parts.append(f'<path d="M{x_of(power):.0f} {TOP}V{bottom}" stroke="#ccc"/>')
        label = f"{10**power:g}" if power < 3 else f"{10 ** (power - 3)}k"
        parts.append(text(x_of(power), bottom + 15, label))
    return parts + [dot(x_of(p), TOP + ROW_HEIGHT * (n + 0.5), tool) for n, tool, p in points]


def as_svg(rows: list[Row]) -> str:
    height = TOP + ROW_HEIGHT * len(rows) + 28
    parts = [f'<rect width="{WIDTH}" height="{height}" fill="white"/>']
    for number, row in enumerate(rows):
        y = TOP + ROW_HEIGHT * number
        if number % 2 == 0:
            parts.append(f'<rect y="{y}" width="{WIDTH}" height="{ROW_HEIGHT}" fill="#f4f4f4"/>')
        parts += [text(140, y + 14, row.name, "end"), text(640, y + 14, verdict(row), "end")]
    parts.append(text(640, TOP - 12, "speed-up", "end", "bold"))
    parts += panel(rows, "time, ms (left is faster)", (160, 560), lambda r: (r.seconds or 0) * 1e3)
    parts += panel(rows, "peak private memory, MB", (675, 875), lambda r: r.peak_bytes / 1e6)
    present = {result.tool for row in rows for result in [row.ours, *row.peers]}
    for number, tool in enumerate(tool for tool in COLOURS if tool in present):
        x = 165 + 88 * number
        parts += [dot(x, 20, tool), text(x + 10, 24, tool, "start")]
    size = f'width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}"'
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    )
    return "\n".join([head, *parts, "</svg>\n"])
