"""rspamd and Suricata, as Debian builds them, must find with this library what they find with Hyperscan.

They run offline on input that is made here. `pytest -s` shows their times.
"""

import json
import os
import random
import shutil
import socket
import struct
import subprocess
import time

import pytest
from cases import SEED
from library import PREFIX

LIBRARIES = {"Hyperscan": {}, "fyke": {"LD_LIBRARY_PATH": f"{PREFIX}/lib"}}
SCALE = int(os.environ.get("FYKE_TEST_SCALE", "1"))
RANDOM = random.Random(SEED)
WORDS = [
    "".join(RANDOM.choices("etaoinshrdlucmfw", k=RANDOM.randint(4, 9))) for _ in range(3000 * SCALE)
]


def prose(count):
    forms = [str, str, str, str.upper, "{} 4711".format, "http://{}.example.co.uk/é".format]
    return " ".join(RANDOM.choice(forms)(word) for word in RANDOM.choices(WORDS, k=count))


def compare(run, folder):
    results = {}
    for name, variables in LIBRARIES.items():
        (folder / name).mkdir()
        results[name], start_up, scanning = run(folder / name, {**os.environ, **variables})
        print(f"\n{name}: starts in {start_up:.2f} s, scans in {scanning:.2f} s")
    assert results["fyke"] == results["Hyperscan"]
    return results["fyke"]


RSPAMD = """
options {{
    filters = "regexp"; pidfile = "{folder}/pid"; tempdir = "{folder}"; hs_cache_dir = "{folder}";
    control_socket = "{folder}/control"; url_tld = "/usr/share/rspamd/effective_tld_names.dat";
    disable_monitoring = true; check_all_filters = true; dns {{ nameserver = ["127.0.0.1:{port}"]; }}
}}
logging {{ type = "file"; filename = "{folder}/log"; level = "info"; }}
actions {{ reject = 100000; }}
worker "normal" {{ bind_socket = "{folder}/socket"; count = 1; }}
regexp {rules}
"""


def ask_rspamd(path, mail):
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(str(path))
        head = f"POST /checkv2 HTTP/1.0\r\nContent-Length: {len(mail)}\r\nFlags: ext_urls\r\n\r\n"
        connection.sendall(head.encode() + mail)
        answer = json.loads(connection.makefile("rb").read().partition(b"\r\n\r\n")[2])
    return sorted(answer["symbols"]), sorted(
        (it["url"], it["tld"]) for it in answer.get("urls", [])
    )


