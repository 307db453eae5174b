//! Ctrl-C, text, colour and the progress bar, on a console that has no window.

use std::collections::BTreeSet;
use std::env;
use std::fs::File;
use std::io::Write;
use std::os::windows::io::AsRawHandle;
use std::os::windows::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use windows_sys::Win32::Foundation::{STATUS_CONTROL_C_EXIT, TRUE};
use windows_sys::Win32::System::Console::{
    AttachConsole, COORD, CTRL_C_EVENT, ENABLE_VIRTUAL_TERMINAL_PROCESSING, FreeConsole,
    GenerateConsoleCtrlEvent, INPUT_RECORD, KEY_EVENT, ReadConsoleOutputAttribute,
    ReadConsoleOutputCharacterW, SetConsoleCtrlHandler, WriteConsoleInputW,
};
use windows_sys::Win32::System::Threading::CREATE_NO_WINDOW;

use crate::support::{Live, Outcome, PATIENCE, Sandbox, command};

/// Set for a test that runs again in a process of its own.
const TASK: &str = "FYKE_TEST_TASK";

/// Runs the test `name` of this module in a new process with a new console.
fn run_again(name: &str, task: &str) {
    let mut test = Command::new(env::current_exe().unwrap());
    test.args(["--exact", &format!("windows::console::{name}")]);
    let output = test
        .env(TASK, task)
        .creation_flags(CREATE_NO_WINDOW)
        .output();
    let report = String::from_utf8(output.unwrap().stdout).unwrap();
    assert!(report.contains("ok. 1 passed"), "{report}");
}

/// The screen of a new console. `None` in the test's first process, which has then run it there.
fn own_screen(name: &str) -> Option<File> {
    if env::var_os(TASK).is_none() {
        run_again(name, "screen");
        return None;
    }
    Some(open("CONOUT$"))
}

fn open(device: &str) -> File {
    File::options().read(true).write(true).open(device).unwrap()
}

fn text_on(screen: &File) -> String {
    let (mut cells, mut len, start) = ([0; 400], 0, COORD { X: 0, Y: 0 });
    // SAFETY: there is room for 400 cells.
    unsafe {
        ReadConsoleOutputCharacterW(
            screen.as_raw_handle(),
            cells.as_mut_ptr(),
            400,
            start,
            &raw mut len,
        )
    };
    String::from_utf16_lossy(&cells[..len as usize])
}

/// Sends Ctrl-C, whatever signal is named. Only a process on the same console can.
pub fn signal(live: Live, _name: &str) -> Outcome {
    let task = live.child.id().to_string();
    run_again("ctrl_c_ends_a_search_whose_output_is_stuck", &task);
    let outcome = live.wait();
    assert_eq!(
        outcome.status,
        Some(STATUS_CONTROL_C_EXIT),
        "{}",
        outcome.stderr
    );
    outcome
}

fn send(process: &str) {
    extern "system" fn ignore(_: u32) -> i32 {
        TRUE
    }
    // SAFETY: these calls touch no memory, and the handler does nothing.
    unsafe {
        FreeConsole();
        assert_ne!(AttachConsole(process.parse().unwrap()), 0);
        SetConsoleCtrlHandler(Some(ignore), TRUE);
        assert_ne!(GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0), 0);
    }
}

/// [`signal`] runs this test's name to do its sending.
#[test]
fn ctrl_c_ends_a_search_whose_output_is_stuck() {
    if let Ok(task) = env::var(TASK) {
        return send(&task);
    }
    let sandbox = Sandbox::new();
    let mut command = sandbox
        .write("a", "x\n".repeat(2_000_000))
        .command(&["--online", "x", "a"]);
    let mut child = (command
        .stdout(Stdio::piped())
        .creation_flags(CREATE_NO_WINDOW)
        .spawn())
    .unwrap();
    std::io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut [0]).unwrap();
    run_again(
        "ctrl_c_ends_a_search_whose_output_is_stuck",
        &child.id().to_string(),
    );
    assert_eq!(child.wait().unwrap().code(), Some(STATUS_CONTROL_C_EXIT));
}

#[test]
fn a_console_is_given_characters_and_colour() {
    let Some(screen) = own_screen("a_console_is_given_characters_and_colour") else {
        return;
    };
    let sandbox = Sandbox::new();
    sandbox.write("a", ["жé hit ".as_bytes(), b"\xff.\n"].concat());
    let show = |arguments: &[&str]| {
        let mut command = sandbox.command(arguments);
        command.env_remove("NO_COLOR").env_remove("TERM");
        assert!(
            command
                .stdout(screen.try_clone().unwrap())
                .status()
                .unwrap()
                .success()
        );
    };
    show(&["-a", "--color=never", "hit", "a"]);
    assert_eq!(text_on(&screen).trim_end(), "жé hit \u{fffd}.");

    show(&["-ao", "hit", "a"]);
    let mode = winapi_util::console::mode(&screen).unwrap();
    assert_ne!(mode & ENABLE_VIRTUAL_TERMINAL_PROCESSING, 0);
    // Wine shows the escape sequences that Windows obeys.
    let info = winapi_util::console::screen_buffer_info(&screen).unwrap();
    let (mut attribute, second_line) = (0, COORD { X: 0, Y: 1 });
    // SAFETY: there is room for one attribute.
    unsafe {
        ReadConsoleOutputAttribute(
            screen.as_raw_handle(),
            &raw mut attribute,
            1,
            second_line,
            &mut 0,
        )
    };
    let text = text_on(&screen);
    assert!(
        attribute != info.attributes() || text.contains("31m"),
        "{text}"
    );
}

#[test]
fn typed_text_is_unicode_and_ends_at_ctrl_z() {
    if own_screen("typed_text_is_unicode_and_ends_at_ctrl_z").is_none() {
        return;
    }
    let keyboard = open("CONIN$");
    for unit in "жé\r\x1a\r".encode_utf16() {
        let mut record = INPUT_RECORD {
            EventType: KEY_EVENT as u16,
            ..Default::default()
        };
        record.Event.KeyEvent.bKeyDown = TRUE;
        record.Event.KeyEvent.wRepeatCount = 1;
        record.Event.KeyEvent.wVirtualKeyCode = if unit == 13 { 13 } else { 0 };
        record.Event.KeyEvent.uChar.UnicodeChar = unit;
        // SAFETY: the call reads one record.
        unsafe { WriteConsoleInputW(keyboard.as_raw_handle(), &record, 1, &mut 0) };
    }
    let output = command(&["-o", "ж."]).stdin(keyboard).output();
    Outcome::from(output.unwrap()).prints("жé\n");
}

#[test]
fn the_progress_bar_is_drawn_and_cleared() {
    let Some(screen) = own_screen("the_progress_bar_is_drawn_and_cleared") else {
        return;
    };
    let mut command = command(&["-c", "x"]);
    command.env_remove("TERM").stdin(Stdio::piped());
    command
        .stdout(tempfile::tempfile().unwrap())
        .stderr(screen.try_clone().unwrap());
    let (mut child, started) = (command.spawn().unwrap(), Instant::now());
    let mut states = BTreeSet::new();
    while states.len() < 3 {
        let text = text_on(&screen);
        assert!(text.matches("searched").count() <= 1, "{text}");
        states.extend(text.contains("searched").then_some(text));
        assert!(started.elapsed() < PATIENCE, "{}", text_on(&screen));
        child.stdin.as_ref().unwrap().write_all(b"x\n").unwrap();
        std::thread::sleep(Duration::from_millis(50));
    }
    assert!(child.wait().unwrap().success());
    assert_eq!(text_on(&screen).trim(), "");
}
