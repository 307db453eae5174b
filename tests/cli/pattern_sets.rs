//! Rules, names, tallies, conditions, replacement and saved matchers.

use fastrand::Rng;

use crate::support::{Sandbox, fyke};

const PATTERNS: &[&str] = &[
    "a", "ab", "b+a", "^c", "c$", r"\bab\b", "[ab]{3}", "a.*c", "zzz", "ab",
];

fn random_case(random: &mut Rng) -> (Vec<&'static str>, String) {
    let patterns = (0..random.usize(2..6)).map(|_| *random.choice(PATTERNS).unwrap());
    let patterns = patterns.collect();
    let text = (0..400).map(|_| random.choice(['a', 'a', 'b', 'b', 'c', ' ', '\n']).unwrap());
    (patterns, text.collect())
}

/// The numbers of the lines that `pattern` selects on its own.
fn lines_of(pattern: &str, text: &str) -> Vec<usize> {
    let outcome = fyke(&["-n", pattern], text);
    let number = |line: &str| line.split(':').next().unwrap().parse().unwrap();
    outcome.text().lines().map(number).collect()
}

#[test]
fn each_mode_agrees_with_the_patterns_run_one_at_a_time() {
    for seed in 0..12 {
        let (patterns, text) = random_case(&mut Rng::with_seed(seed));
        let alone = Vec::from_iter(patterns.iter().map(|pattern| lines_of(pattern, &text)));
        let all = Vec::from_iter(patterns.iter().flat_map(|pattern| ["-e", pattern]));
        let run =
            |flags: &[&str]| fyke(&[&all[..], flags, &["--max-line-bytes=64"]].concat(), &text);

        let tally = patterns
            .iter()
            .zip(&alone)
            .map(|(name, lines)| format!("{}\t{name}\n", lines.len()));
        assert_eq!(run(&["--tally"]).text(), String::from_iter(tally));

        let which = (1..).zip(text.lines()).filter_map(|(number, line)| {
            let named = patterns
                .iter()
                .zip(&alone)
                .filter(|(_, lines)| lines.contains(&number));
            let names = Vec::from_iter(named.map(|(name, _)| *name)).join(",");
            (!names.is_empty()).then(|| format!("{number}:{names}:{line}\n"))
        });
        assert_eq!(run(&["-n", "--which"]).text(), String::from_iter(which));

        let overlapping = ["-ob", "--overlapping", "--which"];
        let sorted = |text: &str| {
            let mut lines = Vec::from_iter(text.lines().map(str::to_owned));
            lines.sort();
            lines
        };
        let one_by_one = patterns.iter().map(|pattern| {
            fyke(&[&overlapping[..], &[pattern]].concat(), &text)
                .text()
                .to_owned()
        });
        assert_eq!(
            sorted(run(&overlapping).text()),
            sorted(&String::from_iter(one_by_one))
        );

        let last = patterns.len() - 1;
        let narrowed = (1..).zip(text.lines()).filter(|(number, _)| {
            alone[0].contains(number) && alone[1].contains(number) && !alone[last].contains(number)
        });
        let outcome = fyke(
            &[patterns[0], "--and", patterns[1], "--not", patterns[last]],
            &text,
        );
        assert_eq!(
            outcome.text(),
            String::from_iter(narrowed.map(|(_, line)| format!("{line}\n")))
        );
    }
}

#[test]
fn patterns_keep_the_order_given_across_flags() {
    let sandbox = Sandbox::new();
    sandbox
        .write("rules", "# shops\n\nauction\tebay\r\n7:/WEB/i\n")
        .write("list", "and\n");
    sandbox.write("text", "web and ebay\nweb\n");
    let patterns = [
        "-e", "none", "--rules", "rules", "-f", "list", "-e", "b a", "text",
    ];
    let run = |flags: &[&str]| sandbox.fyke(&[flags, &patterns].concat());
    run(&["--which", "-Hn"]).prints("text:1:auction,7,and,b a:web and ebay\ntext:2:7:web\n");
    run(&["--which", "-o"]).prints("7:web\nand:and\nauction:ebay\n7:web\n");
    run(&["--tally", "text"]).prints("0\tnone\n2\tauction\n4\t7\n2\tand\n2\tb a\n");
    run(&["--tally", "-m1"]).prints("0\tnone\n1\tauction\n1\t7\n1\tand\n1\tb a\n");
}

