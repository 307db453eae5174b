"""Builds C programs against the installed files, and runs them."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from library import PREFIX, system_folder

HERE = Path(__file__).parent
OURS = {
    **os.environ,
    "PKG_CONFIG_PATH": f"{PREFIX}/lib/pkgconfig",
    "LD_LIBRARY_PATH": f"{PREFIX}/lib",
}


def output(command, env=None):
    return subprocess.check_output(command, env=env, text=True)


def build(source, folder, env, *flags, compiler="cc"):
    options = output(["pkg-config", "--cflags", "--libs", "libhs"], env).split()
    output(
        [
            compiler,
            "-Wall",
            "-Wextra",
            "-Werror",
            source,
            *flags,
            *options,
            "-o",
            folder / "program",
        ]
    )
    return folder / "program"


def test_every_function_under_valgrind(tmp_path):
    program = build(HERE / "interface.c", tmp_path, OURS, "-DFYKE")
    checks = [
        "--error-exitcode=1",
        "--leak-check=full",
        "--show-possibly-lost=no",
        "--errors-for-leak-kinds=definite",
    ]
    assert output(["valgrind", "--quiet", *checks, program], OURS) == ""


@pytest.mark.parametrize("headers", [None, OURS], ids=["its headers", "our headers"])
def test_hyperscan_passes_the_same_test(tmp_path, headers):
    assert output([build(HERE / "interface.c", tmp_path, headers)]) == ""


def test_the_same_functions_are_exported():
    def functions(folder):
        return set(re.findall(r" [Ti] (hs_\w+)", output(["nm", "-D", folder / "libhs.so.5"])))

    assert functions(PREFIX / "lib") == functions(system_folder("libdir"))


@pytest.mark.parametrize("way", ["c", "c++", "static"])
def test_the_example_of_the_manual(tmp_path, way):
    page = (HERE.parents[2] / "docs/c.md").read_text()
    source, printed = re.search(r"```c\n(.*?)```.*?```text\n(.*?)```", page, re.DOTALL).groups()
    (tmp_path / "example.c").write_text(source)
    flags = [PREFIX / "lib/libhs.a", "-lm", "-Wl,--as-needed"] * (way == "static")
    program = build(
        tmp_path / "example.c", tmp_path, OURS, *flags, compiler="c++" if way == "c++" else "cc"
    )
    assert ("libhs" in output(["ldd", program], OURS)) == (way != "static")
    assert output([program], OURS) == printed
