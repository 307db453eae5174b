"""Builds the corpora, about 2 GB, from Debian data packages and a seed."""

import gzip
import lzma
import random
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import real_sets
import rule_sets

PACKAGES = ["dict-gcide", "wamerican-huge", "fortunes-ru", "ragout-examples", "kleborate-examples"]
PACKAGES += ["fortunes-es", *real_sets.PACKAGES]
SIZE = 400_000_000
GROWTH_SIZES = [4, 40]
GROWTH_KEYWORDS = [10, 100, 10_000]
GROWTH_RULES = [50, 500, 5_000]
rng = random.Random(1)


def write_repeated(path: Path, unit: bytes, size: int = SIZE) -> None:
    with path.open("wb") as out:
        for _ in range(max(1, round(size / len(unit)))):
            out.write(unit)


def write_gzip(path: Path, unit: bytes) -> None:
    """One member, as gzip writes it."""
    with gzip.GzipFile(path, "wb", 6, mtime=0) as out:
        for _ in range(round(SIZE / len(unit))):
            out.write(unit)


def write_list(path: Path, items: list[str]) -> None:
    path.write_text("".join(f"{item}\n" for item in items))


def address() -> str:
    return ".".join(str(rng.randrange(1, 255)) for _ in range(4))


def token(alphabet: str, length: int) -> str:
    return "".join(rng.choices(alphabet, k=length))


def log_line(second: int, words: list[str], digests: list[str]) -> str:
    """One synthetic line in the style of nginx, syslog or a JSON logger; 1 in 300 is an incident."""
    clock = f"{second // 3600 % 24:02}:{second // 60 % 60:02}:{second % 60:02}"
    pick, number = rng.choice, rng.randrange
    if number(300) == 0:
        incident = pick(
            [
                f"sshd[{number(9999)}]: Failed password for invalid user {pick(words)} from {address()}",
                f"kernel: Out of memory: Killed process {number(99999)} ({pick(words)})",
                f"app: uploading with key AKIA{token('ABCDEFGH234567', 16)} to {pick(words)}",
                f"app: java.lang.NullPointerException in {pick(words)}",
                f"app: dial tcp {address()}:5432: connection refused",
                f"app: form field tax_id={number(100, 999)}-{number(10, 99)}-{number(1000, 9999)}",
                f"dhcpd: lease for {':'.join(token('0123456789abcdef', 2) for _ in range(6))}",
            ]
        )
        return f"Mar 14 {clock} node{number(40)} {incident}"
    kind = number(10)
    if kind < 5:
        status = rng.choices([200, 304, 404, 502], [900, 60, 38, 2])[0]
        agent = pick(["Mozilla/5.0 (X11; Linux x86_64) Firefox/128.0", "curl/8.5.0", "okhttp/4.12"])
        return (
            f'{address()} - - [14/Mar/2025:{clock} +0000] "{pick(["GET", "GET", "POST"])} '
            f'/{pick(words)}/{pick(words)}?id={number(10**6)} HTTP/1.1" {status} '
            f'{number(50000)} "-" "{agent}"'
        )
    if kind < 8:
        level = rng.choices(["info", "debug", "warn", "error"], [70, 20, 7, 3])[0]
        digests.append(token("0123456789abcdef", 32))
        return (
            f'{{"time":"2025-03-14T{clock}Z","level":"{level}","trace":"{digests[-1]}",'
            f'"msg":"{" ".join(rng.choices(words, k=5))}","duration_ms":{number(2000)}}}'
        )
    return (
        f"Mar 14 {clock} node{number(40)} {pick(['systemd', 'cron', 'kubelet'])}"
        f"[{number(32768)}]: {' '.join(rng.choices(words, k=number(3, 10)))}"
    )


