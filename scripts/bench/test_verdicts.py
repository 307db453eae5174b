"""Verdicts, reports and charts, from made-up times."""

from xml.etree import ElementTree

import chart
import machine
import pytest
import ratios
import report
import results
import scaling
from results import Result, Row


def result(tool: str, times: list[float], answer: int = 1) -> Result:
    return Result(tool, tool, times, [2 * it for it in times], answer=answer)


def row_of(*answers: int, name: str = "row") -> Row:
    """Each tool is slower than the one before it."""
    tools = ["fyke", "rg", "grep", "ugrep", "mine"]
    ours, *peers = [result(tools[at], [at + 1] * 5, it) for at, it in enumerate(answers)]
    return Row(name, ours, peers)


@pytest.mark.parametrize(
    ("count", "expected"), [(1, None), (4, None), (5, (1, 5)), (8, (2, 7)), (100, (42, 59))]
)
def test_the_interval_is_that_of_the_sign_test(count: int, expected: object) -> None:
    assert ratios.median_interval(list(range(count, 0, -1))) == expected


def test_drift_that_hits_both_tools_leaves_the_interval_narrow() -> None:
    assert ratios.of([2, 4, 8, 4, 2], [1, 2, 4, 2, 1]) == ratios.Ratio(2, (2, 2))


@pytest.mark.parametrize(
    ("theirs", "verdict", "cells"),
    [
        ([1.24, 1.16, 0.65, 0.5, 1.1], "tie", "| tie, 1.10x | 0.50–1.24 | 1.10x |"),
        ([1.24, 1.16, 1.65, 1.5, 1.1], "faster", "| 1.24x | 1.10–1.65 | 1.24x |"),
        ([0.5] * 5, "slower", "| 0.50x | 0.50–0.50 |"),
        ([2, 2], "undecided", "| 2.00x | too few runs |"),
        ([9], "faster", "| rg 9,000* |"),
    ],
)
def test_an_interval_that_includes_1_is_a_tie(
    theirs: list[float], verdict: str, cells: str
) -> None:
    row = Row("row", result("fyke", [1] * 5), [result("rg", theirs)])
    assert row.verdict == verdict
    assert cells in report.table_line(row)


@pytest.mark.parametrize(
    ("answers", "agrees", "speedup"),
    [
        ((1,), None, None),
        ((1, 2), False, None),
        ((1, 2, 1), True, 3),
        ((1, 2, 3), False, None),
        ((1, 1, 2, 2, 2), False, None),
    ],
)
def test_no_tool_is_the_reference(answers: tuple[int, ...], agrees: bool, speedup: int) -> None:
    row = row_of(*answers)
    assert (row.agrees, results.summary([row])["median"]) == (agrees, speedup)


def test_the_foot_gives_the_median_the_worst_row_and_what_is_not_counted() -> None:
    rows = [row_of(1, 2, 1), row_of(1, 1, name="low"), row_of(1, 2, 3, 1), row_of(1, 2, name="odd")]
    foot = report.table_foot(rows)
    assert "the median is 3.00x and the worst 2.00x (low)" in foot
    assert "Not counted: odd (answers differ)" in foot


def test_a_busy_machine_earns_a_warning() -> None:
    rows = [row_of(1, 1), row_of(1, 1, name="crowded")]
    assert "busy" not in report.table_foot(rows)
    rows[1].busy_share = 0.4
    assert "busy** during crowded. Other work took up to 40%" in report.table_foot(rows)
    assert "busy machine" in chart.as_svg(rows)


def test_work_is_counted_on_our_cores_with_what_a_hypervisor_took() -> None:
    stat = (
        "cpu  9 9 9 9 9 9 9 9 9 9\ncpu0 900 0 0 0 0 0 0 0 0 0\ncpu1 100 20 30 999 999 1 9 40 7 7\n"
    )
    assert machine.working_seconds(stat, {1}) == 2


def test_the_chart_draws_no_time_that_does_not_count() -> None:
    drawn = chart.as_svg([row_of(1, 2, 1)])
    assert chart.COLOURS["grep"] in drawn
    assert chart.COLOURS["rg"] not in drawn
    assert "rg differs" in drawn


def test_the_chart_has_room_for_all_of_a_long_name() -> None:
    name = "W" * 100 + "\x1b<&>"
    svg = ElementTree.fromstring(chart.as_svg([row_of(1, 1, name=name)]))
    lines = [it for it in svg if "W" in (it.text or "") and it.get("text-anchor") == "end"]
    assert "".join(it.text for it in lines) == report.printable(name)
    assert all(float(it.get("x")) >= 12 * it.text.count("W") for it in lines)


@pytest.mark.parametrize(
    ("gain", "cores", "share"), [(2, 2, 0), (1, 2, 1), (1.6, 2, 0.25), (2.5, 4, 0.2)]
)
def test_the_serial_share_follows_from_the_gain(gain: float, cores: int, share: float) -> None:
    assert scaling.serial_share(gain, cores) == pytest.approx(share)
