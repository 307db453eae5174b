//! The SIGBUS handler beside a program's own. Each test needs a process to itself.

use std::fs::File;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use super::mapping::Mapping;

const LARGE: usize = 2 << 20;

fn large_file() -> File {
    let file = tempfile::tempfile().unwrap();
    file.set_len(LARGE as u64).unwrap();
    file
}

fn can_map() -> bool {
    Mapping::new(&large_file(), LARGE).is_some()
}

/// Runs the test `name` of this module again in a process of its own, where this returns `None`.
fn in_own_process(name: &str) -> Option<std::process::ExitStatus> {
    const MARK: &str = "FYKE_TEST_IN_OWN_PROCESS";
    std::env::var_os(MARK).is_none().then(|| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["--exact", &format!("input::system::unix::tests::{name}")]);
        command.env(MARK, "1").output().unwrap().status
    })
}

const HANDLED: i32 = 42;

fn install_own_handler() {
    extern "C" fn exit(_: libc::c_int) {
        // SAFETY: `_exit` is async-signal-safe.
        unsafe { libc::_exit(HANDLED) }
    }
    // SAFETY: the handler only exits.
    unsafe { libc::signal(libc::SIGBUS, exit as extern "C" fn(_) as usize) };
}

fn fault_in_a_mapping_of_our_own() {
    let file = large_file();
    // SAFETY: the fault is what is being tested.
    let map = unsafe { memmap2::Mmap::map(&file) }.unwrap();
    file.set_len(0).unwrap();
    drop(file);
    std::hint::black_box(map[LARGE / 2]);
}

#[test]
fn an_earlier_handler_gets_the_faults_that_are_not_ours() {
    if let Some(status) = in_own_process("an_earlier_handler_gets_the_faults_that_are_not_ours") {
        return assert_eq!(status.code(), Some(HANDLED));
    }
    install_own_handler();
    assert!(can_map());
    fault_in_a_mapping_of_our_own();
}

#[test]
fn without_a_handler_other_faults_still_kill() {
    if let Some(status) = in_own_process("without_a_handler_other_faults_still_kill") {
        return assert_eq!(status.signal(), Some(libc::SIGBUS));
    }
    let no_core = libc::rlimit {
        rlim_cur: 0,
        rlim_max: 0,
    };
    // SAFETY: the pointer is valid for the call.
    unsafe { libc::setrlimit(libc::RLIMIT_CORE, &raw const no_core) };
    assert!(can_map());
    fault_in_a_mapping_of_our_own();
}

#[test]
fn nothing_is_mapped_once_another_handler_has_replaced_ours() {
    if let Some(status) = in_own_process("nothing_is_mapped_once_another_handler_has_replaced_ours")
    {
        return assert_eq!(status.code(), Some(HANDLED));
    }
    assert!(can_map());
    install_own_handler();
    assert!(!can_map());
    fault_in_a_mapping_of_our_own();
}
