//! `--since`, `--until` and `--time-format`.

use std::fs::File;
use std::time::{Duration, UNIX_EPOCH};

use crate::support::{Live, Outcome, Sandbox, command, run};

/// An hour ahead of UTC in winter, and two in summer.
const ZONE: &str = "CET-1CEST,M3.5.0,M10.5.0/3";

fn in_zone(arguments: &[&str], stdin: &str) -> Outcome {
    run(command(arguments).env("TZ", ZONE), stdin)
}

#[test]
fn a_window_keeps_stack_traces_whole_and_lines_that_are_out_of_order() {
    let log = "banner\n2025-03-14 09:59:59 a\n  at a\n2025-03-14T09:00:00Z b\n  at b\n  at c\n\
               2025-03-14 11:00:00 d\n  at d\n{\"ts\":1741944600}\n2025-03-15 10:30:00 e\n";
    let window = ["--since=2025-03-14 10:00", "--until=2025-03-14T11:00"];
    let within = |arguments: &[&str]| in_zone(&[&window, arguments].concat(), log);
    within(&[""]).prints("2025-03-14T09:00:00Z b\n  at b\n  at c\n{\"ts\":1741944600}\n");
    within(&["-n", "at [acd]"]).prints("6:  at c\n");
    within(&["-vc", "at"]).prints("2\n");
    within(&["-o", r"at \w"]).prints("at b\nat c\n");
    within(&["--tally", "-eat", "-ets"]).prints("2\tat\n1\tts\n");
    within(&["-c", r"--record-start=^\S", "at"]).prints("1\n");
    in_zone(&["-c", "--since=10:00", "--until=11:00", ""], log).prints("5\n");
    in_zone(&["-c", "--since=2025-03-15", ""], log).prints("1\n");
    in_zone(&["-c", "--until=1h", ""], log).prints("9\n");
    in_zone(&["--since=15m", ""], log).is(1, "");
}

#[test]
fn a_time_is_carried_over_chunks_on_any_number_of_threads() {
    let (mut random, sandbox) = (fastrand::Rng::with_seed(4), Sandbox::new());
    let (mut log, mut expected) = (String::new(), String::new());
    for entry in 0..60 {
        let hour = random.u32(..24);
        let frames =
            (0..random.choice([0, 3, 50_000]).unwrap()).map(|it| format!("  at {entry} {it}\n"));
        let lines = format!("2025-03-14T{hour:02}:30:00Z 7\n") + &String::from_iter(frames);
        log += &lines;
        expected.extend(
            lines
                .split_inclusive('\n')
                .filter(|it| hour >= 12 && it.ends_with("7\n")),
        );
    }
    sandbox.write("log", &log);
    for flag in ["-j1", "-j4", "--no-mmap"] {
        let outcome = sandbox.fyke(&[flag, "--since=2025-03-14T12:00Z", "7$", "log"]);
        assert!(outcome.stdout == expected.as_bytes(), "{flag}");
    }
}

#[test]
fn a_log_without_years_gets_them_from_the_date_of_its_file() {
    let sandbox = Sandbox::new();
    sandbox.write("syslog", "Dec 31 12:00:00 old\nJan  1 12:00:00 new\n");
    let second_of_january_2020 = UNIX_EPOCH + Duration::from_secs(1_577_966_400);
    File::open(sandbox.path("syslog"))
        .unwrap()
        .set_modified(second_of_january_2020)
        .unwrap();
    for packer in [["tar", "cf", "a.tar"], ["zip", "-q", "a.zip"]] {
        let mut packing = std::process::Command::new(packer[0]);
        packing
            .args(&packer[1..])
            .arg("syslog")
            .current_dir(sandbox.path(""));
        let names = ["syslog"]
            .into_iter()
            .chain(packing.status().is_ok().then_some(packer[2]));
        for name in names {
            let search =
                |since, until| sandbox.fyke(&["--archives", "-ho", since, until, "old|new", name]);
            search("--since=2019-12-30", "--until=2020-01-01").prints("old\n");
            search("--since=2020-01-01", "--until=2020-01-03").prints("new\n");
        }
    }
}

#[test]
fn times_that_cannot_be_read_are_errors() {
    let log = "14.03.2025 10:00 a\n15.03.2025 10:00 b\n";
    in_zone(&["--since=2025-03-15", ""], log)
        .fails("no time was recognised")
        .says("--time-format");
    in_zone(
        &["--since=2025-03-15", "--time-format=%d.%m.%Y %H:%M", ""],
        log,
    )
    .prints("15.03.2025 10:00 b\n");
    in_zone(
        &["--since=2025-03-15", "--time-format=%Y/%m/%d", "zzz"],
        log,
    )
    .fails("check --time-format");
    assert_eq!(in_zone(&["--since=1h", ""], "").is(1, "").stderr, "");
    in_zone(&["--since=soon", ""], log).fails("--since 'soon'");
    in_zone(&["--time-format=%s", ""], log).fails("needs --since or --until");
    in_zone(&["--since=1h", "--byte-range=0:9", ""], log).fails("cannot be used with --byte-range");
    run(command(&["--since=1h", ""]).env("TZ", "Nowhere/Land"), log).fails("TZ=Nowhere/Land");
}

#[test]
fn a_time_is_carried_over_pauses_of_a_pipe_and_a_followed_file() {
    let mut live = Live::start(&mut command(&["--since=2025-01-01", ""]));
    live.send("2024-06-01 00:00:00 a\n2025-06-01 00:00:00 b\n");
    live.expect("2025-06-01 00:00:00 b\n");
    live.send("  at b\n");
    live.expect("  at b\n");

    let sandbox = Sandbox::new();
    sandbox.write("log", "2025-06-01 00:00:00 b\n");
    let mut tail = Live::start(&mut sandbox.command(&[
        "--tail",
        "--from-start",
        "--since=2025-01-01",
        "",
        "log",
    ]));
    tail.expect("2025-06-01 00:00:00 b\n");
    let mut file = File::options()
        .append(true)
        .open(sandbox.path("log"))
        .unwrap();
    std::io::Write::write_all(&mut file, b"  at b\n").unwrap();
    tail.expect("  at b\n");
}