@pytest.mark.skipif(not shutil.which("rspamd") and "CI" not in os.environ, reason="needs rspamd")
def test_rspamd(tmp_path):
    shapes = [
        r"/\bWORD\b/i{mime}",
        r"/WORD\s+\d{2,5}/{body}",
        r"/WORD.{0,40}[A-Z]{5}/u{mime}",
        r"/^WORD|WORD$/i{sa_body}",
    ]
    shapes += [r"Subject=/WORD[^q]*\d/iH", r"/WORD\.example/{url}", r"/(?<!q )WORD (\w).*\1/{mime}"]
    expressions = [RANDOM.choice(shapes).replace("WORD", word) for word in WORDS[::10]]
    rules = json.dumps({f"R{id}": {"re": text, "score": 1} for id, text in enumerate(expressions)})
    head = "From: a@example.org\r\nContent-Type: text/plain; charset=utf-8\r\nSubject: "
    mails = [f"{head}{prose(20)}\r\n\r\n{prose(400)}\r\n".encode() for _ in range(100 * SCALE)]

    def run(folder, env):
        # rspamd insists on a name server. This one is ours, and must get no question.
        with socket.socket(type=socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as dns:
            dns.bind(("127.0.0.1", 0))
            (folder / "conf").write_text(
                RSPAMD.format(folder=folder, port=dns.getsockname()[1], rules=rules)
            )
            (folder / "log").touch()
            folders = [
                f"--var={name}={folder}" for name in ("DBDIR", "RUNDIR", "LOGDIR", "LOCAL_CONFDIR")
            ]
            command = ["rspamd", "--no-fork", "--insecure", "-c", folder / "conf", *folders]
            started, server = time.time(), subprocess.Popen(command, env=env)
            try:
                while (
                    "regexps has been loaded"
                    not in (log := (folder / "log").read_text(errors="replace")).partition(
                        "(normal)"
                    )[2]
                ):
                    assert server.poll() is None and time.time() < started + 120, log
                    time.sleep(0.05)
                with open(f"/proc/{server.pid}/maps") as maps:
                    assert (str(PREFIX) in maps.read()) == (folder.name == "fyke")
                ready, results = (
                    time.time(),
                    [ask_rspamd(folder / "socket", mail) for mail in mails],
                )
                times = ready - started, time.time() - ready
            finally:
                server.terminate()
                server.wait()
            pytest.raises(BlockingIOError, dns.recv, 512)
        return results, *times

    results = compare(run, tmp_path)
    assert all(symbols and urls for symbols, urls in results)


SURICATA = """%YAML 1.1
---
vars: {address-groups: {HOME_NET: any}}
mpm-algo: hs
spm-algo: hs
unix-command: {enabled: no}
logging: {outputs: [console: {enabled: yes}]}
outputs: [fast: {enabled: yes, filename: alerts}]
app-layer: {protocols: {http: {enabled: yes}}}
stream: {checksum-validation: no}
"""


def capture(flows):
    """Each flow is a request over TCP, in small segments."""
    records = [struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101)]

    def add(ends, numbers, flags, data=b""):
        (source, port), (target, target_port) = ends
        packet = struct.pack(">BBHIBBH4s4s", 0x45, 0, 40 + len(data), 0, 64, 6, 0, source, target)
        packet += (
            struct.pack(">HHIIBBHI", port, target_port, *numbers, 0x50, flags, 65535, 0) + data
        )
        records.append(
            struct.pack("<IIII", 1, len(records) % 10**6, len(packet), len(packet)) + packet
        )

    for flow in range(flows):
        out = (bytes([192, 0, 2, 1]), 1024 + flow), (bytes([192, 0, 2, 2]), 80)
        body = prose(300).encode()
        head = f"POST /{'/'.join(RANDOM.choices(WORDS, k=4))} HTTP/1.1\r\nHost: a\r\nContent-Length: {len(body)}\r\n\r\n"
        request = head.encode() + body
        add(out, (0, 0), 2)
        add(out[::-1], (0, 1), 18)
        for start in range(0, len(request), 700):
            add(out, (1 + start, 1), 24, request[start : start + 700])
        add(out[::-1], (1, 1 + len(request)), 17)
        add(out, (1 + len(request), 2), 17)
    return b"".join(records)


@pytest.mark.skipif(not shutil.which("suricata"), reason="needs Suricata")
def test_suricata(tmp_path):
    shapes = [
        'content:"WORD";',
        'content:"WORD"; nocase; content:"|20|4711"; within:5;',
        'http.uri; content:"/WORD";',
    ]
    shapes += [
        'content:"WORD"; offset:100; depth:300;',
        'http.request_body; content:"WORD."; nocase;',
    ]
    options = [RANDOM.choice(shapes).replace("WORD", word) for word in WORDS[::3]]
    rules = (
        f"alert tcp any any -> any 80 (flow:to_server; {it} sid:{id};)\n"
        for id, it in enumerate(options, 1)
    )
    (tmp_path / "rules").write_text("".join(rules))
    (tmp_path / "conf").write_text(SURICATA)
    for name, flows in ("empty", 1), ("full", 300 * SCALE):
        (tmp_path / name).write_bytes(capture(flows))

    def run(folder, env):
        times = []
        for name in "empty", "full":
            files = [
                "-c",
                tmp_path / "conf",
                "-S",
                tmp_path / "rules",
                "-r",
                tmp_path / name,
                "-l",
                folder,
            ]
            started = time.time()
            subprocess.run(
                ["suricata", "--runmode=single", "-knone", *files],
                env=env,
                check=True,
                capture_output=True,
            )
            times.append(time.time() - started)
        return sorted((folder / "alerts").read_text().splitlines()), times[0], times[1] - times[0]

    assert len(compare(run, tmp_path)) > 1000
