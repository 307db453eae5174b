//! Small stacks and large offsets.

use super::{answers, compile, engines};
use crate::syntax::{Options, Syntax};

#[test]
fn no_call_overflows_a_small_stack_on_a_pattern_that_compiles() {
    let groups = "(a|".repeat(330) + "b" + &")c".repeat(330);
    let repeats = "b".to_owned() + &"{1,2}{0,1}".repeat(6) + &"+".repeat(900) + "c";
    let shallow = "(a|".repeat(12) + "b" + &")+c".repeat(12);
    let cases = [
        (groups, Syntax::Regex),
        (repeats, Syntax::PosixExtended),
        (shallow, Syntax::Regex),
    ];
    let search = move || {
        for (pattern, syntax) in cases {
            let options = Options {
                syntax,
                smart_case: true,
                ..Options::default()
            };
            for (_, tuning) in engines() {
                let matcher = compile(&[&pattern, "xy"], &options, &tuning).unwrap();
                let found = answers(&matcher, b"-\nAC\n", &[3]);
                assert_eq!(found.matches.len(), 1, "{pattern}");
            }
        }
    };
    let thread = std::thread::Builder::new().stack_size(128 << 10);
    thread.spawn(search).unwrap().join().unwrap();
}

#[test]
fn a_stream_counts_past_four_gibibytes() {
    let options = Options {
        span_lines: true,
        ..Options::default()
    };
    let start = u64::from(u32::MAX) - 2;
    for (engine, tuning) in engines() {
        let matcher = compile(&["web", r"eb.{1,9}y\b"], &options, &tuning).unwrap();
        let (mut stream, mut found) = (<crate::Stream>::open(&matcher, start).unwrap(), Vec::new());
        for piece in [&b"we"[..], b"bay "] {
            stream.feed(piece, |pattern, end| found.push((pattern, end)));
        }
        assert_eq!(found, [(0, start + 3), (1, start + 5)], "{engine}");
    }
}

#[test]
fn too_many_regexes_are_refused_before_any_is_parsed() {
    let build = |count| crate::MatcherBuilder::new().build(std::iter::repeat_n("a(", count));
    let kind = |count| build(count).unwrap_err().kind();
    assert_eq!(
        kind(crate::plan::MOST_REGEXES + 1),
        crate::ErrorKind::TooLarge
    );
    assert_eq!(kind(1_000), crate::ErrorKind::Syntax);
}
