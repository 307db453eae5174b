"""The results as Markdown: a table, and then all that is needed to repeat each row."""

import re
from collections import Counter

import results
from machine import MEMORY_LIMIT, Invocation
from ratios import CONFIDENCE, Ratio
from results import Result, Row

TABLE_HEAD = (
    "| Workload | fyke, ms | Speed-up | Interval | In CPU time | Peers, ms | Floor, ms | fyke, MB |\n"
    "|---|--:|--:|--:|--:|---|--:|--:|"
)
KEY = (
    "Times are medians of whole processes. The speed-up is over the fastest peer that gave fyke's "
    f"answer, with a confidence interval of at least {CONFIDENCE:.0%}; one that includes 1 is a tie. "
    "A time with `*` is of a single run, so its interval has only fyke's spread. A time in brackets "
    "leaves out compiling. The floor only reads the file."
)


def printable(text: str) -> str:
    return "".join(it if it.isprintable() else ascii(it)[1:-1] for it in text)


def code(text: str) -> str:
    ticks = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{ticks} {printable(text)} {ticks}" if "`" in text else f"`{printable(text)}`"


def table_row(cells: list[str]) -> str:
    return "| " + " | ".join(printable(cell).replace("|", r"\|") for cell in cells) + " |"


def milliseconds(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds * 1000:,.0f}" if seconds >= 0.01 else f"{seconds * 1000:.1f}"


def megabytes(size: int) -> str:
    return f"{size / 1e6:.0f}" if size >= 1e6 else f"{size / 1e6:.1f}" if size else ""


def figure(value: float) -> str:
    """With no more digits than a timing can have."""
    if value < 0.1:
        return f"{value:.2g}"
    return f"{value:,.{2 if value < 10 else 1 if value < 100 else 0}f}"


def times(value: float | None) -> str:
    return f"{figure(value)}x" if value else ""


def interval(ratio: Ratio | None) -> str:
    if not ratio:
        return ""
    return "–".join(map(figure, ratio.interval)) if ratio.interval else "too few runs"


def ratio_text(ratio: Ratio) -> str:
    return f"tie, {times(ratio.value)}" if ratio.is_tie else times(ratio.value)


def verdict(row: Row) -> str:
    if row.speedup:
        return ratio_text(row.speedup)
    if row.speedup_at_least:
        return f"over {times(row.speedup_at_least)}, unchecked"
    return {"failed": "fyke failed", "disputed": "answers differ"}.get(row.verdict, row.verdict)


def cell(result: Result, row: Row) -> str:
    if result.failure:
        return result.failure.partition(":")[0]
    if not row.counts(result):
        return f"says {result.answer}"
    text = milliseconds(result.seconds) + "*" * (len(result.times) == 1 < len(row.ours.times))
    return text + (f" [{milliseconds(result.scan_seconds)}]" if result.scan_seconds else "")


def table_line(row: Row) -> str:
    return table_row(
        [
            row.name,
            cell(row.ours, row),
            verdict(row),
            interval(row.speedup),
            times(row.cpu_ratio(row.rival) if row.rival else None),
            "; ".join(f"{peer.tool} {cell(peer, row)}" for peer in row.peers),
            milliseconds(row.floor.seconds if row.floor else None),
            megabytes(row.ours.peak_bytes),
        ]
    )


def headline(rows: list[Row]) -> str:
    """The median and the worst row, and the rows that they leave out."""
    figures = results.summary(rows)
    speedups = {row.name: ratio.value for row in rows if (ratio := row.speedup)}
    sentences = []
    if len(speedups) > 1:
        sentences.append(
            f"Of {len(speedups)} speed-ups, the median is {times(figures['median'])} and the worst "
            f"{times(figures['worst'])} ({min(speedups, key=speedups.__getitem__)}). "
            f"Their geometric mean is {times(figures['geometric_mean'])}."
        )
    elif speedups:
        sentences.append(
            f"The one speed-up is the median and the worst: {times(figures['worst'])}."
        )
    verdicts = Counter(row.verdict for row in rows)
    if verdicts["faster"] + verdicts["tie"] + verdicts["slower"] > 1:
        sentences.append(
            f"fyke is faster in {verdicts['faster']}, ties in {verdicts['tie']} "
            f"and is slower in {verdicts['slower']}."
        )
    if others := [f"{row.name} ({verdict(row)})" for row in rows if not row.speedup]:
        sentences.append(f"Not counted: {'; '.join(others)}.")
    return printable(" ".join(sentences))


def notes(row: Row) -> list[str]:
    """What a reader of the row must know."""
    found = [
        f"{it.tool} failed: {code(it.failure)}"
        for it in row.results
        if it.failure and not it.cut_off
    ]
    if len(row.camps) > 1:
        camps = [f"{answer} from {', '.join(tools)}" for answer, tools in row.camps.items()]
        found.append(f"The answers differ: {'; '.join(camps)}.")
    for peer in row.peers:
        if peer.difference:
            found.append(f"First difference: {code(peer.difference)}")
    found += [f"{tool} is left out: {code(reason)}" for tool, reason in row.left_out.items()]
    return [printable(note) for note in found]


def table_foot(rows: list[Row]) -> str:
    paragraphs = [headline(rows)]
    if busy := [row for row in rows if row.was_busy]:
        names = "every row" if len(busy) == len(rows) else ", ".join(row.name for row in busy)
        paragraphs.append(
            f"**Warning: the machine was busy** during {printable(names)}. Other work took up to "
            f"{max(row.busy_share for row in busy):.0%} of the cores, which hurts most the tools "
            "that use them all."
        )
    if items := [f"- {printable(row.name)}: {note}" for row in rows for note in notes(row)]:
        paragraphs.append("\n".join(items))
    return "\n" + "\n\n".join(paragraphs)


def setting(call: Invocation, title: str) -> str:
    simd = f" `FYKE_SIMD` was {call.fyke_simd}." if call.fyke_simd else ""
    machine = (
        f"Run in {code(call.folder)} at {call.date}, on {call.cores} of the cores of "
        f"{call.processor} with {call.memory_bytes / 2**30:.0f} GiB, under {call.system}.{simd} "
        "The locale is `LC_ALL=C` unless a command sets another. A run may take "
        f"{call.timeout:g} s and {MEMORY_LIMIT >> 30} GiB.\n"
    )
    lines = [
        f"## {title}\n\n```text\n{printable(call.command)}\n```\n",
        machine,
        "| Tool | Version | Program | SHA-256 |\n|---|---|---|---|",
    ]
    lines += [
        table_row([name, it.version, code(it.path), it.sha256]) for name, it in call.tools.items()
    ]
    return "\n".join(lines)


def details(row: Row, origin: str) -> str:
    files = "; ".join(f"{code(name)} ({size})" for name, size in row.inputs.items())
    lines = [
        f"### {printable(row.name)}\n",
        f"{origin}In {code(row.folder)}, on {files}.\n",
        "```text",
    ]
    lines += [printable(result.command) for result in row.results]
    lines.append(
        "```\n\n| Tool | Answer | Runs | ms | CPU ms | MB | Ratio | Interval | In CPU time |"
    )
    lines.append("|---|---|--:|--:|--:|--:|--:|--:|--:|")
    for it in row.results:
        ratio, bound, counts = row.ratio(it), row.lower_bound(it), row.counts(it)
        cells = [it.tool, "" if it.failure else str(it.answer), str(len(it.times) or 1)]
        cells += [cell(it, row) if counts or it.failure else "does not count"]
        cells += [milliseconds(it.cpu_seconds if counts else None), megabytes(it.peak_bytes)]
        cells += [ratio_text(ratio) if ratio else f"over {times(bound)}" if bound else ""]
        lines.append(table_row([*cells, interval(ratio), times(row.cpu_ratio(it))]))
    if rejected := [pair for peer in row.peers for pair in peer.rejected.items()]:
        lines.append("\nAlso tried:\n")
        lines += [f"- {code(command)}: {code(outcome)}" for command, outcome in rejected]
    return "\n".join(lines)


def as_markdown(rows: list[Row], calls: list[Invocation]) -> str:
    used = sorted({row.invocation for row in rows})
    parts = ["\n".join([TABLE_HEAD, *map(table_line, rows), table_foot(rows)]), KEY]
    parts += [
        setting(calls[it], f"Setting {it + 1}" if len(used) > 1 else "Setting") for it in used
    ]
    parts.append("## Workloads")
    parts += [details(row, f"Setting {row.invocation + 1}. " * (len(used) > 1)) for row in rows]
    return "\n\n".join(parts) + "\n"
