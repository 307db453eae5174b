//! Walks over small trees.

use std::os::unix::fs::symlink;

use tempfile::TempDir;

use super::*;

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
    let entries = Walk::new(operands.collect(), options).map(|entry| {
        let (mark, path) = match entry {
            Entry::Operand(path) | Entry::InTree(path) => ("", path),
            Entry::Failed(path, _) => ("!", path),
            Entry::Warning(path, _) => ("?", path),
            Entry::Stdin => panic!("no operand is -"),
        };
        format!("{mark}{}", path.strip_prefix(root).unwrap().display())
    });
    entries.collect::<Vec<_>>().join(" ")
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
        assert_eq!(
            input.origin.file,
            Some(FileId::of(&path.metadata().unwrap()))
        );
    }
    let error = opener
        .open(&root.path().join("a/"), &Default::default())
        .err();
    assert_eq!(error.unwrap().kind(), io::ErrorKind::IsADirectory);
}
