//! Patterns beyond regular syntax, Hyperscan's flags, budgets and bad rules.

use std::process::Command;

use crate::support::{Sandbox, fyke, has_tool, run};

#[test]
fn only_perl_regexp_has_possessive_repeats() {
    fyke(&["-oP", r"\d{1,3}+"], "1234567\n").prints("123\n456\n7\n");
    fyke(&["-o", r"\d{1,3}+"], "1234567\n").prints("1234567\n");
    fyke(&["-Pzo", "k=.*"], "k=1\ns=2\n").prints("k=1\0");
}

#[test]
fn back_references_agree_with_gnu_grep() {
    if !has_tool("grep", "GNU grep") {
        return;
    }
    let mut random = fastrand::Rng::with_seed(4);
    let line = |_| {
        String::from_iter((0..random.usize(..9)).map(|_| ["a", "b", "A", " "][random.usize(..4)]))
            + "\n"
    };
    let text = String::from_iter((0..200).map(line));
    for _ in 0..60 {
        let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
        let extended = [
            pick(&["", "^", "b", r"\<"]),
            pick(&["(a)", "(.)", "(a|ab)", "([ab]+)", "(.)(.)", "(a.?)"]),
            pick(&["", ".", " ", "b*"]),
            r"\1",
            pick(&["", "$", "+", "b"]),
        ]
        .concat();
        let basic = String::from_iter(extended.chars().map(|it| {
            if "()|+?".contains(it) {
                format!("\\{it}")
            } else {
                it.into()
            }
        }));
        let flags = pick(&["-n", "-o", "-ci", "-cx", "-cv"]);
        for arguments in [["-E", flags, &extended], ["-G", flags, &basic]] {
            let expected = run(
                Command::new("grep").args(arguments).env("LC_ALL", "C"),
                &text,
            );
            assert_eq!(
                fyke(&arguments, &text).text(),
                expected.text(),
                "{arguments:?}"
            );
        }
    }
}

#[test]
fn past_its_budget_a_rule_is_named_and_the_search_goes_on() {
    let sandbox = Sandbox::new();
    sandbox.write("rules", "twice\t^(a+)+\\1(?!a|-b)\nend\tend\n");
    sandbox.write("log", format!("aa\n{}-b\nend\n", "a".repeat(60)));
    let search = |flags: &[&str]| {
        sandbox.fyke(
            &[
                &["--rules", "rules", "--backtrack-limit=9000", "log"],
                flags,
            ]
            .concat(),
        )
    };
    search(&[])
        .is(2, "aa\nend\n")
        .says("log:2: rule 'twice' gave up on this line");
    search(&["--tally"])
        .is(2, "1\ttwice\n1\tend\n")
        .says("log:2:");
    search(&["-oh"]).is(2, "aa\nend\n").says("log:2:");
    search(&["-m1"]).prints("aa\n");
    sandbox
        .fyke(&[
            "b",
            "--and",
            r"^(a+)+\1(?!a|-b)",
            "--backtrack-limit=9",
            "log",
        ])
        .fails("log:2:");
    fyke(&["-P", "(?R)a", "--backtrack-limit=999"], "a\n").fails(":1: rule '(?R)a' gave up");
}

#[test]
fn online_takes_look_around_of_bounded_length_and_says_why_not_more() {
    fyke(&["--online", r"(?<!id=)\b\d+\b(?! ms)"], "id=1 2 ms 3 m 4")
        .prints("11\t(?<!id=)\\b\\d+\\b(?! ms)\n15\t(?<!id=)\\b\\d+\\b(?! ms)\n");
    fyke(&["--online", r"(?<![\d.])\d\d(?!\d)"], "12 345 .67 89")
        .prints("2\t(?<![\\d.])\\d\\d(?!\\d)\n13\t(?<![\\d.])\\d\\d(?!\\d)\n");
    fyke(&["--online", "a(?=b+c)"], "abc")
        .fails("rule 'a(?=b+c)': a stream cannot be searched for look-around of unbounded length");
}

#[test]
fn the_analyses_take_look_around_of_one_character() {
    fyke(&["--compare", "-e", "(?!b)[a-c]x", "-e", "[ac]x(?<=x)"], "").prints("equal\n");
    fyke(&["--compare", "-e", r"(a)\1", "-e", "aa"], "")
        .fails("no automaton decides a back-reference");
    assert!(fyke(&["--lint", "a(?<!a)"], "").text().contains("never"));
    assert!(
        fyke(&["--lint", "a(?=bc)"], "")
            .text()
            .contains("undecided")
    );
    assert!(
        fyke(&["--explain=nfa-dot", "a(?!b)"], "")
            .text()
            .contains("not before b")
    );
}

#[test]
fn hyperscan_flags_mean_what_they_mean_there() {
    let cases: [(&str, &[u8], &str); 9] = [
        ("1:/^b/", b"a\nb", ""),
        ("1:/^b/m", b"a\nb", "3\t1\n"),
        ("1:/a$/O", b"a\na\n", "3\t1\n"),
        (r"1:/\w+x/8", "éx".as_bytes(), ""),
        (r"1:/\w+x/8W", "éx".as_bytes(), "3\t1\n"),
        (r"1:/\x{e9}/", b"\xE9", "1\t1\n"),
        ("1:/a/H\n2:/a/", b"aa", "1\t1\n1\t2\n2\t2\n"),
        ("1:/a.B/si", b"a\nb", "3\t1\n"),
        (r"1:/\<[a&&b]/", b"<&", "2\t1\n"),
    ];
    let sandbox = Sandbox::new();
    for (rules, text, expected) in cases {
        sandbox.write("rules", rules).write("text", text);
        sandbox
            .fyke(&["--online", "--rules", "rules", "--save", "saved"])
            .prints("");
        for source in [["--rules", "rules"], ["--load", "saved"]] {
            assert_eq!(
                sandbox
                    .fyke(&[&source[..], &["--online", "text"]].concat())
                    .text(),
                expected,
                "{rules}"
            );
        }
    }
}

#[test]
fn all_bad_rules_are_named_and_can_be_skipped() {
    let sandbox = Sandbox::new();
    sandbox
        .write("rules", "open\ta(\ngood\tb\n7:/c/X\nrange\t[z-a]\n")
        .write("log", "b\n");
    let outcome = sandbox.fyke(&["--rules", "rules", "log"]);
    outcome
        .fails("rules:1: rule open")
        .says("rules:3: rule '7'")
        .says("rules:4: rule range");
    let outcome = sandbox.fyke(&["--rules", "rules", "--skip-bad-rules", "--tally", "log"]);
    outcome
        .is(0, "1\tgood\n")
        .says("warning: skipped rules:1")
        .says("skipped rules:3")
        .says("skipped rules:4");
    sandbox
        .fyke(&["--skip-bad-rules", "(", "log"])
        .fails("unclosed group");
}

#[test]
fn groups_past_the_memory_limit_are_reported() {
    // The match ends the loop at its first choice, and the loop leaves two more at each `b`.
    let lines = format!("bc{}\nbcb\n", "b".repeat(4_000_000));
    fyke(&["-o", "--template", "<$2>", "^(b|c|bd)*(bc).*"], lines)
        .is(2, "<>\n<bc>\n")
        .says("gave up on this line");
}
