"""The build backend: maturin, after a step that builds the command for the wheel.

maturin builds either a module or a program. It also packs a folder of data, so the root package's
binary is put there. CARGO_PROFILE picks another profile than release for both.
"""

import json
import os
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import maturin  # type: ignore[import-untyped]
from maturin import get_requires_for_build_sdist, get_requires_for_build_wheel

__all__ = [
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
]

DATA = Path("bindings/python/data")
Settings = Mapping[str, Any] | None


@contextmanager
def data_folder() -> Iterator[None]:
    """maturin needs it even where it stays empty."""
    shutil.rmtree(DATA, ignore_errors=True)
    DATA.mkdir()
    try:
        yield
    finally:
        shutil.rmtree(DATA)


def build_command(profile: str) -> Path:
    if shutil.which("cargo") is None:
        raise SystemExit("fyke is built with Rust 1.95 or later, but cargo is not on PATH")
    # With both packages named, the features are those of the module's build, which reuses this one.
    command = ["cargo", "build", "--profile", profile, "-p", "fyke", "-p", "fyke-python"]
    command += ["--bin", "fyke", "--message-format", "json-render-diagnostics"]
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    return Path(next(path for line in lines if (path := json.loads(line).get("executable"))))


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    profile = os.environ.get("CARGO_PROFILE", "release")
    arguments = [*maturin.get_maturin_pep517_args(config_settings), "--profile", profile]
    with data_folder():
        (DATA / "scripts").mkdir()
        shutil.copy(build_command(profile), DATA / "scripts")
        settings = {"maturin.build-args": arguments}
        return str(maturin.build_wheel(wheel_directory, settings, metadata_directory))


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    with data_folder():
        return str(maturin.build_sdist(sdist_directory, config_settings))