def build_text(home: Path, data: Path, words: list[str]) -> None:
    english = (
        gzip.decompress((data / "dictd/gcide.dict.dz").read_bytes()).decode("latin-1").encode()
    )
    write_repeated(home / "english.txt", english.rstrip(b"\n") + b"\n")
    (home / "small.txt").write_bytes(english[5_000_000:5_020_000].rpartition(b"\n")[0] + b"\n")
    russian = b"".join(path.read_bytes() for path in sorted(data.glob("games/fortunes/ru/*.u8")))
    write_repeated(home / "russian.txt", russian.decode(errors="ignore").encode(), SIZE // 4)
    spanish = b"".join(path.read_bytes() for path in sorted(data.glob("games/fortunes/es/*.u8")))
    write_repeated(home / "spanish.txt", spanish.decode(errors="ignore").encode(), SIZE // 4)
    long_words = [word for word in words if len(word) >= 8]
    write_list(home / "words-1k.txt", rng.sample(long_words, 1_000))
    write_list(home / "words-100k.txt", rng.sample(long_words, 100_000))


def build_logs(home: Path, words: list[str]) -> None:
    vocabulary = rng.sample(words, 5_000)
    digests: list[str] = []
    unit = "".join(log_line(i // 4, vocabulary, digests) + "\n" for i in range(300_000)).encode()
    write_repeated(home / "service.log", unit)
    write_gzip(home / "service.log.gz", unit)
    indicators = rng.sample(digests, 500) + [f"{rng.getrandbits(128):032x}" for _ in range(999_500)]
    rng.shuffle(indicators)
    write_list(home / "digests-1m.txt", indicators)


def build_dna(home: Path, data: Path) -> None:
    ragout = sorted(data.glob("doc/ragout/examples/*/references/*.gz"))
    kleborate = sorted(data.glob("doc/kleborate/examples/data/*.fna.xz"))
    fasta = [gzip.decompress(path.read_bytes()) for path in ragout]
    fasta += [lzma.decompress(path.read_bytes()) for path in kleborate]
    unit = b"".join(part.rstrip(b"\n") + b"\n" for part in fasta)
    with (home / "genomes.fa").open("wb") as out:
        for copy in range(3):
            out.write(re.sub(rb"(?m)^>", b">c%d_" % copy, unit))
    bases = re.sub(rb">.*|[^ACGT]", b"", unit).decode()

    def sample(length: int) -> str:
        start = rng.randrange(len(bases) - length)
        return bases[start : start + length]

    kmers, guides = [sample(31) for _ in range(1_000)], [sample(23) for _ in range(100)]
    for name, patterns in [("kmers-1k", kmers), ("guides-100", guides)]:
        write_list(home / f"{name}.fa", [f">p{i}\n{pattern}" for i, pattern in enumerate(patterns)])
    complement = str.maketrans("ACGT", "TGCA")
    write_list(
        home / "kmers-1k.both.txt", kmers + [kmer[::-1].translate(complement) for kmer in kmers]
    )
    reads = [f"@read{i}\n{sample(150)}\n+\n{token('FFFFFF:,#@', 150)}" for i in range(150_000)]
    write_repeated(home / "reads.fq", "".join(f"{read}\n" for read in reads).encode())
    write_list(home / "names.txt", [f"read{i}" for i in rng.sample(range(len(reads)), 5_000)])
    write_list(home / "chromosome.fa", [">joined", bases])


def build_growth(home: Path, words: list[str]) -> None:
    """Smaller inputs and other numbers of patterns, to show how time grows with each."""
    with (home / "english.txt").open("rb") as english:
        text = english.read(max(GROWTH_SIZES) * 1_000_000)
    for size in GROWTH_SIZES:
        lines = text[: size * 1_000_000].rpartition(b"\n")[0]
        (home / f"english-{size}m.txt").write_bytes(lines + b"\n")
    long_words = [word for word in words if len(word) >= 8]
    for count in GROWTH_KEYWORDS:
        write_list(home / f"words-{count}.txt", rng.sample(long_words, count))
    shapes = [
        "{}[ =:]+[0-9]+",
        "/{}/[a-z]{{3,8}}\\?id=1",
        "(node|host)[0-9] .*{} [a-f]",
        "{}s? (a|the)",
    ]
    for count in GROWTH_RULES:
        rules = [rng.choice(shapes).format(word) for word in rng.sample(long_words, count)]
        write_list(home / f"rules-{count}.txt", rules)


def unpack_packages(folder: Path) -> Path:
    """Downloads and unpacks the packages without installing them, and returns their usr/share."""
    if not shutil.which("apt-get"):
        sys.exit(
            "the corpora come from Debian packages, which needs apt-get; or give your own files"
        )
    if subprocess.run(
        ["apt-get", "download", "-qq", *PACKAGES], cwd=folder, check=False
    ).returncode:
        sys.exit(f"could not download {' '.join(PACKAGES)}; run apt-get update first")
    for package in folder.glob("*.deb"):
        subprocess.run(["dpkg-deb", "-x", package, folder], check=True)
    return folder / "usr/share"


def build(home: Path) -> None:
    """Does nothing if the corpora are there already."""
    shutil.copy(Path(__file__).with_name("rules.txt"), home)
    done = home / "corpora-complete-4"
    if done.exists():
        return
    print(f"building the corpora in {home}", file=sys.stderr)
    with tempfile.TemporaryDirectory(dir=home) as folder:
        data = unpack_packages(Path(folder))
        words = re.findall(
            r"(?m)^[a-z]{3,}$", (data / "dict/american-english-huge").read_text("utf-8")
        )
        build_text(home, data, words)
        build_logs(home, words)
        build_dna(home, data)
        build_growth(home, words)
        rule_sets.build(home, words)
        real_sets.build(home, Path(folder))
    done.touch()
