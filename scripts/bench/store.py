"""Writes the results to the output folder, and reads them back for --update."""

import json
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import chart
import report
import results
from machine import Invocation
from results import Result, Row
from tables import UserError
from tools import Tool

REPORTS = ["results.md", "results.json", "results.svg"]
# Holds the finished rows of a run that has not ended.
UNFINISHED = "unfinished.json"


def of_result(result: Result, row: Row) -> dict[str, object]:
    ratio = row.ratio(result)
    return asdict(result) | {
        "seconds": result.seconds,
        "scan_seconds": result.scan_seconds,
        "cpu_seconds": result.cpu_seconds,
        "counts": row.counts(result),
        "ratio": ratio and ratio.value,
        "interval": ratio and ratio.interval,
        "ratio_at_least": row.lower_bound(result),
    }


def of_row(row: Row) -> dict[str, object]:
    return {
        "name": row.name,
        "agrees": row.agrees,
        "verdict": row.verdict,
        "speedup": row.speedup and row.speedup.value,
        "interval": row.speedup and row.speedup.interval,
        "speedup_at_least": row.speedup_at_least,
        "floor_seconds": row.floor.seconds if row.floor else None,
        "results": [of_result(result, row) for result in row.results],
        "left_out": row.left_out,
        "inputs": row.inputs,
        "folder": row.folder,
        "busy_share": row.busy_share,
        "invocation": row.invocation,
    }


def as_json(rows: list[Row], calls: list[Invocation]) -> str:
    whole = {
        "processor": calls[-1].processor,
        "cores": calls[-1].cores,
        "fyke_simd": calls[-1].fyke_simd,
        "versions": {name: it.version for call in calls for name, it in call.tools.items()},
        **results.summary(rows),
        "workloads": [of_row(row) for row in rows],
        "invocations": [asdict(call) for call in calls],
    }
    return json.dumps(whole, indent=1) + "\n"


def to_row(data: dict[str, Any]) -> Row:
    ours, *peers = [
        Result(**{it.name: result[it.name] for it in fields(Result)}) for result in data["results"]
    ]
    floor = Result("floor", "", [data["floor_seconds"]]) if data["floor_seconds"] else None
    kept = ["left_out", "inputs", "folder", "busy_share", "invocation"]
    return Row(data["name"], ours, peers, floor, **{key: data[key] for key in kept})


def load(folder: Path) -> tuple[list[Row], list[Invocation]]:
    paths = [path for path in [folder / UNFINISHED, folder / "results.json"] if path.exists()]
    if not paths:
        raise UserError(f"--update: {folder} has no results")
    try:
        data = json.loads(paths[0].read_text("utf-8"))
        calls = [
            Invocation(**call | {"tools": {k: Tool(**it) for k, it in call["tools"].items()}})
            for call in data["invocations"]
        ]
        return [to_row(row) for row in data["workloads"]], calls
    except (ValueError, KeyError, TypeError):
        raise UserError(f"--update: {paths[0]} is damaged, or from another version") from None


def clear(folder: Path) -> None:
    for name in [*REPORTS, UNFINISHED]:
        (folder / name).unlink(missing_ok=True)


def write(path: Path, content: str) -> None:
    """Leaves the old file or the new, whenever the run is stopped."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}")
    draft.write_text(content, "utf-8")
    draft.replace(path)


def save_unfinished(folder: Path, rows: list[Row], calls: list[Invocation]) -> None:
    write(folder / UNFINISHED, as_json(rows, calls))
    for name in REPORTS:
        (folder / name).unlink(missing_ok=True)


def save(folder: Path, rows: list[Row], calls: list[Invocation]) -> None:
    contents = [report.as_markdown(rows, calls), as_json(rows, calls), chart.as_svg(rows)]
    for name, content in zip(REPORTS, contents):
        write(folder / name, content)
    (folder / UNFINISHED).unlink(missing_ok=True)
