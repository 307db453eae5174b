"""Takes two rule sets that people run out of Debian's packages, and makes a log for each."""

import random
import re
from pathlib import Path

from sampler import Sampler

PACKAGES = ["uap-core", "logcheck-database", "fail2ban"]
LOG_BYTES = 40_000_000
# What POSIX reads in another way than the regex crate, which two of the peers are built on: a
# back-reference, an escaped letter but for \w, and a backslash or a bare [ in brackets.
NOT_PORTABLE = re.compile(r"\\[^\Ww]|\\[<>]|(?<!\\)\[\^?\]?(?:\[:\w+:\]|[^]\\[])*(?:\\|\[(?!:))")
rng = random.Random(3)


def write_drawn(path: Path, lines: list[str]) -> None:
    """Swaps digits, so that a line is seldom repeated exactly."""
    with path.open("w") as out:
        while out.tell() < LOG_BYTES:
            swap = str.maketrans("456789", "".join(rng.sample("456789", 6)))
            out.writelines(f"{line.translate(swap)}\n" for line in rng.choices(lines, k=50))


def quoted_values(key: str, yaml: str) -> list[tuple[str, str]]:
    """Each single-quoted value of `key`, with the line after it."""
    found = re.findall(rf"(?m)^ *- {key}: '(.*)' *\n(.*)", yaml)
    return [(value.replace("''", "'"), after) for value, after in found]


def build_user_agents(home: Path, root: Path) -> None:
    """The rules of ua-parser, and the user agents of its tests."""
    folder = root / "usr/share/uap-core"
    rules = quoted_values("regex", (folder / "regexes.yaml").read_text("utf-8"))
    with (home / "uap.txt").open("w") as out:
        out.writelines(f"{'(?i)' * ('regex_flag' in after)}{rule}\n" for rule, after in rules)
    tests = "".join(path.read_text("utf-8") for path in sorted(folder.glob("tests/*.yaml")))
    agents = [agent for agent, _ in quoted_values("user_agent_string", tests)]
    write_drawn(home / "agents.log", [agent for agent in agents if agent.isascii()])


def build_syslog(home: Path, root: Path) -> None:
    """The rules of logcheck. Most lines are made to match one; a fifth are fail2ban's samples."""
    files = sorted(root.glob("etc/logcheck/ignore.d.*/*"))
    lines = [line for path in files for line in path.read_text("utf-8").splitlines()]
    rules = [it for it in lines if it.startswith("^") and not NOT_PORTABLE.search(it)]
    (home / "logcheck.txt").write_text("".join(f"{rule}\n" for rule in rules))
    made = [Sampler(rule, rng).choice() for rule in rules * 10]
    logs = root.glob("usr/lib/python3/dist-packages/fail2ban/tests/files/logs/*")
    text = "".join(path.read_text("latin-1") for path in sorted(logs) if path.is_file())
    samples = re.findall(r"(?m)^[A-Z][a-z]{2} [ 0-9]{2} [0-9:]{8} [ -~]*$", text)
    write_drawn(home / "syslog.log", made + rng.choices(samples, k=len(made) // 4))


def build(home: Path, root: Path) -> None:
    """`root` holds the unpacked PACKAGES."""
    build_user_agents(home, root)
    build_syslog(home, root)
