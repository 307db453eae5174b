//! Each test plays the writer and the rotator of a log.

use std::io::Write;
use std::sync::mpsc::{Receiver, channel};

use tempfile::TempDir;

use super::*;
use crate::input::is_stop;

struct Log {
    directory: TempDir,
    stream: Stream<'static>,
    notices: Receiver<Notice>,
    stop: Stop,
}

const LINES: Following = Following {
    from_start: false,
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
    fn follow(content: Option<&[u8]>, following: Following) -> Self {
        let directory = TempDir::new().unwrap();
        let path = directory.path().join("log");
        if let Some(content) = content {
            append(&path, content);
        }
        let ((sender, notices), stop) = (channel(), Stop::new().unwrap());
        let options = Options {
            stop: Some(stop.clone()),
            ..Options::default()
        };
        let input = follow(&path, following, &options, move |notice| {
            sender.send(notice).unwrap()
        });
        let Content::Stream(stream) = input.unwrap().content else {
            panic!("a followed file is a stream");
        };
        Self {
            directory,
            stream,
            notices,
            stop,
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
        Following {
            from_start: true,
            ..LINES
        },
    )
    .yields("old\n");
    Log::follow(
        Some(b"old\nhalf"),
        Following {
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
    assert_eq!(log.stream.peek(5), b"\nnew\n");
}

#[test]
#[cfg(target_os = "linux")]
fn files_that_came_and_went_unseen_are_read_in_order() {
    let mut log = Log::follow(Some(b""), LINES);
    let mut expected = String::new();
    for generation in 0..20 {
        log.append("log", format!("{generation}\n"));
        expected += &format!("{generation}\n");
        for older in (0..generation).rev() {
            log.rename(&format!("log.{older}"), &format!("log.{}", older + 1));
        }
        log.rename("log", "log.0");
    }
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
fn a_waiting_read_wakes_for_a_line_and_for_a_stop() {
    let mut log = Log::follow(Some(b""), LINES);
    let (path, stop) = (log.path("log"), log.stop.clone());
    let later = |action: Box<dyn FnOnce() + Send>| {
        std::thread::spawn(|| {
            std::thread::sleep(Duration::from_millis(20));
            action();
        })
    };
    later(Box::new(move || append(&path, "x")));
    assert_eq!(log.stream.read(&mut [0; 8]).unwrap(), 1);
    later(Box::new(move || stop.raise()));
    assert!(is_stop(&log.stream.read(&mut [0; 8]).unwrap_err()));
}