#[test]
fn a_bad_rule_is_named_with_its_file_and_line() {
    let sandbox = Sandbox::new();
    sandbox.write("rules", "# first\ngood\ta\nbroken\ta(\n");
    sandbox
        .fyke(&["--rules", "rules"])
        .fails("rules:3: rule broken: ");
}

#[test]
fn overlapping_matches_are_all_printed() {
    fyke(&["-ob", "--overlapping", "aba"], "ababa\n").prints("0:aba\n2:aba\n");
    fyke(&["--overlapping", "aba"], "").fails("needs -o");
}

#[test]
fn conditions_work_with_context_counts_colour_and_inversion() {
    let text = "a b\na\nb\nA B c\n";
    fyke(&["-nA1", "a", "--and", "b"], text).prints("1:a b\n2-a\n");
    fyke(&["-ic", "a", "--and", "b"], text).prints("2\n");
    fyke(&["-v", "a", "--not", "c"], text).prints("b\n");
    fyke(&["--color=always", "a", "--not", "b"], text).prints("\x1b[01;31m\x1b[Ka\x1b[m\x1b[K\n");
}

#[test]
fn replacement_is_literal_and_passthru_keeps_the_other_lines() {
    let text = "x key=1 key=22\r\nplain\0\nkey=3";
    fyke(&["--passthru", "--replace", "$0", r"key=\d+"], text).prints("x $0 $0\r\nplain\0\n$0\n");
    fyke(&["-ao", "--replace", "", r"key=\d+"], text).prints("\n\n\n");
    fyke(&["--passthru", "-n", "b"], "a\nb\n").prints("1-a\n2:b\n");
    fyke(&["--passthru", "c"], "a\n").is(1, "a\n");
    fyke(&["--replace", "> ", "^"], "a\n\n").prints("> a\n> \n");
}

#[test]
fn context_gives_no_replaced_text_away() {
    fyke(&["--replace", "*", "-m1", "-A1", "key"], "key\nkey\n").prints("*\n*\n");
    fyke(&["--replace", "*", "-v", "-A1", "key"], "a\nkey\n").prints("a\n*\n");
    fyke(
        &["--replace", "*", "-A1", "key", "--not", "b"],
        "key\nkey b\n",
    )
    .prints("*\nkey b\n");
}

#[test]
fn a_loaded_matcher_keeps_its_names_and_options() {
    let sandbox = Sandbox::new();
    sandbox
        .write("rules", "greeting\thel+o\n")
        .write("text", "HELLO World\nhellos\nhello\n");
    sandbox
        .fyke(&["--save", "saved", "-iw", "--rules", "rules"])
        .prints("");
    sandbox
        .fyke(&["--load", "saved", "--which", "text"])
        .prints("greeting:HELLO World\ngreeting:hello\n");
    sandbox
        .fyke(&["--load", "saved", "--and", "world", "text"])
        .prints("HELLO World\n");
    sandbox
        .fyke(&["--load", "saved", "-zc", "text"])
        .prints("1\n");
    sandbox
        .fyke(&["--save", "both", "-c", "s$", "text"])
        .prints("1\n");
    sandbox.fyke(&["--load", "both", "text"]).prints("hellos\n");

    for flag in ["-i", "-F", "-x", "-ea", "--no-unicode"] {
        sandbox
            .fyke(&["--load", "saved", flag, "text"])
            .fails("cannot be used with --load");
    }
    sandbox.fyke(&["--load", "text", "text"]).fails("text: ");
    sandbox
        .fyke(&["--save", "saved", "a", "--and", "b"])
        .fails("--and cannot be used with --save");
}

#[test]
fn flags_that_contradict_each_other_say_so() {
    for flags in [
        "--tally -c",
        "--tally -v",
        "--tally -n",
        "--which -l",
        "--which -v",
        "--json -c",
        "--passthru -A1",
        "--passthru -o",
        "--around=1 --replace=x",
        "--json --color=always",
    ] {
        let arguments = Vec::from_iter(flags.split(' ').chain(["a"]));
        fyke(&arguments, "a\n").fails("cannot be used with");
    }
    fyke(&["--gitignore", "a"], "").fails("needs -r");
}

