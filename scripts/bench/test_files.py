"""The TOML files of workloads and peers."""

from pathlib import Path

import peers
import pytest
import workloads
from tables import UserError


def test_the_standard_suite_names_only_known_tools(tmp_path: Path) -> None:
    known = peers.load([], [], tmp_path)
    suite = workloads.load(workloads.STANDARD, tmp_path, known)
    assert {tool for it in suite for tool in it.tools(known, None)} == known.keys() - {"fyke"}


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('args = "-c a"', "input is missing"),
        ('input = "a"', "needs args, or commands.fyke"),
        ('inputs = "a"', "unknown key inputs; did you mean input?"),
        ('input = "a"\nargs = ["-c"]', "args must be a string"),
        ('input = "a"\nargs = "-c"', "args: there is no pattern"),
        ('input = "a"\nargs = "-c \'a"', "args: No closing quotation"),
        ('input = "a"\nargs = "-c a b"', "args: b is neither a flag nor the pattern"),
        ('input = "a"\nargs = "--dna A"', "args: option --dna not recognized"),
        ('input = "a"\nargs = "a"\npeers = ["rgg"]', "unknown peer rgg; did you mean rg?"),
        ('input = "a"\nargs = "a"\npeers = "rg"', "peers must be a list of strings"),
        ('input = "a"\nargs = "a"\nanswer = "sum"', "answer must be one of"),
        ('input = "a"\nargs = "a"\nruns = 0', "runs must be at least 1"),
        ('input = "a"\ncommands.fyke = ""', "commands.fyke: the command is empty"),
    ],
)
def test_a_bad_workload_is_named(tmp_path: Path, entry: str, cause: str) -> None:
    (file := tmp_path / "suite.toml").write_text(f"[mine]\n{entry}")
    with pytest.raises(UserError) as error:
        workloads.load(file, tmp_path, peers.load([], [], tmp_path))
    assert str(error.value).startswith(f"{file}: [mine]: {cause}")


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('[mine]\nversion = "a"', "[mine]: command is missing"),
        (
            '[mine]\ncommand = "a {inptu}"',
            "[mine]: unknown placeholder {inptu}; did you mean input?",
        ),
        ('[mine]\ncommand = "a"\nlike = "gerp"', "[mine]: like names no peer"),
        (
            '[mine]\ncommand = "a"\nengines = [{ syntax = "bre" }]',
            "[mine]: an engine's syntax must",
        ),
        ('[mine]\ncommand = "a"\nreads.gz = "-z"', "[mine]: reads has gz; did you mean gzip?"),
        ('[mine]\ncommand = "a"\nbytes = "\'"', "[mine]: bytes: no closing quotation"),
        ('[rg]\ncommand = "a"', "[rg]: that name is taken"),
        ('command = "a"', "[command]: must be a table"),
    ],
)
def test_a_bad_peer_is_named(tmp_path: Path, entry: str, cause: str) -> None:
    (file := tmp_path / "peers.toml").write_text(entry)
    with pytest.raises(UserError) as error:
        peers.load([file], [], tmp_path)
    assert str(error.value).startswith(f"{file}: {cause}")
