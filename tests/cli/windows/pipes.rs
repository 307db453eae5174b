//! Anonymous and named pipes, and the null device.

use std::fs::File;
use std::io::{Read, Write};
use std::os::windows::io::{AsRawHandle, FromRawHandle};
use std::process::Stdio;
use std::ptr::{null, null_mut};

use windows_sys::Win32::Foundation::INVALID_HANDLE_VALUE;
use windows_sys::Win32::Storage::FileSystem::PIPE_ACCESS_OUTBOUND;
use windows_sys::Win32::System::Pipes::{
    ConnectNamedPipe, CreateNamedPipeW, DisconnectNamedPipe, PIPE_TYPE_MESSAGE,
};

use crate::support::{Live, Sandbox, command};

#[test]
fn a_named_pipe_is_opened_once_and_outlasts_an_empty_write() {
    let name = format!(r"\\.\pipe\fyke-test-{}", std::process::id());
    let wide = Vec::from_iter(name.encode_utf16().chain([0]));
    // SAFETY: the name ends in a NUL, and the new handle has no other owner.
    let mut pipe = unsafe {
        let handle = CreateNamedPipeW(
            wide.as_ptr(),
            PIPE_ACCESS_OUTBOUND,
            PIPE_TYPE_MESSAGE,
            1,
            0,
            0,
            0,
            null(),
        );
        assert_ne!(handle, INVALID_HANDLE_VALUE);
        File::from_raw_handle(handle)
    };
    let mut live = Live::start(&mut command(&["-h", "x", &name, "NUL"]));
    // SAFETY: the handle is open.
    unsafe { ConnectNamedPipe(pipe.as_raw_handle(), null_mut()) };
    for line in ["x1\n", "x2\n"] {
        pipe.write_all(line.as_bytes()).unwrap();
        live.expect(line);
        assert_eq!(pipe.write(b"").unwrap(), 0);
    }
    // SAFETY: as above.
    unsafe { DisconnectNamedPipe(pipe.as_raw_handle()) };
    live.wait().prints("");
}

#[test]
fn tail_ends_when_its_reader_has_gone() {
    let sandbox = Sandbox::new();
    let mut command =
        sandbox
            .write("log", "hit\n")
            .command(&["--tail", "--from-start", "hit", "log"]);
    let mut child = (command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn())
    .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 4])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn grep_reads_only_to_the_first_match_if_its_output_is_nul() {
    let sandbox = Sandbox::new();
    // A search of the whole file would report the cut.
    let archive = crate::files::gzip(&"x\n".repeat(4_000_000));
    sandbox.write("cut", &archive[..archive.len() - 4]);
    let status = |stdout: Stdio| {
        let mut command = sandbox.command(&["--grep", "--archives", "-c", "x", "cut"]);
        command.stdout(stdout).output().unwrap().status.code()
    };
    assert_eq!(
        (status(Stdio::null()), status(Stdio::piped())),
        (Some(0), Some(2))
    );
}
