//! Walks over small trees.

#[cfg(unix)]
use std::os::unix::fs::symlink;
use std::path::{MAIN_SEPARATOR, Path};
use std::{fs, io};

use tempfile::TempDir;

use super::*;
use crate::input::FileId;

fn tree(files: &[impl AsRef<Path>]) -> TempDir {
    let root = TempDir::new().unwrap();
    for file in files {
        let path = root.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, "").unwrap();
    }
    root
}

fn recursive() -> WalkOptions {
    WalkOptions {
        directories: Directories::Recurse,
        ..WalkOptions::default()
    }
}

/// The entries, relative to `root`; `!` marks an error and `?` a warning.
fn walk(root: &TempDir, operands: &[&str], options: WalkOptions) -> String {
    let operands = operands.iter().map(|operand| root.path().join(operand));
    let entries = TreeWalk::new(operands.collect(), options).map(|entry| {
        let (mark, path) = match entry {
            WalkEntry::Operand(path) | WalkEntry::InTree(path) => ("", path),
            WalkEntry::Failed(path, _) => ("!", path),
            WalkEntry::Warning(path, _) => ("?", path),
            WalkEntry::Stdin => panic!("no operand is -"),
        };
        format!("{mark}{}", path.strip_prefix(root).unwrap().display())
    });
    entries
        .collect::<Vec<_>>()
        .join(" ")
        .replace(MAIN_SEPARATOR, "/")
}

#[test]
fn the_order_is_the_same_on_any_number_of_threads() {
    let mut files: Vec<_> = (0..600)
        .map(|n| format!("{}/{}/{n}", n % 7, n % 43))
        .collect();
    files.extend((0..7).map(|n| format!("{n}/2-file")));
    let root = tree(&files);
    files.sort_by(|left, right| Path::new(left).cmp(Path::new(right)));
    for threads in [1, 4, 16] {
        assert_eq!(
            walk(
                &root,
                &[""],
                WalkOptions {
                    threads,
                    ..recursive()
                }
            ),
            files.join(" ")
        );
    }
}

#[test]
#[cfg(unix)]
fn links_in_trees_are_followed_only_on_request_and_never_round_a_loop() {
    let root = tree(&["a/file", "b/other"]);
    for (link, target) in [
        ("a/dir", "../b"),
        ("a/loop", "."),
        ("a/none", "missing"),
        ("c", "b"),
    ] {
        symlink(target, root.path().join(link)).unwrap();
    }
    assert_eq!(
        walk(&root, &["a", "missing", "c"], recursive()),
        "a/file !missing c/other"
    );
    let following = WalkOptions {
        follow_links: true,
        ..recursive()
    };
    assert_eq!(
        walk(&root, &["a"], following),
        "a/dir/other a/file ?a/loop !a/none"
    );
}

#[test]
#[cfg(unix)]
fn special_files_are_read_only_where_named() {
    let root = tree(&["file"]);
    let _socket = std::os::unix::net::UnixListener::bind(root.path().join("socket")).unwrap();
    for (devices, expected) in [
        (Devices::Usual, "file socket"),
        (Devices::Read, "file socket socket"),
        (Devices::Skip, "file"),
    ] {
        assert_eq!(
            walk(
                &root,
                &["", "socket"],
                WalkOptions {
                    devices,
                    ..recursive()
                }
            ),
            expected
        );
    }
}

#[test]
fn the_last_matching_glob_decides_and_the_first_sets_the_default() {
    let root = tree(&["a.c", "a.h", "b.c", "sub/c.c"]);
    for (globs, operand, expected) in [
        ("+*.c", "", "a.c b.c sub/c.c"),
        ("+*.c -a*", "", "b.c sub/c.c"),
        ("-a* +*.c", "", "a.c b.c sub/c.c"),
        ("-*.c +b*", "", "a.h b.c"),
        ("+*.[[:alpha:]] /su?/", "", "a.c a.h b.c"),
        ("-sub/*", "sub", "sub/c.c"),
        ("-sub/*", "sub/c.c", ""),
        ("/sub", "sub", ""),
    ] {
        let mut options = recursive();
        for glob in globs.split(' ') {
            match glob.split_at(1) {
                ("+", glob) => options.names.include(glob.as_ref()),
                ("-", glob) => options.names.exclude(glob.as_ref()),
                (_, glob) => options.names.exclude_dir(glob.as_ref()),
            }
        }
        assert_eq!(walk(&root, &[operand], options), expected, "{globs}");
    }
}

