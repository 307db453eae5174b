"""Either library through ctypes."""

import ctypes
import os
import subprocess
from ctypes import POINTER, byref, c_byte, c_char_p, c_int, c_size_t, c_uint, c_ulonglong, c_void_p
from dataclasses import dataclass, field
from pathlib import Path

PREFIX = Path(os.environ.get("FYKE_PREFIX", Path(__file__).parents[3] / "target/prefix")).resolve()
BLOCK, STREAM, VECTORED = 1, 2 | 1 << 24, 4
FLAGS = "ismHV8WPLCQ"
PARAMETERS = ["min_offset", "max_offset", "min_length", "edit_distance", "hamming_distance"]
Callback = ctypes.CFUNCTYPE(c_int, c_uint, c_ulonglong, c_ulonglong, c_uint, c_void_p)


class Extended(ctypes.Structure):
    _fields_ = (("flags", c_ulonglong), *zip(PARAMETERS, [c_ulonglong] * 3 + [c_uint] * 2))


class Info(ctypes.Structure):
    _fields_ = (("min", c_uint), ("max", c_uint), *((it, c_byte) for it in ("late", "end", "only")))


@dataclass
class Rule:
    id: int
    text: bytes
    flags: str = ""
    parameters: dict = field(default_factory=dict)

    def bits(self):
        return sum(1 << FLAGS.index(flag) for flag in set(self.flags))

    def extended(self):
        named = sum(1 << PARAMETERS.index(name) for name in self.parameters)
        return ctypes.pointer(Extended(named, **self.parameters))


def array(kind, items):
    return (kind * len(items))(*items)


class Library:
    def __init__(self, path):
        self.c = ctypes.CDLL(str(path), os.RTLD_LOCAL | os.RTLD_DEEPBIND)
        self.scratch = c_void_p()

    def compile(self, rules, mode, are_literals=False):
        """The database, or the message of the error."""
        database, error = c_void_p(), POINTER(c_char_p)()
        texts = array(c_char_p, [rule.text for rule in rules])
        flags, ids = (
            array(c_uint, [it.bits() for it in rules]),
            array(c_uint, [it.id for it in rules]),
        )
        if are_literals:
            function, more = (
                self.c.hs_compile_lit_multi,
                array(c_size_t, [len(it.text) for it in rules]),
            )
        else:
            function = self.c.hs_compile_ext_multi
            more = array(POINTER(Extended), [rule.extended() for rule in rules])
        if function(texts, flags, ids, more, len(rules), mode, None, byref(database), byref(error)):
            return error[0].decode(errors="replace")
        assert self.c.hs_alloc_scratch(database, byref(self.scratch)) == 0
        return database

    def info(self, rule):
        info, error = POINTER(Info)(), c_void_p()
        if not self.c.hs_expression_info(rule.text, rule.bits(), byref(info), byref(error)):
            return tuple(getattr(info[0], name) for name, _ in Info._fields_)

    def serialize(self, database):
        start, length = c_void_p(), c_size_t()
        assert self.c.hs_serialize_database(database, byref(start), byref(length)) == 0
        return ctypes.string_at(start, length.value)

    def deserialize(self, data):
        """The database, or the error code."""
        database = c_void_p()
        status = self.c.hs_deserialize_database(data, c_size_t(len(data)), byref(database))
        return status or self.c.hs_alloc_scratch(database, byref(self.scratch)) or database

    def scan(self, database, mode, pieces):
        """Each (end, id, start) as it is reported. A stream is compressed between its pieces."""
        events, c, stream = [], self.c, c_void_p()
        note = Callback(lambda id, start, end, *_: events.append((end, id, start)) or 0)
        tail = self.scratch, note, None
        if mode == BLOCK:
            text = b"".join(pieces)
            assert c.hs_scan(database, text, len(text), 0, *tail) == 0
        elif mode == VECTORED:
            blocks = array(c_char_p, pieces), array(c_uint, list(map(len, pieces))), len(pieces)
            assert c.hs_scan_vector(database, *blocks, 0, *tail) == 0
        else:
            state, used, most = ctypes.create_string_buffer(1 << 16), c_size_t(), c_size_t()
            assert c.hs_open_stream(database, 0, byref(stream)) == 0
            assert c.hs_stream_size(database, byref(most)) == 0
            for piece in pieces:
                assert c.hs_scan_stream(stream, piece, len(piece), 0, *tail) == 0
                assert c.hs_compress_stream(stream, state, c_size_t(len(state)), byref(used)) == 0
                assert self is not OURS or used.value <= most.value
                assert c.hs_reset_and_expand_stream(stream, state, used, None, None, None) == 0
            assert c.hs_close_stream(stream, *tail) == 0
        return events


def system_folder(variable):
    command = ["pkg-config", f"--variable={variable}", "libhs"]
    return Path(subprocess.check_output(command, text=True).strip())


OURS = Library(PREFIX / "lib/libhs.so.5")
THEIRS = Library(system_folder("libdir") / "libhs.so.5")