#[test]
fn saving_never_replaces_an_input() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "web\n").write("list", "web\n");
    for arguments in [
        &["--save", "log", "web", "./log"][..],
        &["--save", "list", "-f", "list"],
        &["--save", "list", "--online", "--rules", "list"],
    ] {
        sandbox.fyke(arguments).fails("--save would replace");
    }
    sandbox.fyke(&["--save", "-", "web"]).fails("write ./-");
    sandbox.fyke(&["-f", "list", "log"]).prints("web\n");
}

#[test]
fn smart_case_judges_each_condition_by_its_own_letters() {
    let text = "Error DEBUG\nError debug\n";
    fyke(&["-S", "error", "--not", "DEBUG"], text).prints("Error debug\n");
    fyke(&["-S", "Error", "--and", "debug"], text).prints(text);
}

#[test]
fn a_limit_of_zero_still_gives_the_totals() {
    fyke(&["-m0", "--tally", "a"], "a\n").is(1, "0\ta\n");
    fyke(&["-m0", "--stats", "a"], "a\n")
        .is(1, "")
        .says("selected lines: 0");
    assert!(
        fyke(&["-m0", "--json", "a"], "a\n")
            .text()
            .starts_with(r#"{"type":"summary""#)
    );
}

#[test]
fn a_match_of_another_pattern_does_not_silence_the_encoding_hint() {
    let (text, hint) = (b"caf\xe9 ERROR\n", "--encoding latin1");
    fyke(&["ERROR", "--and", "café"], text).is(1, "").says(hint);
    fyke(&["ERROR", "--not", "café"], text)
        .is(0, text)
        .says(hint);
    let tally = fyke(&["--online", "--tally", "-e", "café", "-e", "ERROR"], text);
    tally.is(0, "0\tcafé\n1\tERROR\n").says(hint);
}

#[test]
fn a_tally_is_exact_where_every_pattern_matches_every_line() {
    let (arguments, text) = (["--tally", "-e", &["a"; 50].join("\n")], "a\n".repeat(5000));
    fyke(&arguments, text).prints("5000\ta\n".repeat(50));
}

#[test]
fn smart_case_beside_a_saved_matcher_applies_to_its_conditions() {
    let sandbox = Sandbox::new();
    sandbox.write("text", "error disk\nERROR Disk\n");
    sandbox.fyke(&["-S", "error", "--save=saved"]).prints("");
    sandbox
        .fyke(&["--load=saved", "-S", "--and=Disk", "text"])
        .prints("ERROR Disk\n");
    sandbox
        .fyke(&["--load=saved", "-S", "text"])
        .fails("cannot be used with --load");
}

/// So many rules get an index of their literals. The last has none.
fn many_rules() -> String {
    let rules = (0..150).map(|number| format!("r{number}\tdevice{number}x.{{0,200}}/\\d+\n"));
    String::from_iter(rules) + "wide\t(?:\\w+ )*\\w{3}.{9}\\d\n"
}

#[test]
fn stats_name_the_rules_that_cost_most() {
    let sandbox = Sandbox::new();
    sandbox.write("rules", many_rules());
    sandbox.write(
        "log",
        "some words before device7x and then/12\n".repeat(3_000),
    );
    let outcome = sandbox.fyke(&["--stats", "--tally", "--rules", "rules", "log"]);
    assert!(outcome.text().contains("3000\tr7\n0\tr8\n"));
    outcome
        .says("engine: bit streams")
        .says("%  rule 8: r7\n")
        .says("%  rule 151: wide");
}

#[test]
fn explain_gives_the_parts_of_a_large_set() {
    let sandbox = Sandbox::new();
    sandbox.write("rules", many_rules());
    let outcome = sandbox.fyke(&["--explain=json", "--rules", "rules"]);
    let plan: serde_json::Value = serde_json::from_str(outcome.text()).unwrap();
    let part = |index: usize| {
        let scan = &plan["scans"][index];
        (
            scan["patterns"].as_u64().unwrap(),
            scan["filter"].as_str().unwrap(),
        )
    };
    assert_eq!(
        [part(0), part(1)],
        [(150, "required literals"), (1, "none")]
    );
    assert_eq!(plan["engine"], "bit streams");
}
