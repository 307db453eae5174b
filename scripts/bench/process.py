"""Runs one command, and measures its time, CPU time and memory."""

import contextlib
import ctypes
import os
import re
import shlex
import signal
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

PR_SET_CHILD_SUBREAPER = 36
# A smaller sample was taken before the program had loaded.
LEAST_PEAK_BYTES = 64 << 10
ASSIGNMENT = re.compile(r"[A-Za-z_]\w*=")
# Double quotes do not hide $ and ` from the shell.
QUOTED = re.compile(r"""'[^']*'|"(?:\\.|[^"\\$`])*"|\\.""", re.DOTALL)


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    status: int
    timed_out: bool
    output: bytes
    messages: str


def split(command: str) -> tuple[dict[str, str], list[str]]:
    """The leading NAME=VALUE words, and the others."""
    words, variables = shlex.split(command), {}
    while words and ASSIGNMENT.match(words[0]):
        name, _, value = words.pop(0).partition("=")
        variables[name] = value
    return variables, words


def needs_shell(command: str) -> bool:
    return bool(re.search(r"[|&;<>()$`*?~\n]", QUOTED.sub("", command)))


def private_bytes(process: int) -> int:
    """The anonymous resident memory of a process and its descendants. Mapped files do not count."""
    try:
        status = Path(f"/proc/{process}/status").read_bytes()
        children = Path(f"/proc/{process}/task/{process}/children").read_bytes().split()
    except OSError:
        return 0
    own = re.search(rb"RssAnon:\s+(\d+)", status)
    return (int(own[1]) * 1024 if own else 0) + sum(private_bytes(int(c)) for c in children)


def kill_group(process: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process, signal.SIGKILL)


def adopt_orphans() -> None:
    """Lets us wait for the rest of a killed pipeline, whose CPU time would look like other work."""
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def reap_group(process: int) -> None:
    with contextlib.suppress(ChildProcessError):
        while True:
            os.waitpid(-process, 0)


def run(command: str, folder: Path, timeout: float, sample_memory: bool = False) -> Run:
    """Starts a shell only if the command needs one, since that adds a millisecond."""
    shell = ["bash", "-o", "pipefail", "-c", command]
    variables, argv = ({}, shell) if needs_shell(command) else split(command)
    environment = {**os.environ, "LC_ALL": "C", **variables}
    # Output goes to a file: greps stop at the first match when they see /dev/null.
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        peak, started = 0, time.perf_counter()
        try:
            child = subprocess.Popen(
                argv,
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=errors,
                start_new_session=True,
            )
        except OSError as error:
            return Run(0, 0, 0, 127, False, b"", f"{argv[0]}: {error.strerror}")
        alarm = threading.Timer(timeout, kill_group, [child.pid])
        try:
            alarm.start()
            while not (ended := os.wait4(child.pid, os.WNOHANG if sample_memory else 0))[0]:
                peak = max(peak, private_bytes(child.pid))
                time.sleep(min((time.perf_counter() - started) / 50, 0.02))
            seconds = time.perf_counter() - started
        except BaseException:
            kill_group(child.pid)
            raise
        finally:
            alarm.cancel()
        status = child.returncode = os.waitstatus_to_exitcode(ended[1])
        timed_out = status == -signal.SIGKILL and seconds >= timeout
        if timed_out:
            reap_group(child.pid)
        out.seek(0)
        errors.seek(0)
        output = b"" if timed_out else out.read()
        messages = errors.read(1 << 20).decode(errors="replace")
    cpu_seconds = ended[2].ru_utime + ended[2].ru_stime
    peak = peak if peak >= LEAST_PEAK_BYTES else 0
    return Run(seconds, cpu_seconds, peak, status, timed_out, output, messages)
