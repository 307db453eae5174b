"""What to run: the standard workloads, or one made of the user's patterns and a file."""

import fnmatch
import shlex
import tomllib
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Workload:
    name: str
    input: str
    # By tool, fyke first. The first peer gives the reference answer.
    commands: dict[str, str]
    answer: str = "number"
    runs: int | None = None


def grep_commands(arguments: str, path: str, peers: list[str], switches: str) -> dict[str, str]:
    def syntax(tool: str) -> str:
        return "-E " if tool == "grep" and not {"F", "P"} & set(switches) else ""

    return {tool: f"{tool} {syntax(tool)}{arguments} {path}" for tool in ["fyke", *peers]}


def standard(globs: list[str]) -> list[Workload]:
    workloads = []
    tables = tomllib.loads(Path(__file__).with_name("workloads.toml").read_text("utf-8"))
    for name, table in tables.items():
        is_named = any(fnmatch.fnmatch(name, glob) for glob in globs)
        if not (is_named if globs else not name.startswith(("growth-", "tally-", "mode-"))):
            continue
        commands = {}
        if "args" in table:
            switches = table["args"].split()[0]
            commands = grep_commands(table["args"], table["input"], table["peers"], switches)
        commands |= table.get("commands", {})
        answer = table.get("answer", "number")
        workloads.append(Workload(name, table["input"], commands, answer, table.get("runs")))
    return workloads


def custom(patterns: list[str], lists: list[Path], switches: str, path: Path) -> Workload:
    """Counts the matching lines. `switches` holds any of the letters F, i and w."""
    words = [f"-{letter}" for letter in switches]
    words += [word for pattern in patterns for word in ("-e", pattern)]
    words += [word for file in lists for word in ("-f", str(file.resolve()))]
    arguments, quoted = shlex.join(words), shlex.quote(str(path.resolve()))
    peers = ["rg", "grep", "ugrep"]
    commands = grep_commands(f"-ac {arguments}", quoted, peers, switches)
    commands["hyperscan"] = f"hscount {arguments} {quoted}"
    return Workload(path.name, str(path.resolve()), commands)


def tally(rules: Path, switches: str, path: Path) -> Workload:
    """Counts the lines of each rule, in one pass and with a process for each rule."""
    flags = [f"-{letter}" for letter in switches]
    files = [str(rules.resolve()), str(path.resolve())]
    commands = {
        "fyke": shlex.join(["fyke", "--tally", *flags, "-f", *files]),
        "one-by-one": shlex.join(["one-by-one", *files, *flags]),
    }
    return Workload(f"{rules.name} on {path.name}", files[1], commands, "counts")
