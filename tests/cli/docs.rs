//! Runs the examples in the README and in docs/.
//!
//! A `console` block is commands after `$ `, each followed by all that it prints. The commands of an
//! `sh` block must succeed. What needs a cluster, a network or an endless stream is a `text` block.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::support::{Outcome, Sandbox, run};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(Path::new(ROOT).join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain(["README.md", "CONTRIBUTING.md"].map(|name| Path::new(ROOT).join(name)))
        .collect()
}

/// The fenced blocks of a page: the language of each, and its text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap())
}

/// A folder that holds what the examples name, as a clone does.
fn clone() -> Sandbox {
    let sandbox = Sandbox::new();
    for sample in fs::read_dir(Path::new(ROOT).join("corpora"))
        .unwrap()
        .map(Result::unwrap)
    {
        sandbox.write(
            Path::new("corpora").join(sample.file_name()),
            fs::read(sample.path()).unwrap(),
        );
    }
    sandbox.write("src/main.rs", "fn main() {}\n");
    sandbox
}

fn shell(sandbox: &Sandbox, line: &str) -> Outcome {
    let folder = Path::new(env!("CARGO_BIN_EXE_fyke")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), env::var("PATH").unwrap());
    let line = line.replace("cargo run --release --", "fyke");
    run(
        Command::new("sh")
            .args(["-c", &line])
            .env("PATH", path)
            .current_dir(sandbox.path("")),
        "",
    )
}

#[test]
fn every_example_prints_what_its_page_says() {
    let mut checked = 0;
    for page in pages() {
        let (text, sandbox) = (fs::read_to_string(&page).unwrap(), clone());
        for (language, block) in blocks(&text) {
            match language {
                "console" => {
                    for example in format!("\n{block}")
                        .trim_end_matches('\n')
                        .split("\n$ ")
                        .skip(1)
                    {
                        let (line, expected) = example.split_once('\n').unwrap_or((example, ""));
                        let outcome = shell(&sandbox, line);
                        let printed = outcome.text().to_owned() + &outcome.stderr;
                        assert_eq!(
                            printed.trim_end_matches('\n'),
                            expected,
                            "{}: {line}",
                            page.display()
                        );
                        checked += 1;
                    }
                }
                "sh" => block
                    .lines()
                    .filter(|line| !line.starts_with("cargo "))
                    .for_each(|line| {
                        let outcome = shell(&sandbox, line);
                        assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""), "{line}");
                    }),
                _ => {}
            }
        }
    }
    assert!(checked > 20);
}

#[test]
fn every_link_leads_to_a_file() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for target in prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
        {
            let exists =
                target.is_empty() || target.contains("://") || page.with_file_name(target).exists();
            assert!(exists, "{}: {target}", page.display());
        }
    }
}

#[test]
fn the_pictured_detector_is_the_one_that_fyke_draws() {
    let drawn = shell(&clone(), "fyke --explain=dot -e web -e ebay");
    drawn.prints(fs::read(Path::new(ROOT).join("docs/images/detector.dot")).unwrap());
}
