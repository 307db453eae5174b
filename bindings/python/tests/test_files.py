"""Scans of files, and motifs."""

import bz2
import gzip
import lzma
import os
import random

import fyke
import pytest
from generate import SEED

MATCHER = fyke.Matcher(r"^\d*7 é.*$")


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_the_matching_lines_come_in_order(tmp_path, pack):
    lines = [f"{number} é" for number in range(1, 200_000)]
    (tmp_path / "log").write_bytes(pack("\r\n".join(lines).encode()))
    assert list(MATCHER.scan(tmp_path / "log")) == lines[6::10]
    assert next(MATCHER.scan(str(tmp_path / "log"), numbers=True, binary=True)) == (
        7,
        b"7 \xc3\xa9",
    )


def test_encodings(tmp_path):
    path, matcher = tmp_path / "log", fyke.Matcher("caf")
    path.write_bytes(b"tea\ncaf\xe9\n")
    assert list(matcher.scan(path)) == ["caf\udce9"]
    assert list(matcher.scan(path, encoding="latin1")) == ["café"]
    path.write_text("tea\ncafé\n", "utf-16")
    assert list(matcher.scan(path)) == ["café"]


def test_a_line_of_a_pipe_comes_before_its_end(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    lines = MATCHER.scan(tmp_path / "pipe")
    with (tmp_path / "pipe").open("w", encoding="utf-8") as pipe:
        print("1 é\n7 é", file=pipe, flush=True)
        assert next(lines) == "7 é"
    assert list(lines) == []


def test_errors_come_after_the_lines_before_them(tmp_path):
    path = tmp_path / "log"
    with pytest.raises(FileNotFoundError) as raised:
        MATCHER.scan(path)
    assert raised.value.filename == str(path)
    path.write_bytes(gzip.compress("7 é\n".encode())[:-4])
    lines = MATCHER.scan(path)
    assert next(lines) == "7 é"
    with pytest.raises(OSError, match="log"):
        next(lines)
    with pytest.raises(OSError):
        list(MATCHER.scan(tmp_path))
    with pytest.raises(fyke.PatternError, match="line break"):
        fyke.Matcher("a\nb").scan(path)
    path.write_text("a" * 60 + "-b")
    with pytest.raises(fyke.BudgetError):
        list(fyke.Matcher(r"^(a+)+\1(?!a|-b)", backtrack_limit=1000).scan(path))


def test_motifs_agree_with_a_loop(tmp_path):
    sequence, motif = "".join(random.Random(SEED).choices("ACGT", k=5000)), "GATTAC"
    expected = []
    for start in range(len(sequence) - 5):
        letters = sequence[start : start + 6]
        opposite = letters[::-1].translate(str.maketrans("ACGT", "TGCA"))
        for strand, read in (("+", letters), ("-", opposite)):
            errors = sum(one != other for one, other in zip(read, motif))
            expected += [(start, start + 6, strand, errors, read)] * (errors <= 1)
    path = tmp_path / "reads.fq.gz"
    path.write_bytes(gzip.compress(f"@r1 x\n{sequence}\n+\n{'I' * 5000}\n".encode()))
    for source, record in [({"sequence": sequence}, None), ({"path": str(path)}, "r1")]:
        hits = list(fyke.motifs({"site": motif}, mismatches=1, **source))
        assert [(it.start, it.end, it.strand, it.errors, it.letters) for it in hits] == expected
        assert {(it.record, it.pattern, it.name) for it in hits} == {(record, 0, "site")}
    forward = [it.start for it in fyke.motifs(motif, path, mismatches=1, strand="+")]
    assert forward == [start for start, _, strand, *_ in expected if strand == "+"]


def test_protein_edits_and_errors():
    assert next(fyke.motifs("N[^P][ST]", "MKNGSAW", protein=True)).letters == "NGS"
    assert next(fyke.motifs("GATTACA", b"CCGATACACC", edits=1)).errors == 1
    with pytest.raises(fyke.PatternError, match="pattern 1"):
        fyke.motifs(["ACGT", "ACJT"], "ACGT")
    with pytest.raises(ValueError, match="path="):
        fyke.motifs("ACGT", "reads.fq")
    with pytest.raises(ValueError):
        fyke.motifs("ACGT", "ACGT", edits=1, mismatches=1)
