"""Builds what a sequencing run leaves behind, from the reads and genomes of the corpora."""

import gzip
import random
import struct
import zlib
from itertools import islice
from pathlib import Path

READS = 150_000
COPIES = 8
SAMPLES = 96
BLOCK_SIZE = 65_280
UNMAPPED = 4
BASE_CODES = str.maketrans("ACGT", "1248")
PHRED = bytes((byte - 33) % 256 for byte in range(256))

# A name, letters and qualities.
Read = tuple[str, str, str]


def fastq(reads: list[Read]) -> bytes:
    return "".join(f"@{name}\n{letters}\n+\n{scores}\n" for name, letters, scores in reads).encode()


def bgzf_block(data: bytes) -> bytes:
    packed = zlib.compress(data, 6, wbits=-15)
    header = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(packed) + 25)
    return header + packed + struct.pack("<II", zlib.crc32(data), len(data))


def bam_record(name: str, letters: str, scores: str) -> bytes:
    """For a read of even length, with no place in a genome."""
    fields = (-1, -1, len(name) + 1, 0, 4680, 0, UNMAPPED, len(letters), -1, -1, 0)
    body = struct.pack("<iiBBHHHIiii", *fields) + name.encode() + b"\0"
    body += bytes.fromhex(letters.translate(BASE_CODES)) + scores.encode().translate(PHRED)
    return struct.pack("<I", len(body)) + body


def write_bam(path: Path, reads: list[Read]) -> None:
    records = b"".join(bam_record(*read) for read in reads)
    starts = range(0, len(records), BLOCK_SIZE)
    blocks = b"".join(bgzf_block(records[start : start + BLOCK_SIZE]) for start in starts)
    path.write_bytes(bgzf_block(b"BAM\1" + bytes(8)) + blocks * COPIES + bgzf_block(b""))


def write_barcoded(home: Path, reads: list[Read]) -> None:
    """One barcode in four has a random letter."""
    rng = random.Random(2)
    barcodes: list[str] = []
    while len(barcodes) < SAMPLES:
        new = "".join(rng.choices("ACGT", k=10))
        if all(sum(a != b for a, b in zip(new, old)) >= 3 for old in barcodes):
            barcodes.append(new)
    numbered = list(enumerate(barcodes))
    (home / "samples.csv").write_text("".join(f"s{i},{code}\n" for i, code in numbered))
    (home / "barcodes.fa").write_text("".join(f">s{i}\n^{code}\n" for i, code in numbered))

    def barcoded(letters: str) -> str:
        barcode = list(rng.choice(barcodes))
        if rng.randrange(4) == 0:
            barcode[rng.randrange(10)] = rng.choice("ACGT")
        return "".join(barcode) + letters[10:]

    unit = fastq([(name, barcoded(letters), scores) for name, letters, scores in reads])
    (home / "barcoded.fq").write_bytes(unit * COPIES)
    (home / "split").mkdir(exist_ok=True)


def build(home: Path) -> None:
    """Does nothing if the files are there already."""
    done = home / "sequencing-complete"
    if done.exists():
        return
    with (home / "reads.fq").open() as file:
        lines = [line.rstrip() for line in islice(file, 4 * READS)]
    reads = [(lines[at][1:], lines[at + 1], lines[at + 3]) for at in range(0, len(lines), 4)]
    write_barcoded(home, reads)
    write_bam(home / "reads.bam", reads)
    unit = fastq(reads)
    with gzip.GzipFile(home / "reads.fq.gz", "wb", 6, mtime=0) as out:
        for _ in range(COPIES):
            out.write(unit)
    with (home / "genomes.fa").open("rb") as file:
        first_genome = file.read(20_000_000).partition(b"\n>")[0]
    (home / "reference.fa").write_bytes(first_genome + b"\n")
    done.touch()
