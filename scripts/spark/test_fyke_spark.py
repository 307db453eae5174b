"""Runs the job on a real Spark with two executors, and compares it with one run of fyke.

FYKE=target/release/fyke python scripts/spark/test_fyke_spark.py
"""

from __future__ import annotations

import gzip
import os
import random
import shlex
import subprocess
import sys
import tempfile
import unittest
import zipfile
from pathlib import Path

import pyspark
from fyke_spark import (
    FykeError,
    Search,
    Task,
    find_files,
    has_smart_case,
    match_rows,
    plan_tasks,
    task_threads,
)
from local_cluster import FYKE, REPOSITORY, SETTINGS, start_spark
from pyspark.sql import SparkSession

RULES = "shell\t\\$\\(reboot\\); 'x'\nerror\tERROR [0-9]+\nerror\tcafé\nnever\tno such text\n"
TASK_BYTES = 40_000


def log(seed: int, lines: int) -> bytes:
    words = [b"ERROR 42", b"ok", b"ok", b"$(reboot); 'x'", "café".encode(), b"\xff", b"\0", b"-v"]
    generator = random.Random(seed)
    return b"".join(
        b" ".join(generator.choices(words, k=generator.randrange(5)))
        + generator.choice([b"\n", b"\r\n"])
        for _ in range(lines)
    )


class PlanTest(unittest.TestCase):
    def test_ranges_tile_large_files_and_small_ones_share_a_task(self) -> None:
        files = [("a", 3), ("b", 4), ("large", 25), ("packed", 99), ("c", 0)]
        tasks = list(plan_tasks(files, 10, lambda path: path != "packed"))
        ranges = [Task(("large",), part) for part in [(0, 8), (8, 16), (16, 25)]]
        self.assertEqual(tasks, [Task(("a", "b")), *ranges, Task(("packed",)), Task(("c",))])

    def test_a_task_has_a_thread_for_each_whole_core_and_at_least_one(self) -> None:
        for cpus, threads in [("0.5", 1), ("1", 1), ("1.5", 1), ("2.0", 2), (" 4 ", 4)]:
            self.assertEqual(task_threads(cpus), threads, cpus)

    def test_the_last_flag_about_case_decides(self) -> None:
        for flags in ["-S", "-i -wS -e -i", "--ignore-case --smart-case", "-Sei"]:
            self.assertTrue(has_smart_case(flags.split()), flags)
        for flags in ["-Si", "-S --no-ignore-case", "-e -S", "--regexp -S", "-eS"]:
            self.assertFalse(has_smart_case(flags.split()), flags)

    def test_files_are_found_in_order_and_through_the_parent_of_a_link(self) -> None:
        root = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        names = ["far/a", "far/b/c", "far/d"]
        (root / "far/b").mkdir(parents=True)
        for name in names:
            (root / name).touch()
        (root / "link").symlink_to("far/b")
        found = [path for path, _ in find_files([root / "link/.."])]
        self.assertEqual(found, [str(root / name) for name in names])

    def test_a_range_past_the_end_of_its_file_is_an_error(self) -> None:
        with self.assertRaisesRegex(FykeError, "shrank"):
            Task((__file__,), (0, 1 << 40)).check_size()


