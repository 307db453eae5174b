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
fn help_is_grouped_by_task_and_has_examples() {
    let outcome = fyke(&["--help"], "");
    assert_eq!(outcome.status, Some(0));
    for part in ["Patterns:", "Context:", "Examples:", "--no-filename"] {
        assert!(outcome.text().contains(part), "{part}");
    }
}

#[test]
fn help_leads_with_everyday_flags_that_it_also_explains() {
    let outcome = fyke(&["--help"], "");
    let (lead, all) = outcome.text().split_once("All flags follow").unwrap();
    let (_, everyday) = lead.split_once("Everyday flags:").unwrap();
    let flags = Vec::from_iter(everyday.split_whitespace().filter(|it| it.starts_with('-')));
    assert!(lead.lines().count() < 20 && flags.len() > 10);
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
fn every_example_in_the_summary_and_the_help_finds_something() {
    let sandbox = Sandbox::new();
    sandbox.write("app.log", "POST 404 token=1 timed out\n");
    sandbox.write("src/main.rs", "// TODO\n");
    sandbox
        .write("words.txt", "net\n")
        .write("rules.tsv", "post\tPOST\n");
    sandbox.write("book.txt.gz", crate::files::gzip("a net\n"));
    sandbox.write("bundle.min.js", "var apiKey=1");
    let text = fyke(&[], "").stderr + fyke(&["--help"], "").text();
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
