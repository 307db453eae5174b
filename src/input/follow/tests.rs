//! Each test plays the writer and the rotator of a log.

use std::fs::{self, File};
use std::io::{Read, Write};
#[cfg(unix)]
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};

use tempfile::TempDir;

use super::*;
use crate::input::{Content, InputOptions, InputStream, Stop, is_idle, is_stop};

struct Log {
    directory: TempDir,
    stream: InputStream<'static>,
    notices: Receiver<Notice>,
    stop: Stop,
    watcher: Watcher,
}

const LINES: FollowOptions = FollowOptions {
    from_start: false,
    skips_binary: false,
    terminator: Some(b'\n'),
};

fn append(path: &Path, bytes: impl AsRef<[u8]>) {
    let mut file = File::options()
        .create(true)
        .append(true)
        .open(path)
        .unwrap();
    file.write_all(bytes.as_ref()).unwrap();
}

impl Log {
    fn follow(content: Option<&[u8]>, following: FollowOptions) -> Self {
        let directory = TempDir::new().unwrap();
        let path = directory.path().join("log");
        if let Some(content) = content {
            append(&path, content);
        }
        Self::follow_in(directory, following)
    }

    /// Follows the name `log` in `directory`.
    fn follow_in(directory: TempDir, following: FollowOptions) -> Self {
        let (path, watcher) = (directory.path().join("log"), Watcher::new());
        let ((sender, notices), stop) = (channel(), Stop::new().unwrap());
        let options = InputOptions {
            stop: Some(stop.clone()),
            ..InputOptions::default()
        };
        let input = follow(&watcher, &path, following, &options, move |notice| {
            sender.send(notice).unwrap()
        });
        let Content::Stream(stream) = input.unwrap().1.content else {
            panic!("a followed file is a stream");
        };
        Self {
            directory,
            stream,
            notices,
            stop,
            watcher,
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    fn append(&self, name: &str, bytes: impl AsRef<[u8]>) {
        append(&self.path(name), bytes);
    }

    fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    /// Asserts that exactly `expected` can be read now.
    #[track_caller]
    fn yields(&mut self, expected: &str) {
        let (mut text, mut buffer) = (Vec::new(), [0; 64]);
        while let Some(len) = self.stream.try_read(&mut buffer).unwrap() {
            text.extend(&buffer[..len]);
        }
        assert_eq!(String::from_utf8_lossy(&text), expected);
    }

    /// Takes turns until `expected` has been read.
    #[track_caller]
    fn awaits(&mut self, expected: &str) {
        let mut text = Vec::new();
        while text.len() < expected.len() {
            self.watcher.next_due(None).unwrap();
            assert!(is_idle(&self.stream.read_to_end(&mut text).unwrap_err()));
        }
        assert_eq!(String::from_utf8_lossy(&text), expected);
    }

    /// Writes a line to `name` and rotates it as logrotate does, `times` over. Gives the lines.
    fn rotate(&self, name: &str, times: usize) -> String {
        let lines = (0..times).map(|generation| {
            self.append(name, format!("{generation}\n"));
            for older in (0..generation).rev() {
                self.rename(&format!("{name}.{older}"), &format!("{name}.{}", older + 1));
            }
            self.rename(name, &format!("{name}.0"));
            format!("{generation}\n")
        });
        lines.collect()
    }

    fn notices(&self) -> String {
        format!("{:?}", Vec::from_iter(self.notices.try_iter()))
    }
}

#[test]
fn following_starts_at_the_unfinished_line() {
    let mut log = Log::follow(Some(b"old\nhalf"), LINES);
    log.append("log", " done\n");
    log.yields("half done\n");
    Log::follow(Some(b"old\n"), LINES).yields("");
    Log::follow(
        Some(b"old\n"),
        FollowOptions {
            from_start: true,
            skips_binary: false,
            ..LINES
        },
    )
    .yields("old\n");
    Log::follow(
        Some(b"old\nhalf"),
        FollowOptions {
            terminator: None,
            ..LINES
        },
    )
    .yields("");
}

#[test]
fn a_file_that_appears_later_is_read_from_its_start() {
    let mut log = Log::follow(None, LINES);
    log.yields("");
    log.append("log", "first\n");
    log.yields("first\n");
    assert_eq!(log.notices().matches("Waiting").count(), 1);
}

#[test]
fn a_renamed_file_is_drained_first_and_still_heard_afterwards() {
    let mut log = Log::follow(Some(b""), LINES);
    log.append("log", "1\n");
    log.rename("log", "log.1");
    log.append("log", "3\n4");
    log.append("log.1", "2\n");
    log.yields("1\n2\n3\n4");
    log.append("log.1", "late\n");
    log.yields("");
    log.append("log", "\n5\n");
    log.yields("\nlate\n5\n");
    assert_eq!(log.notices(), "[]");
}

#[test]
fn a_file_that_is_renamed_back_is_not_read_again() {
    let mut log = Log::follow(Some(b""), LINES);
    log.append("log", "1\n");
    log.rename("log", "away");
    log.yields("1\n");
    log.rename("away", "log");
    log.append("log", "2\n");
    log.yields("2\n");
}

#[test]
fn lines_of_two_files_are_never_joined() {
    let mut log = Log::follow(Some(b""), LINES);
    log.append("log", "cut");
    log.yields("cut");
    log.rename("log", "log.1");
    log.append("log", "new\n");
    log.awaits("\nnew\n");
}

#[test]
#[cfg(target_os = "linux")]
fn files_that_came_and_went_unseen_are_read_in_order() {
    let mut log = Log::follow(Some(b""), LINES);
    let expected = log.rotate("log", 20);
    log.yields(&expected);
    assert_eq!(log.notices(), "[]");

    log.append("log", "never seen\n");
    fs::remove_file(log.path("log")).unwrap();
    log.yields("");
    assert_eq!(log.notices(), "[Missed]");
}

#[test]
fn truncation_is_noticed_even_after_the_file_has_grown_again() {
    let mut log = Log::follow(Some(b"one\n"), LINES);
    fs::write(log.path("log"), "a much longer line\nhalf").unwrap();
    log.yields("a much longer line\nhalf");
    fs::write(log.path("log"), "x\n").unwrap();
    log.yields("\nx\n");
    fs::write(log.path("log"), [&[0; 100][..], b"after a hole\n"].concat()).unwrap();
    log.yields("after a hole\n");
    assert_eq!(log.notices(), "[Truncated, Truncated, Truncated]");
}

#[test]
fn each_file_has_its_own_byte_order_mark() {
    let mut log = Log::follow(Some(b"\xff\xfea\0\n\0b\0\xe9"), LINES);
    log.append("log", b"\0\n\0");
    log.yields("bé\n");
    log.rename("log", "log.1");
    log.append("log", b"\xef\xbb");
    log.yields("");
    log.append("log", b"\xbfc\n");
    log.yields("c\n");
}

#[test]
fn the_watcher_wakes_for_a_line_and_for_a_stop() {
    let mut log = Log::follow(Some(b""), LINES);
    let (path, stop) = (log.path("log"), log.stop.clone());
    std::thread::spawn(move || append(&path, "x"));
    log.awaits("x");
    std::thread::spawn(move || stop.raise());
    let error =
        std::iter::repeat_with(|| log.watcher.next_due(Some(&log.stop))).find_map(Result::err);
    assert!(is_stop(&error.unwrap()) && is_stop(&log.stream.read(&mut [0; 8]).unwrap_err()));
}

#[test]
#[cfg(unix)]
fn rotations_behind_links_are_read_in_order() {
    let directory = TempDir::new().unwrap();
    fs::create_dir(directory.path().join("pods")).unwrap();
    symlink("pods/link", directory.path().join("log")).unwrap();
    symlink("0.log", directory.path().join("pods/link")).unwrap();
    append(&directory.path().join("pods/0.log"), "old\n");
    let mut log = Log::follow_in(directory, LINES);
    let expected = log.rotate("pods/0.log", 4);
    log.append("pods/0.log", "last\n");
    log.yields(&(expected + "last\n"));
    assert_eq!(log.notices(), "[]");

    // The link now leads elsewhere, and rotations are seen there.
    log.append("other", "moved\n");
    symlink("other", log.path("new")).unwrap();
    log.rename("new", "log");
    log.yields("moved\n");
    let expected = log.rotate("other", 3);
    log.yields(&expected);
    assert_eq!(log.notices(), "[]");
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_was_renamed_over_unseen_is_reported() {
    let mut log = Log::follow(Some(b""), LINES);
    for line in ["lost\n", "kept\n"] {
        log.append("new", line);
        log.rename("new", "log");
    }
    log.yields("kept\n");
    assert_eq!(log.notices(), "[Missed]");
}

#[test]
fn rotations_are_found_by_name_after_lost_events() {
    let mut log = Log::follow(Some(b""), LINES);
    log.watcher.lose_events();
    log.yields("");
    assert_eq!(log.notices(), "[]");

    let expected = log.rotate("log", 12);
    for other in ["log2", "log.err", "log.13.gz"] {
        log.append(other, "not a rotation\n");
    }
    log.append("log", "last\n");
    log.watcher.lose_events();
    log.yields(&(expected + "last\n"));
    assert_eq!(log.notices(), "[LostEvents]");
}

#[test]
fn a_deleted_file_is_read_to_its_end_and_closed() {
    let mut log = Log::follow(Some(b""), LINES);
    log.append("log", "last");
    fs::remove_file(log.path("log")).unwrap();
    log.awaits("last\n");
    // This is said only once no file is open.
    log.yields("");
    assert!(log.notices().starts_with("[Waiting"));
    log.append("log", "back\n");
    log.yields("back\n");
}

#[test]
fn a_busy_file_gives_way_to_the_others() {
    let (directory, watcher) = (TempDir::new().unwrap(), Watcher::new());
    let following = FollowOptions {
        from_start: true,
        skips_binary: false,
        ..LINES
    };
    let mut streams = [20 << 20, 1].map(|len| {
        let path = directory.path().join(len.to_string());
        File::create(&path).unwrap().set_len(len).unwrap();
        match follow(&watcher, &path, following, &InputOptions::default(), drop)
            .unwrap()
            .1
            .content
        {
            Content::Stream(stream) => stream,
            Content::Slice(_) => panic!("a followed file is a stream"),
        }
    });
    let (mut keys, mut text) = (Vec::new(), Vec::new());
    while text.len() <= 20 << 20 {
        keys.push(watcher.next_due(None).unwrap());
        assert!(is_idle(
            &streams[keys[keys.len() - 1]]
                .read_to_end(&mut text)
                .unwrap_err()
        ));
    }
    assert_eq!(keys, [0, 1, 0]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_stall_does_not_hand_rotated_lines_to_the_new_name() {
    use crate::input::tree::{Directories, WalkOptions};
    let (directory, watcher) = (TempDir::new().unwrap(), Watcher::new());
    let path = |name: &str| directory.path().join(name);
    let options = WalkOptions {
        directories: Directories::Recurse,
        ..WalkOptions::default()
    };
    let mut trees = FollowedTrees::new(&watcher, vec![directory.path().into()], options);
    let mut follow_in_tree = |name: &str| {
        trees.walk();
        let followed = trees.follow(&path(name), LINES, &InputOptions::default(), drop);
        let Content::Stream(stream) = followed.unwrap().1.content else {
            panic!("a followed file is a stream");
        };
        stream
    };
    append(&path("log"), "");
    let log = follow_in_tree("log");
    for (line, rotation) in [("first\n", "log.2"), ("second\n", "log.1")] {
        append(&path("log"), line);
        fs::rename(path("log"), path(rotation)).unwrap();
    }
    let rotation = follow_in_tree("log.1");
    std::thread::sleep(tree_member::ROTATION_WAIT);
    let texts = [rotation, log].each_mut().map(|stream| {
        let mut text = Vec::new();
        assert!(is_idle(&stream.read_to_end(&mut text).unwrap_err()));
        String::from_utf8(text).unwrap()
    });
    assert_eq!(texts, ["", "first\nsecond\n"]);
}
