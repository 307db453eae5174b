"""Builds the tools that are ours to build, finds the others, and asks for their versions."""

import hashlib
import os
import re
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import process
from peers import Peer
from tables import UserError

HERE = Path(__file__).resolve().parent
REPOSITORY = HERE.parent.parent
BUILD_SECONDS = 1800
VERSION_SECONDS = 20


@dataclass
class Tool:
    version: str
    path: str
    # Tells apart two builds of one version.
    sha256: str


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:12]


def build_fyke() -> Path:
    if not shutil.which("cargo"):
        raise UserError("cargo is not installed; name a built fyke with --fyke")
    target = REPOSITORY / "target"
    build = ["cargo", "build", "--release", "--locked", "--quiet", "--target-dir", str(target)]
    if subprocess.run(build, cwd=REPOSITORY, check=False).returncode:
        raise UserError("fyke did not build")
    return target / "release/fyke"


def set_path(fyke: Path | None, links: Path, cache: Path) -> None:
    """Puts fyke and what we build first on PATH. `links` is this run's own, unlike the cache."""
    fyke = fyke or build_fyke()
    if not fyke.is_file():
        raise UserError(f"{fyke}: no such file")
    if not os.access(fyke, os.X_OK):
        raise UserError(f"{fyke}: not executable")
    (links / "fyke").symlink_to(fyke.resolve())
    (cache / "bin").mkdir(parents=True, exist_ok=True)
    folders = [str(links), str(cache / "bin"), *os.get_exec_path()]
    os.environ["PATH"] = os.pathsep.join(map(os.path.abspath, folders))


def build_floor(cache: Path) -> bool:
    words = ["cc", "-O3", "-march=native", "-pthread", HERE / "floor.c", "-o", cache / "bin/floor"]
    return process.run(shlex.join(map(str, words)), cache, BUILD_SECONDS).status == 0


def find(peer: Peer, cache: Path) -> Tool | str:
    """The tool, or why it is not there."""
    advice = f"; to get it: {peer.install}" if peer.install else ""
    if peer.build and (built := process.run(peer.build, cache, BUILD_SECONDS)).status:
        lines = built.messages.strip().splitlines() or [f"exit {built.status}"]
        cause = next((line for line in lines if "error" in line), lines[-1])
        return f"did not build ({cause.strip()}){advice}"
    if not (path := shutil.which(peer.program)):
        return f"{peer.program} is not installed{advice}"
    ask = peer.version or shlex.join([peer.program, "--version"])
    told = process.run(ask, cache, VERSION_SECONDS)
    text = told.output.decode(errors="replace") + told.messages
    found = re.search(r"\d+\.\d+(\.\d+)?", text) if told.status == 0 else None
    real = Path(path).resolve()
    return Tool(found[0] if found else "unknown", str(real), digest(real))