class ClusterTest(unittest.TestCase):
    spark: SparkSession
    root: Path
    corpus: str
    rules: str

    @classmethod
    def setUpClass(cls) -> None:
        cls.root = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.corpus, cls.rules = str(cls.root / "corpus"), f"--rules={cls.root / 'rules'}"
        (cls.root / "rules").write_text(RULES, encoding="utf-8")
        (cls.root / "corpus/sub").mkdir(parents=True)
        for name, content in {
            "large; $(x) 'y'.log": log(1, 12_000) + b"ERROR 7 without a line end",
            "packed.gz": gzip.compress(log(2, 4000), compresslevel=0),
            "wide.txt": log(3, 2000).decode(errors="ignore").encode("utf-16"),
            "sub/-small": log(4, 50),
            "sub/empty": b"",
        }.items():
            (cls.root / "corpus" / name).write_bytes(content)
        cls.spark = cls.enterClassContext(start_spark())

    def test_the_manual_maps_the_package_over_a_dataframe(self) -> None:
        page = (REPOSITORY / "docs/cluster.md").read_text(encoding="utf-8")
        (example,) = (it for it in page.split("```") if it.startswith("python\nimport fyke"))
        rows = [("é token=a1",), (None,), ("ok",), ("ERROR 7 x",)]
        names = {"logs": self.spark.createDataFrame(rows, "line string"), "__name__": "__main__"}
        exec(example.removeprefix("python"), names)  # noqa: S102
        lines = sorted(row.line for row in names["masked"].collect())
        self.assertEqual(lines, ["[error] x", "é token=[token]"])

    def single_run(self, *flags: str) -> list[bytes]:
        command = [FYKE, "-ra", self.rules, *flags, self.corpus]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.split(b"\n")[:-1]

    def fyke_that_fails_once(self) -> tuple[str, Path]:
        """A stand-in that prints all of one range's results and then dies; and its mark."""
        folder = Path(tempfile.mkdtemp(dir=self.root))
        script, mark = folder / "fyke", folder / "failed"
        script.write_text(
            f'#!/bin/sh\n{shlex.quote(FYKE)} "$@"\nstatus=$?\n'
            'case "$*" in *--byte-range=[1-9]*)\n'
            f"  mkdir {shlex.quote(str(mark))} 2>/dev/null && kill -KILL $$\n"
            "esac\nexit $status\n"
        )
        script.chmod(0o755)
        return str(script), mark

    def assert_lines_agree(self, parquet: Path) -> None:
        rows = self.spark.read.parquet(str(parquet)).orderBy("path", "offset").collect()
        found = [(*row[:4], [tuple(match) for match in row.matches]) for row in rows]
        self.assertTrue(found == sorted(match_rows(self.single_run("--json"))))
        # The text output is a witness that shares no parsing with the job.
        printed = [
            f"{row.path}:{row.offset}:".encode() + (row.line_bytes or row.line.encode())
            for row in rows
        ]
        self.assertTrue(printed == [line.removesuffix(b"\r") for line in self.single_run("-b")])

    def test_spark_submit_writes_each_line_once_though_a_task_fails(self) -> None:
        (fyke, mark), output = self.fyke_that_fails_once(), self.root / "matches"
        submit = Path(pyspark.__file__).with_name("bin") / "spark-submit"
        job = Path(__file__).with_name("fyke_spark.py")
        settings = [word for item in SETTINGS.items() for word in ("--conf", "=".join(item))]
        flags = [f"--fyke={fyke}", f"--task-bytes={TASK_BYTES}", f"--output={output}", self.rules]
        result = subprocess.run(
            [str(submit), *settings, str(job), *flags, self.corpus],
            capture_output=True,
            text=True,
            check=False,
        )
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        self.assertTrue(mark.exists())
        self.assert_lines_agree(output)

    def test_a_retried_task_is_tallied_once(self) -> None:
        fyke, mark = self.fyke_that_fails_once()
        tally = Search(self.spark, [self.rules], [], fyke, TASK_BYTES).tally([self.corpus])
        printed = [f"{count}\t{name}".encode() for name, count in tally]
        self.assertEqual(printed, self.single_run("--tally"))
        self.assertTrue(mark.exists())

    def test_counts_add_up_under_search_flags(self) -> None:
        flags = ["--not=-v", "--and=ok"]
        count = Search(self.spark, [self.rules], flags, FYKE, TASK_BYTES).count([self.corpus])
        self.assertEqual(count, sum(map(int, self.single_run("-ch", *flags))))

    def test_each_condition_settles_its_own_case(self) -> None:
        text = self.root / "cases"
        text.write_text("error disk\nERROR Disk\nError Disk FULL\n")
        search = Search(self.spark, ["-S", "--regexp=error"], ["--and=Disk", "--not=full"], FYKE)
        self.assertEqual(
            [row.line for row in search.matches([str(text)]).collect()], ["ERROR Disk"]
        )

    def test_the_executors_warnings_reach_the_driver(self) -> None:
        with zipfile.ZipFile(self.root / "logs.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("log", log(6, 100))
        search = Search(self.spark, [self.rules], [], FYKE)
        self.assertEqual(search.count([str(self.root / "logs.zip")]), 0)
        self.assertRegex("".join(search.warnings()), "logs.zip: .*zip archive")

    def test_a_cut_archive_fails_the_job_with_fykes_message(self) -> None:
        archive = self.root / "cut.gz"
        archive.write_bytes(gzip.compress(log(5, 1000))[:-20])
        with self.assertRaisesRegex(Exception, "cut.gz: gzip data is cut short"):
            Search(self.spark, [self.rules], [], FYKE).count([str(archive)])

    def test_bad_patterns_and_flags_fail_on_the_driver(self) -> None:
        with self.assertRaises(FykeError):
            Search(self.spark, ["--regexp=("], [], FYKE)
        with self.assertRaisesRegex(FykeError, "cannot be used with"):
            Search(self.spark, [self.rules], ["-v"], FYKE).tally([self.corpus])


if __name__ == "__main__":
    if not os.access(FYKE, os.X_OK):
        sys.exit(f"{FYKE} is missing: build it, or set FYKE")
    unittest.main()
