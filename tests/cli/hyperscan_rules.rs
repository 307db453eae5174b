//! Rule lines with Hyperscan's combinations, quiet rules and parameters. The C library's tests compare the same
//! reporting with Hyperscan's own.

use crate::support::{Live, Outcome, Sandbox, run};

const COMBINED: &str = "1:/heron/Q\n2:/eel+/Q\n2:/pike/Q\n3:/1 & 2/C\n4:/otter/\n";
const LINES: &str = "heron\neell heron otter\notter\nheron pike\n\n";

fn search(rules: &str, flags: &str, text: &str) -> Outcome {
    let sandbox = Sandbox::new();
    let arguments = Vec::from_iter(
        ["--rules", "rules"]
            .into_iter()
            .chain(flags.split_whitespace()),
    );
    run(&mut sandbox.write("rules", rules).command(&arguments), text)
}

#[test]
fn a_combination_counts_as_a_rule_and_a_quiet_rule_does_not() {
    for (flags, expected) in [
        ("-n", "2:eell heron otter\n3:otter\n4:heron pike\n"),
        ("-vn", "1:heron\n5:\n"),
        ("-ob", "11:heron\n17:otter\n23:otter\n35:pike\n"),
        ("--replace X", "eell X X\nX\nheron X\n"),
        ("--count-matches", "4\n"),
        ("--not otter", "heron pike\n"),
    ] {
        search(COMBINED, flags, LINES).prints(expected);
    }
    let tally = search(COMBINED, "--tally", LINES);
    assert!(
        tally
            .text()
            .lines()
            .filter(|it| !it.starts_with('0'))
            .eq(["2\t3", "2\t4"])
    );
}

#[test]
fn a_negated_operand_is_true_until_it_has_matched() {
    let lines = "heron eel\neel heron\nheron\nnone\n\n";
    search("1:/heron/Q\n2:/eel/Q\n3:/1 & !2/C\n", "", lines).prints("heron eel\nheron\n");
    search("1:/heron/Q\n2:/!1/C\n", "-n", lines).prints("4:none\n5:\n");
    search(
        "1:/heron/Q\n2:/!1/C\n",
        "--key a",
        "{\"a\": \"x\"}\n{\"a\": \"heron\"}\n",
    )
    .prints("{\"a\": \"x\"}\n");
}

#[test]
fn limits_count_bytes_from_the_start_of_the_line() {
    let lines = "ab\né ab\nab ab ab\nabbb\n";
    for (rule, flags, expected) in [
        ("1:/ab/{min_offset=5}", "-n", "2:é ab\n3:ab ab ab\n"),
        ("1:/ab/H{min_offset=5,max_offset=5}", "-ob", "6:ab\n12:ab\n"),
        ("1:/ab/8{max_offset=4}", "-c", "3\n"),
        ("1:/a(b+?)/{min_length=4}", "--template $1", "bbb\n"),
        ("1:/a.*?b/{min_offset=4}", "-o", "ab\nab\nab\nabbb\n"),
        ("1:/abxb/{hamming_distance=1}", "-o", "abbb\n"),
        ("1:/^xabbb/{edit_distance=1}", "", "abbb\n"),
    ] {
        search(rule, flags, lines).prints(expected);
    }
}

#[test]
fn online_they_count_from_the_start_of_the_stream() {
    let rules = "1:/ab/H{min_offset=4}\n2:/c+/Q{min_length=2}\n3:/1&2/C\n4:/!2/C\n";
    search(rules, "--online", "ab\nab\nc ab").prints("5\t1\n10\t4\n");
    search(rules, "--online", "ab\nab\nccc").prints("5\t1\n8\t3\n9\t3\n");
    search(rules, "--online -c", &("ab\n".repeat(300_000) + "ccc")).prints("3\n");

    let sandbox = Sandbox::new();
    let mut live = Live::start(
        &mut sandbox
            .write("rules", rules)
            .command(&["--online", "--rules", "rules"]),
    );
    live.send("cc ab");
    live.expect("5\t1\n5\t3\n");
}

#[test]
fn jobs_that_would_ignore_them_refuse_them() {
    for flags in [
        "--save x",
        "--mask",
        "--first-rule",
        "--multiline",
        "--lint",
        "--edits 1",
        "--dna",
    ] {
        search(COMBINED, flags, "").fails("rules:1: rule 1: C, Q, min_offset");
    }
    search("1:/a/\n2:/1|7/C\n3:/2/C", "", "")
        .fails("rules:2: rule 2: no rule with a pattern has the id 7");
    search("1:/(/\n2:/a/Q\n3:/2/C", "--skip-bad-rules -c", "a\n").is(0, "1\n");
}
