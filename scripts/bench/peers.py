"""Finds the tools to compare, and builds those that are ours to build."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
REPOSITORY = HERE.parent.parent

# Each peer's command, how it tells its version, and how to get it.
PEERS = {
    "rg": ("rg", "rg --version", "cargo install ripgrep"),
    "grep": ("grep", "grep --version", "apt-get install grep"),
    "ugrep": ("ugrep", "ugrep --version", "apt-get install ugrep"),
    "hyperscan": ("hscount", "hscount -V", "apt-get install gcc libhyperscan-dev"),
    "seqkit": ("seqkit", "seqkit version", "apt-get install seqkit"),
    "cutadapt": ("cutadapt", "cutadapt --version", "apt-get install cutadapt"),
    "bbduk": ("bbduk.sh", "bbduk.sh --version", "apt-get install bbmap"),
    "sassy": ("sassy", "sassy --version", 'RUSTFLAGS="-C target-cpu=native" cargo install sassy'),
}


def prepare(home: Path, fyke: Path | None, wanted: set[str]) -> dict[str, str]:
    """Puts fyke and the helpers first on PATH. Returns the version of each tool that is there."""
    folder = home / "bin"
    folder.mkdir(parents=True, exist_ok=True)
    os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ['PATH']}"
    if fyke is None:
        target = REPOSITORY / "target"
        build = ["cargo", "build", "--release", "--locked", "--quiet", "--target-dir", str(target)]
        subprocess.run(build, cwd=REPOSITORY, check=True)
        fyke = target / "release/fyke"
    if not fyke.is_file():
        sys.exit(f"{fyke}: no such file")
    (folder / "fyke").unlink(missing_ok=True)
    (folder / "fyke").symlink_to(fyke.resolve())
    shutil.copy(HERE / "one_by_one.sh", folder / "one-by-one")
    compile_c(folder, "hscount", ["-O2", "-lhs"])
    compile_c(folder, "floor", ["-O3", "-march=native"])

    versions = dict.fromkeys(["fyke", "one-by-one", "fyke-fastq"], version_of("fyke --version"))
    if "filtered" in wanted:
        versions["filtered"] = build_filtered(home)
    for name, (command, ask_version, how_to_get) in PEERS.items():
        if name not in wanted:
            continue
        if shutil.which(command):
            versions[name] = version_of(ask_version)
        else:
            print(f"{name} is not installed; to get it: {how_to_get}", file=sys.stderr)
    return versions


def build_filtered(home: Path) -> str:
    """Builds the program around the regex-filtered crate, and returns the crate's version."""
    manifest, target = HERE / "filtered/Cargo.toml", home / "filtered-target"
    build = ["cargo", "build", "--release", "--locked", "--quiet", "--examples"]
    subprocess.run([*build, f"--manifest-path={manifest}", f"--target-dir={target}"], check=True)
    shutil.copy(target / "release/examples/filtered", home / "bin")
    return str(tomllib.loads(manifest.read_text())["dependencies"]["regex-filtered"]).lstrip("=")


def compile_c(folder: Path, name: str, flags: list[str]) -> None:
    """Leaves no program if the compiler or a library is missing."""
    (folder / name).unlink(missing_ok=True)
    if shutil.which("cc"):
        command = ["cc", "-pthread", str(HERE / f"{name}.c"), *flags, "-o", str(folder / name)]
        subprocess.run(command, stderr=subprocess.DEVNULL, check=False)


def version_of(command: str) -> str:
    ended = subprocess.run(command.split(), capture_output=True, text=True, check=False)
    found = re.search(r"\d+\.\d+(\.\d+)?", ended.stdout + ended.stderr)
    return found[0] if found else "unknown"
