"""Threads, forks, signals, and the command that comes with the package."""

import multiprocessing
import signal
import subprocess
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import fyke
import pytest

MATCHER = fyke.Matcher([r"(\w+)@\w+", r"\d{3}"])
TEXTS = ["é a@b 123 " * 5000] * 8


def counts(_=None):
    return len(MATCHER.find_all(TEXTS[0])), MATCHER.count_each(TEXTS)


def test_threads_share_a_matcher():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(counts, range(12))) == [(10_000, [10_000] * 8)] * 12


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_goes_on_with_a_warm_matcher():
    expected = counts()
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(counts, range(4)) == [expected] * 4


def test_another_thread_runs_during_long_work():
    text, is_searching, seen = "ab " * 300_000, threading.Event(), []
    other = threading.Thread(target=lambda: seen.append(is_searching.wait()))
    matcher, usual = fyke.Matcher(r"(\w+) \1x"), sys.getswitchinterval()
    # No thread is made to give up the GIL now.
    sys.setswitchinterval(1000)
    try:
        other.start()
        is_searching.set()
        assert any(not matcher.is_match(text) and seen for _ in range(1000))
    finally:
        sys.setswitchinterval(usual)
        other.join()


@pytest.mark.parametrize(
    "call",
    [
        "matcher.is_match(line * 50_000)",
        "matcher.is_match_each(['a' * 16 + '-b'] * 500_000)",
        "fyke.re.findall(pattern, line * 50_000)",
        "list(fyke.Matcher('a').scan('/dev/stdin'))",
    ],
)
def test_ctrl_c_ends_work_that_would_take_minutes(call):
    program = f"""
import fyke, signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits it as ignored.
pattern, line = r"(a+)+\\1(?!a|-b)", "a" * 60 + "-b\\n"
matcher = fyke.Matcher(pattern)
try:
    print(flush=True)
    {call}
except KeyboardInterrupt:
    print(matcher.is_match("aa"))
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as child:
        try:
            child.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                child.wait(0.3)
            child.send_signal(signal.SIGINT)
            assert (child.wait(60), child.stdout.read()) == (0, b"True\n")
        finally:
            child.kill()


def test_the_command_is_native_and_shares_saved_matchers(tmp_path):
    command = Path(sysconfig.get_path("scripts")) / "fyke"
    assert not command.read_bytes().startswith(b"#!")
    fyke.Matcher(r"\N{EM DASH}{,2}x", syntax="python").save(tmp_path / "saved")
    arguments = [command, "--load", tmp_path / "saved", "-o"]
    assert subprocess.check_output(arguments, input="a—x\n".encode()) == "—x\n".encode()
    assert fyke.__version__.encode() in subprocess.check_output([command, "--version"])
