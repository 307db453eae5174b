"""Runs the script as a user does. Run as a program, this runs all the tests in its folder."""

import gzip
import re
import shlex
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from conftest import Bench

TEXT = "one net\nNETS; 'x' | y\nnone\nin 2024\nЛЮБОВЬ\n"


@pytest.fixture(autouse=True)
def log(bench: Bench) -> None:
    bench.write("log", TEXT)


def test_the_tools_agree_and_all_three_reports_are_written(bench: Bench) -> None:
    bench.write("a <b>.txt", TEXT)
    bench.run("-i", "-e", "nets?", "-e", "' | y", "a <b>.txt")
    assert (bench.status, bench.row["agrees"], bench.answers) == (0, True, {"fyke": 2, "grep": 2})
    assert "| a <b>.txt |" in bench.read("results.md")
    chart = ElementTree.fromstring(bench.read("results.svg"))
    assert "a <b>.txt" in [element.text for element in chart.iter()]


def test_the_flags_and_keys_of_the_first_release_remain(bench: Bench) -> None:
    bench.run("--r=1", "--ti=9", "--co=1", "--ca=cache", "--o=out", "-Fw", "-e", "net", "log")
    figures = {"processor", "cores", "fyke_simd", "versions", "median", "worst", "geometric_mean"}
    assert figures <= bench.results.keys()
    assert {"name", "agrees", "speedup", "floor_seconds", "results"} <= bench.row.keys()
    keys = {"command", "times", "compile_times", "peak_bytes", "failure", "seconds", "scan_seconds"}
    assert keys <= bench.tools["grep"].keys()
    assert "Serial share" in bench.run("--s", "-e", "net", "log").printed


@pytest.mark.parametrize(
    ("arguments", "text", "count", "locale"),
    [
        (["-e", r"\d{4}"], TEXT, 1, "C"),
        (["-e", r"\d{4}"], TEXT + "١٢٣٤\n", 2, "C.UTF-8"),
        (["-i", "-e", "любовь"], TEXT, 1, "C.UTF-8"),
        (["-Fi", "-e", "(любовь"], TEXT + "(Любовь\n", 1, "C.UTF-8"),
        (["-w", "-e", r"\w{6}", "-e", r"(.)\1"], TEXT, 1, "C.UTF-8"),
        (["-e", "ЛЮБОВЬ"], TEXT, 1, "C"),
        (["-e", r"m\w", "-e", r"m[\w,]"], "m²\nmé\n", 1, "C.UTF-8"),
        (["-e", "-?[0-9]", "-e", "--"], TEXT + "--\n", 2, "C"),
    ],
)
def test_grep_gets_its_own_syntax_and_the_fastest_locale_that_answers(
    bench: Bench, arguments: list[str], text: str, count: int, locale: str
) -> None:
    bench.write("log", text)
    assert bench.run(*arguments, "log").answers == {"fyke": count, "grep": count}
    assert bench.tools["grep"]["command"].startswith(f"LC_ALL={locale} grep ")


