"""Runs the benchmark on a small file of its own. FYKE names the binary."""

import json
import os
import random
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from sampler import Sampler

FYKE = Path(os.environ.get("FYKE", "target/release/fyke")).resolve()


class OwnPatterns(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "a <b>.txt").write_text("one net\nNETS; 'x' | y\nnone\n")

    def bench(self, fyke):
        command = [sys.executable, "-B", Path(__file__).resolve().parent, "--fyke", fyke]
        command += ["--runs=1", "--cache=cache", "--output=out", "-i", "-e", "nets?", "-e", "' | y"]
        ended = subprocess.run(
            [*command, "a <b>.txt"], check=False, cwd=self.folder, capture_output=True
        )
        return ended.returncode, json.loads((self.folder / "out/results.json").read_text())

    def test_the_tools_agree_and_all_three_reports_are_written(self):
        status, results = self.bench(FYKE)
        (workload,) = results["workloads"]
        self.assertEqual((status, workload["agrees"]), (0, True))
        self.assertEqual({result["answer"] for result in workload["results"]}, {2})
        self.assertIn("| a <b>.txt |", (self.folder / "out/results.md").read_text())
        chart = ElementTree.parse(self.folder / "out/results.svg")
        self.assertIn("a <b>.txt", [element.text for element in chart.iter()])

    def test_a_tally_agrees_with_its_rules_one_by_one(self):
        (self.folder / "rules").write_text("ne\nabsent\n^N\\w+\n")
        command = [sys.executable, "-B", Path(__file__).resolve().parent, "--fyke", FYKE]
        command += ["--runs=1", "--cache=cache", "--output=out", "--tally", "-f", "rules"]
        subprocess.run([*command, "a <b>.txt"], check=True, cwd=self.folder, capture_output=True)
        (workload,) = json.loads((self.folder / "out/results.json").read_text())["workloads"]
        self.assertEqual((workload["agrees"], len(workload["results"])), (True, 2))

    def test_scaling_gives_shares_and_a_gain(self):
        (self.folder / "log").write_text("one net\n" * 300_000)
        command = [sys.executable, "-B", Path(__file__).resolve().parent, "--fyke", FYKE]
        command += ["--runs=1", "--cache=cache", "--scaling", "-e", "net", "log"]
        table = subprocess.check_output(command, cwd=self.folder, text=True)
        self.assertRegex(table, r"\| log \| [0-9.]+% \| [0-9.]+% \| \d+x \|")

    def test_a_wrong_answer_fails_and_earns_no_speedup(self):
        liar = self.folder / "liar"
        liar.write_text("#!/bin/sh\necho 7\n")
        liar.chmod(0o755)
        status, results = self.bench(liar)
        self.assertEqual((status, results["median"], results["worst"]), (1, None, None))


class MadeUpLines(unittest.TestCase):
    def test_each_matches_its_rule(self):
        rng = random.Random(1)
        for rule in [
            r"^(a|b+)?\[[[:digit:]]{2,4}\] [^[:space:]]+$",
            r"^\w{3} .*(x( y)*|[]-]){2,}$",
        ]:
            lines = "".join(f"{Sampler(rule, rng).choice()}\n" for _ in range(200))
            count = subprocess.check_output(["grep", "-cE", rule], input=lines, text=True)
            self.assertEqual(count, "200\n")
            self.assertGreater(len(set(lines.splitlines())), 150)


if __name__ == "__main__":
    unittest.main()
