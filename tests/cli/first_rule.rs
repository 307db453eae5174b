//! `--first-rule`, and the names that templates and `--fields` take from a rule table.

use fastrand::Rng;

use crate::support::{Outcome, Sandbox, fyke, run};

const AGENTS: &str = "name,pattern,family,Risk Level\n\
    edge,Edg/(\\d+)(b)?,Edge $1_ $2,US$$\n\
    chrome,Chrome/(?<family>\\d+),unseen,$HOME\n\
    other,^,,$5\n";
const LOG: &str = "Chrome/12 Edg/11\nChrome/1 Chrome/2\ncurl\n";

fn with_agents(arguments: &[&str]) -> Outcome {
    let sandbox = Sandbox::new();
    sandbox.write("agents.csv", AGENTS).write("log", LOG);
    sandbox.fyke(&[&["--rules=agents.csv", "log"], arguments].concat())
}

#[test]
fn only_the_first_rule_counts_in_every_output() {
    let first = |arguments: &[&str]| with_agents(&[&["--first-rule"], arguments].concat());
    first(&["--tally"]).prints("1\tedge\n1\tchrome\n1\tother\n");
    first(&["--which"]).prints("edge:Chrome/12 Edg/11\nchrome:Chrome/1 Chrome/2\nother:curl\n");
    first(&["-ob"]).prints("10:Edg/11\n17:Chrome/1\n26:Chrome/2\n");
    first(&["--replace=X"]).prints("Chrome/12 X\nX X\nXcurl\n");
    first(&["--count-matches"]).prints("4\n");
    first(&["--distinct", "--template=$rule"]).prints("2\tchrome\n1\tedge\n");
    first(&["-c", "--where=family ~ ^Edge"]).prints("1\n");
    first(&["--where=rule = other"]).prints("curl\n");
    first(&["--overlapping", "-o"]).fails("only the first rule counts");
    first(&["--multiline"]).fails("--record-start joins lines");
}

#[test]
fn a_group_wins_over_a_column_and_cells_are_filled_in() {
    with_agents(&["--first-rule", "--fields"]).prints(
        r#"{"rule":"edge","1":"11","2":null,"family":"Edge 11_","Risk Level":"US$"}
{"rule":"chrome","family":"1","Risk Level":"$HOME"}
{"rule":"chrome","family":"2","Risk Level":"$HOME"}
{"rule":"other","0":"","family":null,"Risk Level":"$5"}
"#,
    );
    with_agents(&["-om1", "--template=$rule|$family|${risk level}"])
        .prints("chrome|12|$HOME\nedge|Edge 11_|US$\n");
    with_agents(&["--fields", "-m1"]).prints(
        "{\"rule\":\"chrome\",\"family\":\"12\"}\n{\"rule\":\"edge\",\"1\":\"11\",\"2\":null}\n",
    );
    with_agents(&["--template=$famly"]).fails("no pattern has a group named 'famly'");
    fyke(&["-o", "--template=$rule", "(?<rule>a)|b"], "ab\n").prints("a\n\n");
}

#[test]
fn columns_stay_with_their_rules_when_saved_joined_or_skipped() {
    let sandbox = Sandbox::new();
    sandbox
        .write(
            "one.tsv",
            "name\tpattern\tkind\nbad\t(\tlost\na\ta\tfirst\n",
        )
        .write("two.csv", "KIND, name, pattern, rule\nsecond, b,b, own\n")
        .write("log", "b\nc\na\n");
    let rules = [
        "--rules=one.tsv",
        "-ec",
        "--rules=two.csv",
        "--skip-bad-rules",
    ];
    sandbox
        .fyke(&[&rules[..], &["--save=saved"]].concat())
        .is(0, "");
    for source in [&rules[..], &["--load=saved"]] {
        sandbox
            .fyke(&[source, &["--first-rule", "--fields", "log"]].concat())
            .is(
                0,
                r#"{"_rule":"b","0":"b","kind":"second","rule":"own"}
{"_rule":"c","0":"c","kind":null,"rule":null}
{"_rule":"a","0":"a","kind":"first","rule":null}
"#,
            );
    }
}

#[test]
fn passthru_prints_the_unmatched_lines_as_objects() {
    fyke(&["--fields", "--passthru", "-n", r"(?<n>\d*)$"], "a1\n")
        .prints("{\"line_number\":1,\"n\":\"1\"}\n");
    fyke(&["--fields", "--passthru", r"(?<n>\d)"], b"a\"\r\n1\n\n\xff").prints(
        "{\"unmatched\":\"a\\\"\"}\n{\"n\":\"1\"}\n{\"unmatched\":\"\"}\n{\"unmatched\":{\"bytes\":\"/w==\"}}\n",
    );
}

#[test]
fn one_rule_counts_for_all_values_and_for_a_whole_record() {
    let rules = ["--first-rule", "-o", "-eb+", "-ea+"];
    fyke(
        &[&rules[..], &["--key=x", "--key=y"]].concat(),
        "x=aa y=bb\nx=a z=b\n",
    )
    .prints("bb\na\n");
    fyke(
        &[&rules[..], &["--record-start=^>"]].concat(),
        ">aa\nbb\n>a\n",
    )
    .prints("bb\na\n");
    fyke(
        &["--first-rule", "-o", r"-eb\sc", "-ea", "--record-start=^>"],
        ">a b\nc\n>a\n",
    )
    .prints("b\nc\na\n");
}

#[test]
fn the_matches_are_those_of_the_first_rule_in_the_regex_crate() {
    const PIECES: [&str; 12] = [
        "a", "b", "c", "ab", "é", r"\b", "^", "$", "[ab]+", "(a|bc)", "c?", ".*?b",
    ];
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        // Enough plain words are hashed, and enough regexes are indexed.
        let (count, choices) = [(3, 12), (150, 12), (600, 4)][seed as usize % 3];
        let rule =
            |_| String::from_iter((0..rng.usize(3..8)).map(|_| PIECES[rng.usize(..choices)]));
        let rules = Vec::from_iter((0..count).map(rule));
        let line = |_| {
            String::from_iter(
                (0..rng.usize(..30)).map(|_| ["a", "b", "c", " ", "é"][rng.usize(..5)]),
            )
        };
        let lines = Vec::from_iter((0..200).map(line));
        let oracles = Vec::from_iter(rules.iter().map(|it| regex::Regex::new(it).unwrap()));
        let mut expected = String::new();
        for (number, line) in (1..).zip(&lines) {
            let first = oracles.iter().find(|it| it.is_match(line));
            for found in first
                .into_iter()
                .flat_map(|it| it.find_iter(line))
                .filter(|it| !it.is_empty())
            {
                expected += &format!(
                    "{number}:{}:{}:{}\n",
                    found.start() + 1,
                    first.unwrap(),
                    found.as_str()
                );
            }
        }
        let sandbox = Sandbox::new();
        sandbox.write("rules", rules.join("\n"));
        let mut command =
            sandbox.command(&["--first-rule", "-o", "--column", "--which", "-frules"]);
        assert_eq!(
            run(&mut command, lines.join("\n")).text(),
            expected,
            "seed {seed}"
        );
    }
}
