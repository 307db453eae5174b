//! Every output mode, on a mapped file that is cut or overwritten while it is searched.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::process::{Child, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

use crate::support::{Outcome, Sandbox};

#[rustfmt::skip]
const TEXT_MODES: &[&str] = &[
    "-n", "-vn", "-o", "-ob", "-on --which", "-o --overlapping", "--around=3", "--color=always",
    "--column", "--replace=x", "--json", "--json --overlapping", "-C2", "-C1 --color=always",
    "--passthru -n", "-m99999999", "--and=é --not=zz", "--byte-range=100:", "--max-line-bytes=9999 -A1",
    "--online", "--online --json",
];
/// These print nothing until the end, so nothing can make them wait for a cut.
const SILENT_MODES: &[&str] = &["-c", "-vc", "--tally", "--online -c"];
const SEQUENCE_MODES: &[&str] = &[
    "--strand=both",
    "--json",
    "--records",
    "--circular",
    "--edits=1",
];

/// The arguments and the repeated content for each mode in `text_modes`, and for all others.
fn cases(text_modes: &[&str]) -> Vec<(String, &'static str)> {
    let log = "a café 42 x\nno\n\nκαι é 7 éé\n";
    let mut cases = Vec::from_iter(
        text_modes
            .iter()
            .map(|mode| (format!(r"-a {mode} -e \w+é -e \d+$"), log)),
    );
    cases.push(("-ao --edits=1 café".into(), log));
    for content in [">é one\nGGAATTCAAT\nTTGA\n", "@é\nGGAATTCA\n+\nIIII@III\n"] {
        cases.extend(
            SEQUENCE_MODES
                .iter()
                .map(|mode| (format!("--dna {mode} GAATTC"), content)),
        );
    }
    cases
}

fn start(sandbox: &Sandbox, arguments: &str, text: &str) -> (Child, File) {
    let path = sandbox.write("text", text).path("text");
    let mut command = sandbox.command(&Vec::from_iter(arguments.split(' ').chain(["-j2", "text"])));
    let child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    (child, File::options().write(true).open(path).unwrap())
}

/// Asserts that there was no panic or signal, and that JSON is well formed.
#[track_caller]
fn assert_survived(arguments: &str, outcome: &Outcome) {
    let stderr = &outcome.stderr;
    assert!(
        matches!(outcome.status, Some(0..=2)),
        "{arguments}: {stderr}"
    );
    if arguments.contains("--json") {
        for line in outcome.text().lines() {
            serde_json::from_str::<serde_json::Value>(line).unwrap();
        }
    }
}

#[test]
#[cfg_attr(windows, ignore = "a mapped file cannot be cut")]
fn a_cut_is_an_error_and_nothing_is_invented() {
    // More than the chunks that two threads may have under way.
    const LEN: usize = 6 << 20;
    for (arguments, content) in cases(&[TEXT_MODES, &["--no-mmap"]].concat()) {
        let sandbox = Sandbox::new();
        let (mut child, file) = start(&sandbox, &arguments, &content.repeat(LEN / content.len()));
        // The search has begun, and cannot get far while we read no more.
        let mut first = vec![0];
        child
            .stdout
            .as_mut()
            .unwrap()
            .read_exact(&mut first)
            .unwrap();
        file.set_len(100_001).unwrap();
        let mut outcome = Outcome::from(child.wait_with_output().unwrap());
        outcome.stdout.splice(..0, first);
        assert_survived(&arguments, &outcome);
        assert_eq!(
            outcome.says("the file shrank").status,
            Some(2),
            "{arguments}"
        );
        assert!(!outcome.stdout.contains(&0), "{arguments}");
    }
}

#[test]
fn overwriting_in_place_breaks_nothing() {
    const LEN: usize = 600 << 10;
    for (arguments, content) in cases(&[TEXT_MODES, SILENT_MODES].concat()) {
        let (sandbox, text) = (Sandbox::new(), content.repeat(LEN / content.len()));
        let ((child, file), is_done) = (start(&sandbox, &arguments, &text), AtomicBool::new(false));
        let outcome = thread::scope(|scope| {
            scope.spawn(|| {
                let mut random = fastrand::Rng::with_seed(1);
                // The same text a few bytes on moves every line end and splits every character.
                while !is_done.load(Relaxed) {
                    let shift = random.usize(..4);
                    for shift in [shift, 0] {
                        (&file).rewind().unwrap();
                        (&file).write_all(&text.as_bytes()[shift..]).unwrap();
                    }
                }
            });
            let output = child.wait_with_output();
            is_done.store(true, Relaxed);
            Outcome::from(output.unwrap())
        });
        assert_survived(&arguments, &outcome);
    }
}
