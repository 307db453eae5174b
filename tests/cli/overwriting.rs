//! No run writes to a file that it reads, or leaves a draft behind.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Outcome, Sandbox, run};

const FILES: [(&str, &str); 9] = [
    ("sp/bc.fa", ">bc\nACGT\n"),
    ("sp/bc_2.fa", ">bc\nACGT\n"),
    ("a.fa", ">r\nACGTAC\n"),
    ("b.fa", ">r\nTTACGT\n"),
    ("ids", "r\n"),
    ("motifs", "ACGT\n"),
    ("tree/log", "ACGT\n"),
    ("globs", "*.o\n"),
    ("old", "kept\n"),
];

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in FILES {
        sandbox.write(name, text);
    }
    std::os::unix::fs::symlink("motifs", sandbox.path("soft")).unwrap();
    fs::hard_link(sandbox.path("tree/log"), sandbox.path("hard")).unwrap();
    sandbox
}

/// Runs `script` in a shell, where `fyke` is the command.
fn shell(sandbox: &Sandbox, script: &str) -> Outcome {
    let script = format!("fyke() {{ \"$0\" \"$@\"; }}; {script}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_fyke")]);
    run(shell.current_dir(sandbox.path("")), "")
}

#[test]
fn an_output_that_is_an_input_is_refused_before_any_file_changes() {
    let sandbox = sandbox();
    for (arguments, words) in [
        (
            "--dna -f sp/bc.fa --split sp a.fa",
            "sp/bc.fa: an input cannot be",
        ),
        (
            "--dna -f sp/bc_2.fa --split sp --paired a.fa b.fa",
            "sp/bc_2.fa: an input cannot be",
        ),
        (
            "--dna --ids ids --paired a.fa b.fa --out1 ids --out2 old",
            "ids: an input cannot be",
        ),
        (
            "--dna -f motifs --records --paired a.fa b.fa --out1 old --out2 soft",
            "soft: an input cannot be",
        ),
        (
            "--dna --rules soft --records --paired a.fa b.fa --out1 motifs --out2 old",
            "an input cannot be",
        ),
        (
            "--dna ACGT --records --paired a.fa b.fa --out1 - --out2 old >>b.fa",
            "b.fa: input file is also",
        ),
        (
            "--dna ACGT --records --paired a.fa b.fa --out1 old --out2 ./old",
            "an output of its own",
        ),
        (
            "--dna ACGT --records --paired a.fa b.fa --out1 - --out2 old >>old",
            "an output of its own",
        ),
        (
            "--dna ACGT --split new --tally a.fa >>a.fa",
            "a.fa: input file is also",
        ),
        (
            "--dna -f sp/bc_2.fa --split sp --tally a.fa >>sp/bc.fa",
            "standard output goes",
        ),
        ("--dna --ids ids a.fa >>ids", "ids: input file is also"),
        ("-f soft a.fa >>motifs", "soft: input file is also"),
        ("-f - a.fa <motifs >>motifs", "input file is also"),
        ("--lint --rules motifs >>motifs", "input file is also"),
        (
            "-r --exclude-from globs A tree >>globs",
            "input file is also",
        ),
        ("--save soft -f motifs", "--save would replace"),
        ("--save hard -r A tree", "--save would replace"),
        ("--save tree/log -r A", "--save would replace"),
        ("--save hard A - <tree/log", "--save would replace"),
        ("--save old A a.fa >>old", "standard output goes"),
    ] {
        shell(&sandbox, &format!("fyke {arguments}")).fails(words);
        for (name, text) in FILES {
            assert_eq!(
                fs::read_to_string(sandbox.path(name)).unwrap(),
                text,
                "{arguments}"
            );
        }
    }
}

#[test]
fn what_loses_nothing_is_allowed() {
    let sandbox = sandbox();
    for _ in 0..2 {
        shell(&sandbox, "fyke --save tree/saved -rl --include log A tree").prints("tree/log\n");
    }
    shell(&sandbox, "fyke --load tree/saved --save tree/saved").prints("");
    shell(
        &sandbox,
        "fyke --save /dev/stdout A >saved; fyke --load saved motifs",
    )
    .prints("ACGT\n");
    shell(&sandbox, "fyke -qf motifs a.fa >>motifs").prints("");
    shell(&sandbox, "fyke --grep -vxFf old ids >>old; cat old").prints("kept\nr\n");
}

#[test]
fn a_signal_during_a_save_leaves_no_draft() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "words",
        String::from_iter((0..200_000).map(|it| format!("word{it}\n"))),
    );
    fs::create_dir(sandbox.path("out")).unwrap();
    let names = || {
        let entries = fs::read_dir(sandbox.path("out")).unwrap();
        Vec::from_iter(entries.map(|entry| entry.unwrap().file_name()))
    };
    // The limit on a file's size sends its signal in the middle of the writing.
    let outcome = shell(
        &sandbox,
        "ulimit -c 0; ulimit -f 1; fyke -Ff words --save out/saved",
    );
    assert_ne!(outcome.status, Some(0));
    assert!(names().is_empty(), "{:?}", names());

    for signal in [Signal::INT, Signal::TERM] {
        let mut child = sandbox
            .command(&["-Ff", "words", "--save", "out/saved"])
            .spawn()
            .unwrap();
        while names().is_empty() && child.try_wait().unwrap().is_none() {}
        if child.try_wait().unwrap().is_none() {
            kill_process(Pid::from_child(&child), signal).unwrap();
        }
        let status = child.wait().unwrap();
        assert!(status.success() || status.signal() == Some(signal.as_raw()));
        assert_eq!(names(), ["saved"]);
        shell(
            &sandbox,
            "echo word7 | fyke --load out/saved && rm out/saved",
        )
        .prints("word7\n");
    }
}
