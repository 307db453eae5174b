"""A Spark cluster of two executors on this machine, reachable only over loopback.

The tests use it. Run as a program, it measures what a job and a task cost beyond the search.
"""

from __future__ import annotations

import os
import sys
import tempfile
import time
from pathlib import Path

import pyspark
from fyke_spark import Search
from pyspark.sql import SparkSession

REPOSITORY = Path(__file__).resolve().parents[2]
FYKE = os.path.abspath(os.environ.get("FYKE", REPOSITORY / "target/release/fyke"))

EXECUTORS = 2
SETTINGS = {
    "spark.master": f"local-cluster[{EXECUTORS},1,1024]",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.shuffle.partitions": str(EXECUTORS),
    "spark.log.level": "OFF",
}


def start_spark() -> SparkSession:
    """Start the cluster, and set the environment that spark-submit needs for another."""
    os.environ.update(
        SPARK_HOME=str(Path(pyspark.__file__).parent),
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_LOCAL_HOSTNAME="localhost",
        PYSPARK_PYTHON=sys.executable,
    )
    return SparkSession.builder.config(map=dict(SETTINGS)).getOrCreate()


def measure_overhead() -> None:
    """Count in a file so small that the search itself takes no time."""
    tasks, line = 100, b"a line\n"
    started = time.perf_counter()
    with start_spark() as spark, tempfile.NamedTemporaryFile() as file:
        file.write(line * tasks)
        file.flush()
        Search(spark, ["--regexp=line"], [], FYKE, len(line) * tasks // 4).count([file.name])
        print(f"start-up and a first job: {time.perf_counter() - started:.1f} s")
        search = Search(spark, ["--regexp=line"], [], FYKE, len(line))
        started = time.perf_counter()
        if search.count([file.name]) != tasks:
            sys.exit("the count is wrong")
        each = (time.perf_counter() - started) * EXECUTORS / tasks
        print(f"each task: {each * 1000:.0f} ms of an executor's time")


if __name__ == "__main__":
    measure_overhead()
