//! Fields, times and addresses on random logs, against jq, Python and grepcidr.

use std::process::Command;

use serde_json::json;

use crate::support::{Sandbox, has_tool, run};

fn oracle(sandbox: &Sandbox, line: &[&str]) -> Vec<u8> {
    let outcome = run(
        Command::new(line[0])
            .args(&line[1..])
            .current_dir(sandbox.path("")),
        "",
    );
    assert!(
        outcome.status == Some(0) && !outcome.stdout.is_empty(),
        "{line:?}: {}",
        outcome.stderr
    );
    outcome.stdout
}

#[test]
fn keys_and_conditions_agree_with_jq() {
    if !has_tool("jq", "jq") {
        return;
    }
    let (mut random, sandbox) = (fastrand::Rng::with_seed(5), Sandbox::new());
    let mut log = String::new();
    for id in 0..20_000 {
        // Escapes are rare in the first half, where the prefilter is thus in use.
        let words = [
            "rare", "café", "a b", "x", "y", "z", "w", "v", "\n", "\"q\"",
        ];
        let words = &words[..if id < 10_000 { 8 } else { 10 }];
        let mut text =
            || String::from_iter((0..random.usize(..3)).map(|_| *random.choice(words).unwrap()));
        let line = json!({"msg": text(), "in": {"msg": text()}, "list": [text(), text()], "id": id, "n": id * 7 % 100});
        let line = line.to_string() + "\n";
        log += &if id % 9 == 0 {
            line.replace('é', r"\u00e9").replace("rare", r"r\u0061re")
        } else {
            line
        };
    }
    sandbox.write("log", log);
    #[rustfmt::skip]
    let cases: &[(&[&str], &str)] = &[
        (&["--key=msg", "-x", "rare"], r#".msg == "rare""#),
        (&["--key=in.msg", "-F", "café"], r#".in.msg | contains("café")"#),
        (&["--key=list", "^rare.?$"], r#"any(.list[]; test("\\Arare.?\\z"))"#),
        (&["--key=msg", "-v", r#"e\s|""#], r#".msg | test("e\\s|\"") | not"#),
        (&["--key=msg", "-w", "b"], r#".msg | test("\\bb\\b")"#),
        (&["--where=n >= 93", "--where=msg = rare", ""], r#".n >= 93 and .msg == "rare""#),
    ];
    for (arguments, filter) in cases {
        let expected = oracle(&sandbox, &["jq", &format!("select({filter}) | .id"), "log"]);
        let lines = sandbox.fyke(&[arguments, &["-j3", "log"][..]].concat());
        let ids = lines.text().lines().map(|line| {
            serde_json::from_str::<serde_json::Value>(line).unwrap()["id"].to_string() + "\n"
        });
        assert!(
            String::from_iter(ids).as_bytes() == expected,
            "{arguments:?}"
        );
    }
}

const TIMES: &str = r#"
import random
from datetime import datetime, timedelta, timezone
random.seed(6)
forms = ["%Y-%m-%dT%H:%M:%S.%f%z", "1.2.3.4 - - [%d/%b/%Y:%H:%M:%S %z] x", "%Y/%m/%d %H:%M:%S x",
         "%Y-%m-%d %H:%M:%S,%f x", "[%a %b %d %H:%M:%S.%f %Y] x", '{"ts":%s000}']
since, until = datetime(2025, 3, 30, 1, 30).astimezone(), datetime(2025, 3, 30, 9, tzinfo=timezone.utc)
with open("log", "w") as log:
    for _ in range(5000):
        time, form = (since + timedelta(seconds=random.randrange(-50_000, 50_000))), random.choice(forms)
        zone = timezone(timedelta(minutes=30 * random.randrange(-20, 20))) if "%z" in form else None
        line = time.astimezone(zone).strftime(form)
        print(line, file=log)
        if since <= time < until:
            print(line)
"#;

#[test]
fn times_agree_with_python_where_the_clocks_go_forward() {
    if !has_tool("python3", "Python") {
        return;
    }
    let (sandbox, zone) = (Sandbox::new(), "CET-1CEST,M3.5.0,M10.5.0/3");
    let expected = oracle(
        &sandbox,
        &["env", &format!("TZ={zone}"), "python3", "-c", TIMES],
    );
    let mut search = sandbox.command(&[
        "--since=2025-03-30 01:30",
        "--until=2025-03-30T09:00Z",
        "",
        "log",
    ]);
    run(search.env("TZ", zone), "").prints(expected);
}

const ADDRESSES: &str = r#"
import random
from ipaddress import ip_address, ip_network
random.seed(7)
def address():
    return ip_address(random.choice([0x0A000000, 0x20010DB8 << 96]) + random.randrange(1 << 16))
blocks = [ip_network((it, it.max_prefixlen - random.randrange(9)), strict=False) for it in (address() for _ in range(200))]
with open("list", "w") as out:
    print(*blocks, sep="\n", file=out)
with open("log", "w") as log:
    for it in (address() for _ in range(2000)):
        line = f"from {random.choice([str(it), it.exploded, str(it).upper()])} ok"
        print(line, file=log)
        if any(it in block for block in blocks):
            print(line)
"#;

#[test]
fn addresses_agree_with_python_and_grepcidr() {
    if !has_tool("python3", "Python") {
        return;
    }
    let sandbox = Sandbox::new();
    let expected = oracle(&sandbox, &["python3", "-c", ADDRESSES]);
    sandbox
        .fyke(&["--indicators=list", "log"])
        .prints(&expected);
    let blocks = std::fs::read_to_string(sandbox.path("list")).unwrap();
    let condition = format!("--where=ip in {}", blocks.trim().replace('\n', ","));
    sandbox
        .fyke(&[&condition, r"from (?<ip>\S+)", "log"])
        .prints(&expected);
    if Command::new("grepcidr").arg("-V").output().is_ok() {
        assert!(oracle(&sandbox, &["grepcidr", "-f", "list", "log"]) == expected);
    }
}