def test_the_users_locale_does_not_matter(bench: Bench, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("LC_ALL", "C")
    monkeypatch.setenv("PYTHONUTF8", "0")
    bench.write("rules", "любовь\r\n")
    assert bench.run("--runs=5", "-if", "rules", "log").answers == {"fyke": 1, "grep": 1}


def test_a_peer_that_cannot_be_asked_is_left_out_with_the_reason(bench: Bench) -> None:
    bench.run("-e", "[a-z&&[^n]]one", "log")
    assert (bench.status, bench.row["verdict"], bench.answers) == (0, "unchecked", {"fyke": 0})
    assert "grep is left out: `its syntax has no operations on classes" in bench.read("results.md")


CRLF = b"one\r\nsome one\r\none x\r\nlast one"


@pytest.mark.parametrize("pattern", ["one$", "^one.|t o"])
@pytest.mark.parametrize(
    "content",
    [CRLF, gzip.compress(CRLF), b"\xef\xbb\xbf" + CRLF, CRLF.decode().encode("utf-16")],
    ids=["crlf", "gzip", "bom", "utf-16"],
)
def test_peers_read_input_as_fyke_does(bench: Bench, pattern: str, content: bytes) -> None:
    bench.write("log.gz", content)
    count = 3 if pattern == "one$" else 2
    assert bench.run("-e", pattern, "log.gz").answers == {"fyke": count, "grep": count}


@pytest.mark.parametrize("rules", [b"absent\n^N\\w+\nne", b"\xef\xbb\xbfne\r\n^N\\w+\r\nnet\r\n"])
def test_no_rule_is_dropped_or_misread(bench: Bench, rules: bytes) -> None:
    bench.write("rules", rules)
    assert bench.run("-f", "rules", "log").answers == {"fyke": 3, "grep": 3}
    bench.run("--against=one-by-one", "--tally", "-f", "rules", "log")
    assert (bench.row["agrees"], list(bench.answers)) == (True, ["fyke", "one-by-one"])


def test_perl_syntax_and_matches_are_measured(bench: Bench) -> None:
    bench.run("-P", "-o", "-e", r"(?<=in )\d+", "-e", r"no\Kne", "log")
    assert (bench.row["agrees"], list(bench.answers)) == (True, ["fyke", "grep"])
    assert bench.row["speedup"] > 0


def test_a_directory_is_measured(bench: Bench) -> None:
    for name in ["tree/a", "tree/.hidden/b", "tree/c"]:
        bench.write(name, TEXT)
    assert bench.run("-e", "ne", "tree").answers == {"fyke": 6, "grep": 6}
    assert bench.run("-o", "-e", "n.", "tree/").row["agrees"]
    bench.write("rules", "ne\nabsent\n")
    assert bench.run("--against=one-by-one", "--tally", "-f", "rules", "tree").row["agrees"]


def test_a_peer_that_differs_is_named_with_the_line_and_does_not_count(bench: Bench) -> None:
    bench.script("sloppy", 'exec grep -i "$@"')
    bench.run("--peer", "sloppy=./sloppy", "-e", "net", "log")
    assert (bench.status, bench.answers) == (0, {"fyke": 1, "grep": 1, "sloppy": 2})
    assert (bench.tools["sloppy"]["counts"], bench.tools["sloppy"]["ratio"]) == (False, None)
    assert bench.row["speedup"] == bench.tools["grep"]["ratio"]
    report = bench.read("results.md")
    assert "1 from fyke, grep; 2 from sloppy" in report
    assert """sloppy selects line 2 and fyke does not: "NETS; 'x' | y\"""" in report


def test_the_line_is_found_for_a_peer_that_only_counts(bench: Bench) -> None:
    bench.write("log", "net\n" * 20 + "NET\n" + "net\nNet\n" * 9)
    bench.run("--peer", "sloppy=grep -ci {pattern} {input}", "-e", "net", "log")
    expected = 'up to line 21, fyke says 20 and sloppy says 21: "NET"'
    assert bench.tools["sloppy"]["difference"] == expected


def test_the_line_is_found_among_matches(bench: Bench) -> None:
    bench.run("--peer", "longest=grep -oE {pattern}", "-o", "-e", "in|in 2|one", "log")
    expected = 'in line 3 of the output, fyke has "in" and longest has "in 2"'
    assert bench.tools["longest"]["difference"] == expected


def test_a_disputed_answer_fails_and_earns_no_speedup(bench: Bench) -> None:
    bench.script("liar", "echo 7")
    bench.run("--fyke=liar", "-e", "net", "log")
    assert (bench.status, bench.results["median"], bench.results["worst"]) == (1, None, None)
    assert "7 from fyke; 1 from grep" in bench.printed
    assert "<circle" not in bench.read("results.svg")


def test_runs_are_interleaved_and_ratios_have_an_interval_and_cpu_time(bench: Bench) -> None:
    for name in "ab":
        bench.script(name, f"printf {name} >>order; echo 1")
    bench.run("--against=", "--runs=5", "--peer=a=./a", "--peer=b=./b", "-e", "net", "log")
    # The first round checks the answers. Each of the others starts with the next of three tools.
    assert (bench.folder / "order").read_text() == "ab" + "ab" + "ab" + "ba" + "ab" + "ab"
    for peer in (bench.tools["a"], bench.tools["b"]):
        assert peer["interval"][0] <= peer["ratio"] <= peer["interval"][1]
        assert len(peer["cpu_times"]) == len(peer["times"]) == 5


def test_a_peer_that_is_cut_off_runs_once_and_confirms_nothing(bench: Bench) -> None:
    bench.script("slow", '[ "$1" = --version ] && exit; echo run >>runs; echo 1; sleep 600')
    bench.run("--against=", "--timeout=2", "--peer=slow=./slow", "-e", "net", "log")
    assert (bench.folder / "runs").read_text() == "run\n"
    assert (bench.status, bench.row["agrees"], bench.results["median"]) == (0, None, None)
    assert bench.row["speedup_at_least"] == 2 / bench.tools["fyke"]["seconds"]
    assert "slow over 2 s" in bench.printed


def test_peers_are_added_without_code(bench: Bench, fyke: str) -> None:
    bench.script("tools/count", 'grep -cEf "$1" "$2"')
    bench.write(
        "tools/peers.toml",
        '[mine]\ncommand = "./count {patterns} {input}"\n[like]\nlike = "grep"\ncommand = "env grep"',
    )
    old = f"old={shlex.quote(fyke)} -j1"
    bench.run("--peers=tools/peers.toml", "--peer", old, "-e", "net|[0-9]{4}", "log")
    assert bench.answers == dict.fromkeys(["fyke", "grep", "mine", "like", "old"], 2)
    assert ">mine<" in bench.read("results.svg")


def test_a_known_program_gets_its_own_syntax_under_any_name(bench: Bench) -> None:
    bench.run("--against=", "--peer=posix=grep -E", "--peer=perl=grep -P", "-e", r"\d{4}", "log")
    assert bench.answers == dict.fromkeys(["fyke", "posix", "perl"], 1)
    assert "'[0-9]{4}'" in bench.tools["posix"]["command"]


def test_a_peer_that_crashes_is_not_taken_to_have_found_nothing(bench: Bench) -> None:
    bench.script("broken", "echo no such module >&2; exit 1")
    bench.run("--against=", "--peer=broken=./broken", "-e", "absent", "log")
    assert (bench.row["agrees"], bench.tools["broken"]["failure"]) == (
        None,
        "exit 1: no such module",
    )


SUITE = """
[first]
input = "../log"
args = "-ci net"

[second]
input = "../log"
commands.fyke = "fyke -o 'n.' ../log | sort"
commands.shell = "grep -o 'n.' <../log | sort"
left_out.grep = "too slow"
answer = "bytes"

[third]
input = "../log"
args = "-n -C1 none"
only_by_name = true
"""


def test_a_suite_runs_from_its_own_folder(bench: Bench) -> None:
    bench.write("suite/mine.toml", "\ufeff" + SUITE.replace("\n", "\r\n"))
    rows = bench.run("--suite=suite/mine.toml", "--against=grep,shell").results["workloads"]
    assert [(row["name"], row["agrees"]) for row in rows] == [("first", True), ("second", True)]
    assert rows[1]["left_out"] == {"grep": "too slow"}
    assert bench.run("--suite=suite/mine.toml", "th*").row["agrees"]
    assert "first: grep\n" in bench.run("--suite=suite/mine.toml", "--list").printed


def test_other_rows_are_kept_only_with_update(bench: Bench) -> None:
    bench.write("suite/mine.toml", SUITE)
    suite = "--suite=suite/mine.toml"
    first, second = bench.run(suite).results["workloads"]
    again, kept = bench.run(suite, "--update", "first").results["workloads"]
    assert (kept, again["name"], again["invocation"]) == (second, first["name"], 1)
    assert "## Setting 2" in bench.read("results.md")
    assert bench.run(suite, "--update", "typo").status == 1
    assert bench.results["workloads"] == [again, kept]
    assert bench.run(suite, "second").row["name"] == "second"
    completed = bench.run(suite, "--update").results["workloads"]
    assert [(row["name"], row["invocation"]) for row in completed] == [("first", 1), ("second", 0)]


def test_a_stopped_run_leaves_no_report_and_can_be_continued(bench: Bench) -> None:
    bench.script("suite/stop", "[ -e stopped ] || { touch stopped; kill $PPID; sleep 600; }")
    bench.write("suite/mine.toml", SUITE.replace("fyke -o 'n.' ../log | sort", "./stop"))
    bench.run("-e", "net", "log")
    assert bench.run("--suite=suite/mine.toml").status == 130
    assert [path.name for path in (bench.folder / "out").iterdir()] == ["unfinished.json"]
    rows = bench.run("--suite=suite/mine.toml", "--update").results["workloads"]
    assert [(row["name"], row["invocation"]) for row in rows] == [("first", 0), ("second", 1)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-e", "net", "absent"], "absent: no such file"),
        (
            ["-e", "net", "log", "--peer=x=no-such-tool"],
            "the peer x: no-such-tool is not installed",
        ),
        (["-e", "net", "log", "--peer=tool -c"], "expected NAME=COMMAND"),
        (["-e", "net", "log", "--against=gerp"], "unknown peer gerp; did you mean grep?"),
        (["--suite=log"], "log: not valid TOML"),
    ],
)
def test_a_failed_run_says_why_and_leaves_no_stale_result(
    bench: Bench, arguments: list[str], message: str
) -> None:
    for name in ["results.md", "results.json", "results.svg"]:
        bench.write(f"out/{name}", "stale")
    bench.run(*arguments)
    assert (bench.status, list((bench.folder / "out").iterdir())) == (1, [])
    assert message in bench.errors


def test_the_report_has_all_that_is_needed_to_repeat_the_run(bench: Bench) -> None:
    bench.write("rules", "none\n")
    report = bench.run("-e", "a|net", "-f", "rules", "log").read("results.md")
    expected = [f"({len(TEXT.encode())} bytes)", "(5 bytes, SHA-256 ", "LC_ALL=C", "the worst"]
    expected += ["-e 'a|net' -f rules log\n", bench.results["processor"]]
    expected += [f"| {tool} | {version} |" for tool, version in bench.results["versions"].items()]
    expected += [result["command"] for result in bench.tools.values()]
    assert [part for part in expected if part not in report] == []
    assert re.fullmatch(r"[0-9.]+", bench.results["versions"]["grep"])


def test_scaling_gives_what_was_measured(bench: Bench) -> None:
    bench.write("log", "one net\n" * 100_000)
    table = bench.run("--scaling", "-e", "net", "log").printed
    assert re.search(r"\| log \| [0-9.]+% \| [0-9.]+% \| [0-9.]+x \|", table)
    assert "Projected" not in table


if __name__ == "__main__":
    sys.exit(pytest.main(["--quiet", str(Path(__file__).parent), *sys.argv[1:]]))
