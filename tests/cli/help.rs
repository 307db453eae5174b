//! What the command says about itself.

use std::process::Command;

use crate::support::{Sandbox, fyke, run};

#[test]
fn without_a_pattern_there_is_a_short_summary() {
    for arguments in [&[][..], &["-n"]] {
        let outcome = fyke(arguments, "");
        outcome.fails("Usage: fyke").says("--help");
        assert!(outcome.stderr.lines().count() < 15);
    }
}

#[test]
fn help_is_one_screen_whose_topics_hold_every_flag_once() {
    let (help, all) = (fyke(&["--help"], ""), fyke(&["--help=all"], ""));
    assert_eq!((help.status, all.status), (Some(0), Some(0)));
    assert!(help.text().lines().count() < 24);
    assert!(help.text().lines().all(|line| line.len() <= 80));
    let flags = |text: &str| {
        let is_flag = |line: &&str| line.starts_with("  -") || line.starts_with("      --");
        let name = |line: &str| line.trim_start().split("  ").next().unwrap().to_owned();
        Vec::from_iter(text.lines().filter(is_flag).map(name))
    };
    let (_, topics) = help.text().split_once("one of these:").unwrap();
    let mut by_topic = Vec::new();
    for topic in topics.split_whitespace().take_while(|&it| it != "all") {
        let page = fyke(&[&format!("--help={topic}")], "");
        let is_heading = |line: &&str| line.starts_with(char::is_uppercase);
        let headings = Vec::from_iter(page.text().lines().filter(is_heading));
        assert!(
            matches!(headings[..], [only] if only.to_lowercase().starts_with(topic)),
            "{headings:?}"
        );
        by_topic.extend(flags(page.text()));
    }
    assert!(by_topic.len() > 100);
    assert_eq!(by_topic, flags(all.text()));
    fyke(&["--help=colour"], "").fails("no topic is called 'colour'; there are patterns, matching");
}

#[test]
fn help_outweighs_the_rest_of_the_line_and_is_whole_for_grep() {
    let (help, all) = (fyke(&["--help"], ""), fyke(&["--help=all"], ""));
    fyke(&["-A", "many", "--help", "context", "--frobnicate"], "").prints(help.stdout);
    fyke(&["--grep", "--help"], "").prints(all.stdout);
    fyke(&["-e", "--help"], "--help\n").prints("--help\n");
    fyke(&["--", "--help"], "--help\n").prints("--help\n");
}

#[test]
fn help_leads_with_everyday_flags_that_it_also_explains() {
    let (help, all) = (fyke(&["--help"], ""), fyke(&["--help=all"], ""));
    let (lead, all) = (
        help.text().split_once("For the other flags").unwrap().0,
        all.text(),
    );
    let (_, everyday) = lead.split_once("Everyday flags:").unwrap();
    let flags = Vec::from_iter(everyday.split_whitespace().filter(|it| it.starts_with('-')));
    assert!(flags.len() > 10);
    for flag in flags {
        assert!(
            [',', ' ']
                .iter()
                .any(|next| all.contains(&format!("  {flag}{next}"))),
            "{flag}"
        );
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn every_example_in_the_summary_and_the_help_finds_something() {
    let sandbox = Sandbox::new();
    sandbox.write("app.log", "POST 404 token=1 timed out\n");
    sandbox.write("src/main.rs", "// TODO\n");
    sandbox
        .write("words.txt", "net\n")
        .write("rules.tsv", "post\tPOST\n");
    sandbox.write("book.txt.gz", crate::files::gzip("a net\n"));
    sandbox.write(
        "app.jsonl",
        r#"{"time":"2100-01-01T00:00Z","level":"error","ms":900}"#,
    );
    sandbox.write("bundle.min.js", "var apiKey=1");
    let text = fyke(&[], "").stderr + fyke(&["--help=examples"], "").text();
    let examples = Vec::from_iter(text.lines().filter_map(|line| line.strip_prefix("  fyke ")));
    assert!(examples.len() >= 10);
    for example in examples {
        let arguments = example.split("  ").next().unwrap();
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            &format!("\"$0\" {arguments}"),
            env!("CARGO_BIN_EXE_fyke"),
        ]);
        let outcome = run(shell.current_dir(sandbox.path("")), "");
        assert_eq!(
            (outcome.status, &*outcome.stderr),
            (Some(0), ""),
            "{example}"
        );
    }
}

#[test]
fn the_version_is_the_crates() {
    fyke(&["-V"], "").prints(concat!("fyke ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn the_manual_and_the_completions_know_the_flags() {
    for kind in ["man", "bash", "zsh", "fish"] {
        let outcome = fyke(&["--generate", kind], "");
        assert_eq!(outcome.status, Some(0));
        assert!(outcome.text().contains("passthru"), "{kind}");
    }
    fyke(&["--generate", "man", "-c"], "").fails("-c (--count) cannot be used with --generate");
}

#[test]
fn bad_flags_are_named() {
    fyke(&["--frobnicate", "a"], "").fails("--frobnicate");
    fyke(&["-A", "many", "a"], "").fails("many");
    fyke(&["-F", "--prosite", "a"], "").fails("cannot be used with");
    fyke(&["a", "-e"], "").fails("--regexp");
}

#[test]
fn a_tip_goes_by_meaning_or_by_a_slip_of_the_finger() {
    let outcome = fyke(&["--follow", "a"], "");
    outcome.fails("--tail").says("-R");
    assert!(!outcome.stderr.contains("--color"));
    fyke(&["--ignore-csae", "a"], "").fails("--ignore-case");
    assert!(
        !fyke(&["--one-file-system", "a"], "")
            .fails("--one-file-system")
            .stderr
            .contains("similar")
    );

    let found = "{\"0\":\"level\"}\n";
    fyke(&["--field", "level"], "level\n")
        .is(0, found)
        .says("--key");
    fyke(&["-s", "--field", "level"], "level\n").prints(found);
    fyke(&["--fields", "level"], "level\n").prints(found);
}
