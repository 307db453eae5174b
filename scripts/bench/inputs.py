"""Finds what fyke undoes in an input by itself, and a peer must be told about."""

import mmap
import os
import shlex
from dataclasses import dataclass
from pathlib import Path

import process
from tables import UserError

# The first bytes of each format, and its usual suffixes.
COMPRESSIONS: dict[str, tuple[bytes | tuple[bytes, ...], tuple[str, ...]]] = {
    "gzip": (b"\x1f\x8b", (".gz", ".tgz")),
    "zstd": (b"\x28\xb5\x2f\xfd", (".zst",)),
    "xz": (b"\xfd7zXZ\0", (".xz",)),
    "bzip2": (tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)), (".bz2",)),
    "lz4": (b"\x04\x22\x4d\x18", (".lz4",)),
}
# The command that undoes each trait, in the order in which they apply.
FILTERS = {name: f"{name} -dc" for name in COMPRESSIONS} | {
    "utf-16": "iconv -f UTF-16 -t UTF-8",
    "bom": "tail -c +4",
    "crlf": r"sed 's/\r$//'",
}
# A search often gives the same answer without these filters.
MINOR_TRAITS = {"bom", "crlf"}
HEAD_BYTES = 1 << 20
DECODE_SECONDS = 60


@dataclass(frozen=True)
class Input:
    # As commands spell it.
    name: str
    path: Path
    size: int
    files: int
    # Keys of FILTERS, in their order.
    traits: tuple[str, ...]
    # Peers know a compressed file by its suffix.
    has_usual_suffix: bool

    @property
    def is_directory(self) -> bool:
        return self.path.is_dir()


def compression(head: bytes) -> str | None:
    return next((name for name, (magic, _) in COMPRESSIONS.items() if head.startswith(magic)), None)


def traits_of(path: Path, decode: bool) -> set[str]:
    """Looks at all of a plain file, and with `decode` at the start of a compressed one."""
    with path.open("rb") as file:
        head, traits = file.read(HEAD_BYTES), set()
        if packed := compression(head):
            traits.add(packed)
            command = f"{FILTERS[packed]} <{shlex.quote(str(path))} | head -c {HEAD_BYTES}"
            head = process.run(command, Path.cwd(), DECODE_SECONDS).output if decode else b""
        elif len(head) == HEAD_BYTES:
            with mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as whole:
                # One byte is found much faster than two.
                if (at := whole.find(b"\r")) >= 0 and whole.find(b"\r\n", at) >= 0:
                    traits.add("crlf")
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        traits.add("utf-16")
        head = head.decode("utf-16", "replace").encode()
    elif head.startswith(b"\xef\xbb\xbf"):
        traits.add("bom")
    return traits | ({"crlf"} if b"\r\n" in head else set())


def regular_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = [Path(folder, name) for folder, _, names in os.walk(path) for name in names]
    return [file for file in found if file.is_file() and not file.is_symlink()]


def inspect(name: str, folder: Path) -> Input:
    path = folder / name
    files, traits, usual = regular_files(path), set(), True
    for file in files:
        own = traits_of(file, decode=file == path)
        usual &= all(file.suffix in COMPRESSIONS[it][1] for it in own & COMPRESSIONS.keys())
        traits |= own
    size = sum(file.stat().st_size for file in files)
    return Input(name, path, size, len(files), tuple(it for it in FILTERS if it in traits), usual)


def warm(source: Input) -> None:
    """Brings the input into the page cache."""
    buffer = bytearray(HEAD_BYTES)
    for path in regular_files(source.path):
        with path.open("rb", buffering=0) as file:
            while file.readinto(buffer):
                pass


def read_lines(path: Path) -> list[str]:
    """The patterns in a file, as fyke reads them."""
    data = path.read_bytes()
    if packed := compression(data):
        command = f"{FILTERS[packed]} <{shlex.quote(str(path))}"
        ended = process.run(command, Path.cwd(), DECODE_SECONDS)
        if ended.status:
            raise UserError(f"{path}: {ended.messages.strip()}")
        data = ended.output
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        text = data.decode("utf-16", "replace")
    else:
        text = data.decode("utf-8-sig", "surrogateescape")
    text = text.replace("\r\n" if "\n" in text else "\r", "\n")
    return text.removesuffix("\n").split("\n") if text else []
