//! Runs the command as a user would.

use std::ffi::OsStr;
use std::io::{Read, Write};
use std::path::{MAIN_SEPARATOR, Path, PathBuf, is_separator};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};
use std::{fs, thread};

use tempfile::TempDir;

/// Far longer than anything takes; it only turns a hang into a failure.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// The device that holds nothing.
pub const NULL: &str = if cfg!(windows) { "NUL" } else { "/dev/null" };

/// The command with `arguments`, in a plain environment.
pub fn command(arguments: &[impl AsRef<OsStr>]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fyke"));
    command.args(arguments);
    command.env_remove("GREP_COLORS").env_remove("GREP_COLOR");
    command
}

/// Runs the command with `stdin` on a pipe.
pub fn fyke(arguments: &[&str], stdin: impl AsRef<[u8]>) -> Outcome {
    run(&mut command(arguments), stdin)
}

/// Runs any command with `stdin` on a pipe.
pub fn run(command: &mut Command, stdin: impl AsRef<[u8]>) -> Outcome {
    let (mut child, bytes) = (spawn(command), stdin.as_ref());
    let mut pipe = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        // The command may stop reading early.
        scope.spawn(move || pipe.write_all(bytes).ok());
        child.wait_with_output().unwrap()
    });
    output.into()
}

fn spawn(command: &mut Command) -> Child {
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    command.stderr(Stdio::piped()).spawn().unwrap()
}

/// Whether `tool --version` runs and prints `mark`. If not, the test is to return: it is skipped,
/// except on Unix where `CI=true`.
pub fn has_tool(tool: &str, mark: &str) -> bool {
    let output = Command::new(tool).arg("--version").output();
    let found = output.is_ok_and(|output| String::from_utf8_lossy(&output.stdout).contains(mark));
    if !found {
        let is_ci = std::env::var("CI").is_ok_and(|value| value == "true") && cfg!(unix);
        assert!(!is_ci, "{tool} ({mark}) is not installed");
        // Past the test harness, which swallows what `eprintln!` prints.
        let _ = writeln!(std::io::stderr(), "skipped: no {tool} ({mark})");
    }
    found
}

/// Has `messages` say of a missing file what Unix says.
pub fn in_unix_words(messages: &str) -> String {
    // Windows has one error for the file, and one for its directory.
    let codes = if cfg!(windows) { &[2, 3][..] } else { &[] };
    codes.iter().fold(messages.into(), |text, &code| {
        let words = std::io::Error::from_raw_os_error(code).to_string();
        text.replace(
            words.split('.').next().unwrap(),
            "No such file or directory",
        )
    })
}

/// `text` with the slash of Unix in place of the system's own.
pub fn with_slashes(text: &[u8]) -> Vec<u8> {
    let slash = |&byte: &u8| {
        if is_separator(byte.into()) {
            b'/'
        } else {
            byte
        }
    };
    text.iter().map(slash).collect()
}

/// What a run left behind.
#[derive(Debug)]
pub struct Outcome {
    pub stdout: Vec<u8>,
    pub stderr: String,
    /// `None` if a signal ended it.
    pub status: Option<i32>,
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Self {
        Self {
            stdout: output.stdout,
            stderr: in_unix_words(&String::from_utf8_lossy(&output.stderr)),
            status: output.status.code(),
        }
    }
}

impl Outcome {
    /// Standard output, which must be UTF-8.
    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    /// Asserts the status and the whole of standard output. On Windows, either slash will do.
    #[track_caller]
    pub fn is(&self, status: i32, stdout: impl AsRef<[u8]>) -> &Self {
        let shown = |bytes: &[u8]| with_slashes(bytes).escape_ascii().to_string();
        assert_eq!(
            (self.status, shown(&self.stdout)),
            (Some(status), shown(stdout.as_ref())),
            "standard error: {}",
            self.stderr
        );
        self
    }

    /// Asserts status 0, the whole of standard output, and silence on standard error.
    #[track_caller]
    pub fn prints(&self, stdout: impl AsRef<[u8]>) {
        assert_eq!(self.is(0, stdout).stderr, "");
    }

    /// Asserts that standard error holds `words`.
    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        let slashed = |text: &str| text.replace(MAIN_SEPARATOR, "/");
        assert!(
            slashed(&self.stderr).contains(&slashed(words)),
            "no {words:?} in {:?}",
            self.stderr
        );
        self
    }

    /// Asserts status 2, no output, and a message that holds `words`.
    #[track_caller]
    pub fn fails(&self, words: &str) -> &Self {
        self.is(2, "").says(words)
    }
}

/// A temporary directory to run the command in.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and the directories above it.
    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    /// The command, set to run here.
    pub fn command(&self, arguments: &[impl AsRef<OsStr>]) -> Command {
        let mut command = command(arguments);
        command.current_dir(self.0.path());
        command
    }

    /// Runs the command here, with empty standard input.
    pub fn fyke(&self, arguments: &[&str]) -> Outcome {
        self.command(arguments).output().unwrap().into()
    }
}

/// A running command whose standard input stays open. It is killed on drop.
pub struct Live {
    pub child: Child,
    stdin: Option<ChildStdin>,
    stdout: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Live {
    pub fn start(command: &mut Command) -> Self {
        // A console of its own lets it be sent Ctrl-C.
        #[cfg(windows)]
        std::os::windows::process::CommandExt::creation_flags(
            command,
            windows_sys::Win32::System::Threading::CREATE_NO_WINDOW,
        );
        let mut child = spawn(command);
        let (mut pipe, (sender, stdout)) = (child.stdout.take().unwrap(), channel());
        thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            while let Ok(len @ 1..) = pipe.read(&mut buffer) {
                let _ = sender.send(buffer[..len].to_vec());
            }
        });
        let (stdin, unread) = (child.stdin.take(), Vec::new());
        Self {
            child,
            stdin,
            stdout,
            unread,
        }
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.stdin
            .as_mut()
            .unwrap()
            .write_all(bytes.as_ref())
            .unwrap();
    }

    /// Asserts that `expected` is the next output, and comes without more input.
    #[track_caller]
    pub fn expect(&mut self, expected: &str) {
        while self.unread.len() < expected.len() {
            let Ok(bytes) = self.stdout.recv_timeout(PATIENCE) else {
                break;
            };
            self.unread.extend(bytes);
        }
        let next = Vec::from_iter(self.unread.drain(..expected.len().min(self.unread.len())));
        let shown = |bytes| String::from_utf8_lossy(&with_slashes(bytes)).into_owned();
        assert_eq!(shown(&next), shown(expected.as_bytes()));
    }

    /// Closes standard input, and waits for the end.
    pub fn finish(mut self) -> Outcome {
        self.stdin = None;
        self.wait()
    }

    /// Waits for the command to end by itself. The outcome holds the output not yet expected.
    pub fn wait(mut self) -> Outcome {
        let started = Instant::now();
        let status = loop {
            if let Some(status) = self.child.try_wait().unwrap() {
                break status.code();
            }
            assert!(started.elapsed() < PATIENCE, "the command did not end");
            thread::sleep(Duration::from_millis(2));
        };
        let mut stdout = std::mem::take(&mut self.unread);
        stdout.extend(self.stdout.iter().flatten());
        let stderr = std::io::read_to_string(self.child.stderr.take().unwrap()).unwrap();
        Outcome {
            stdout,
            stderr: in_unix_words(&stderr),
            status,
        }
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