#[test]
fn ignore_files_apply_only_on_request_and_never_to_operands() {
    let root = tree(&[
        ".git/config",
        ".hidden",
        "sub/a.log",
        "sub/keep.log",
        "sub/out/x",
    ]);
    fs::write(root.path().join(".gitignore"), "*.log\n/sub/out/\n").unwrap();
    fs::write(root.path().join("sub/.ignore"), "!keep.log\n").unwrap();
    assert_eq!(walk(&root, &[""], recursive()).split(' ').count(), 7);
    let options = WalkOptions {
        gitignore: true,
        ..recursive()
    };
    assert_eq!(
        walk(&root, &[""], options.clone()),
        ".gitignore .hidden sub/.ignore sub/keep.log"
    );
    assert_eq!(
        walk(&root, &["sub", "sub/a.log"], options),
        "sub/.ignore sub/keep.log sub/a.log"
    );
}

#[test]
fn an_opener_finds_each_file_in_its_own_directory() {
    let names = ["a/1", "a/2", "a/3", "b/1", "b/2", "a/1"];
    let (root, mut opener) = (tree(&names), Opener::default());
    for name in names {
        let path = root.path().join(name);
        let input = opener.open(&path, &Default::default()).unwrap();
        assert_eq!(input.origin.file, Some(FileId::of_operand(&path).unwrap()));
    }
    let error = opener
        .open(&root.path().join("a/"), &Default::default())
        .err();
    assert_eq!(error.unwrap().kind(), io::ErrorKind::IsADirectory);
}

fn ignoring() -> WalkOptions {
    WalkOptions {
        gitignore: true,
        ..recursive()
    }
}

#[test]
fn gits_rules_stop_at_the_root_of_an_inner_repository() {
    let root = tree(&[
        ".git/info/exclude",
        ".git/modules/sub/info/exclude",
        "a.log",
        "a.tmp",
        "inner/.git/HEAD",
        "inner/src/b.log",
        "inner/src/b.own",
        "inner/src/b.tmp",
        "sub/c.log",
        "sub/c.obj",
    ]);
    let write = |name, text| fs::write(root.path().join(name), text).unwrap();
    write(".gitignore", "*.log\r\n.*\r\n");
    write(".ignore", "*.own");
    write(".git/info/exclude", "*.tmp");
    write("sub/.git", "gitdir: ../.git/modules/sub\n");
    write(".git/modules/sub/info/exclude", "/c.obj");
    let inner = "inner/src/b.log inner/src/b.tmp";
    assert_eq!(walk(&root, &[""], ignoring()), format!("{inner} sub/c.log"));

    write(".gitignore", "*");
    assert_eq!(walk(&root, &[""], ignoring()), "");
    assert_eq!(
        walk(&root, &["inner", "inner/src"], ignoring()),
        format!("{inner} {inner}")
    );
}

#[test]
fn a_tree_may_be_deeper_than_a_path_can_say() {
    // Built from the inside out, so that no call needs a long path.
    let root = tree(&["top/.gitignore", "top/a", "top/b", "top/c"]);
    let (top, name) = (root.path().join("top"), "d".repeat(200));
    fs::write(top.join(".gitignore"), "b\n.*").unwrap();
    for _ in 0..50 {
        let outer = root.path().join("outer");
        fs::create_dir(&outer).unwrap();
        fs::rename(&top, outer.join(&name)).unwrap();
        fs::rename(&outer, &top).unwrap();
    }
    let deepest = format!("top/{}", format!("{name}/").repeat(50));
    let found = walk(&root, &["top"], ignoring());
    assert!(
        found == format!("{deepest}a {deepest}c"),
        "{}",
        found.replace(&name, "d")
    );
    let mut opener = Opener::default();
    for file in found.split(' ') {
        assert!(
            opener
                .open(&root.path().join(file), &Default::default())
                .is_ok()
        );
    }
}

#[test]
#[cfg(unix)]
fn a_chain_of_links_may_be_longer_than_one_call_follows() {
    let root = tree(&["50/file"]);
    for step in 0..50 {
        let directory = root.path().join(step.to_string());
        fs::create_dir(&directory).unwrap();
        symlink(format!("../{}", step + 1), directory.join("next")).unwrap();
    }
    let found = walk(
        &root,
        &["0"],
        WalkOptions {
            follow_links: true,
            ..recursive()
        },
    );
    assert_eq!(found, format!("0/{}file", "next/".repeat(50)));
    assert!(
        Opener::default()
            .open(&root.path().join(found), &Default::default())
            .is_ok()
    );
}
