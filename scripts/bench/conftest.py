"""What the tests share. FYKE names the binary."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest

HERE = Path(__file__).resolve().parent
FYKE = Path(os.environ.get("FYKE", HERE / "../../target/release/fyke")).resolve()


@dataclass
class Bench:
    """Runs the script in a folder of its own, with grep as the only standard peer."""

    folder: Path
    status: int = 0
    printed: str = ""
    errors: str = ""

    def write(self, name: str, content: str | bytes) -> None:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)

    def script(self, name: str, body: str) -> None:
        self.write(name, f"#!/bin/sh\n{body}\n")
        (self.folder / name).chmod(0o755)

    def run(self, *arguments: str) -> "Bench":
        command = [sys.executable, "-B", str(HERE), f"--fyke={FYKE}", "--against=grep"]
        command += ["--runs=1", "--cache=cache", "--output=out", *arguments]
        ended = subprocess.run(
            command, check=False, cwd=self.folder, capture_output=True, text=True
        )
        self.status, self.printed, self.errors = ended.returncode, ended.stdout, ended.stderr
        assert "Traceback" not in self.errors, self.errors
        return self

    def read(self, name: str) -> str:
        return (self.folder / "out" / name).read_text("utf-8")

    @property
    def results(self) -> Any:
        return json.loads(self.read("results.json"))

    @property
    def row(self) -> Any:
        (row,) = self.results["workloads"]
        return row

    @property
    def tools(self) -> dict[str, Any]:
        return {result["tool"]: result for result in self.row["results"]}

    @property
    def answers(self) -> dict[str, Any]:
        return {tool: result["answer"] for tool, result in self.tools.items()}


@pytest.fixture
def bench(tmp_path: Path) -> Bench:
    return Bench(tmp_path)


@pytest.fixture
def fyke() -> str:
    return str(FYKE)
