//! Work that is shared among threads gives what one thread gives.

use std::process::Command;

use fastrand::Rng;

use crate::files::gzip;
use crate::support::{Sandbox, has_tool, run};

fn log(random: &mut Rng, lines: usize) -> String {
    String::from_iter((0..lines).map(|number| format!("{number} {:x}\n", random.u64(..))))
}

#[test]
fn context_across_chunks_is_that_of_gnu_grep() {
    if !has_tool("grep", "GNU grep") {
        return;
    }
    let (sandbox, mut random) = (Sandbox::new(), Rng::with_seed(1));
    sandbox.write("log", log(&mut random, 400));
    for _ in 0..150 {
        let lines = |random: &mut Rng| [0, 1, 2, 3, 7, 40][random.usize(..6)];
        let flags = [
            format!("-A{}", lines(&mut random)),
            format!("-B{}", lines(&mut random)),
            ["-nb", "-n", "-nv", "-nm9"][random.usize(..4)].to_owned(),
            ["a$", " [0-7]", "ff", "abc"][random.usize(..4)].to_owned(),
            "log".to_owned(),
        ];
        let mut grep = Command::new("grep");
        let expected = run(grep.args(&flags).current_dir(sandbox.path("")), "");
        // No chunk is longer than the longest line may be.
        let cut = format!("--max-line-bytes={}", random.usize(25..400));
        let actual = run(sandbox.command(&flags).args([&cut, "-j3"]), "");
        assert_eq!(actual.text(), expected.text(), "{flags:?} {cut}");
    }
}

#[test]
fn a_long_line_before_a_late_nul_reads_the_same_mapped_or_not() {
    let (sandbox, text) = (Sandbox::new(), log(&mut Rng::with_seed(2), 70_000));
    sandbox.write(
        "log",
        [&text, &*"x".repeat(9_000), "\n", &text, "\0\n", &text].concat(),
    );
    for flags in ["-n", "-c"] {
        let search = |reading| {
            sandbox.fyke(&[
                "--grep",
                flags,
                "--max-line-bytes=5000",
                reading,
                "abc",
                "log",
            ])
        };
        let (mapped, read) = (search("-j3"), search("--no-mmap"));
        assert_eq!((mapped.text(), &mapped.stderr), (read.text(), &read.stderr));
    }
}

#[test]
fn decoders_and_large_files_in_a_tree_share_few_threads_without_stalling() {
    let (sandbox, mut random) = (Sandbox::new(), Rng::with_seed(3));
    let large = log(&mut random, 200_000);
    let packed = gzip(&large).repeat(2);
    assert!(large.len() > 4 << 20 && packed.len() > 4 << 20);
    for number in 0..80 {
        sandbox.write(format!("tree/{number}/small"), log(&mut random, 50));
    }
    for name in ["tree/1/a", "tree/1/b", "tree/7/c"] {
        sandbox
            .write(name, &large)
            .write(format!("{name}.gz"), &packed);
    }
    sandbox.write("cut.gz", &packed[..packed.len() - 999]);
    for operands in [&["-r", "tree"][..], &["tree/1/a.gz", "cut.gz"], &["cut.gz"]] {
        let search = |threads| sandbox.fyke(&[&["-n", "[0-7]$", threads], operands].concat());
        let expected = search("-j1");
        assert!(expected.stdout.len() > 1 << 20);
        for threads in ["-j2", "-j4", "-j8", "-j20"] {
            let actual = search(threads);
            assert!(actual.stdout == expected.stdout, "{operands:?} {threads}");
            assert_eq!(
                (actual.status, actual.stderr),
                (expected.status, expected.stderr.clone())
            );
        }
    }
}
