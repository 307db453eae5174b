//! Room on the stack for deep trees.
//!
//! Every stage walks a tree by recursion, and automata are built when a search first needs them, on
//! whatever thread that is. So where a pattern may be deep, such work moves to a thread of its own.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::thread;

/// A pattern with no more groups and stacked repeats than this fits a stack of 128 KiB.
const SHALLOW: usize = 12;
/// Ample for the nesting limit, also in a build without optimization. Only what is used takes memory.
const LARGE_STACK: usize = 64 << 20;

/// Never false for a pattern whose tree is deep, in any syntax.
pub fn may_nest_deeply(pattern: &[u8]) -> bool {
    let is_repeat = |byte: &&u8| matches!(byte, b'*' | b'+' | b'?' | b'{');
    // One repeat may follow each group without making it any deeper than is allowed for.
    pattern.len() > 2 * SHALLOW
        && (memchr::memchr_iter(b'(', pattern).count() > SHALLOW
            || pattern.iter().filter(is_repeat).count() > 3 * SHALLOW)
}

/// Does `work` here, or on a large stack if it `is_deep`.
pub fn with_room<T: Send>(is_deep: bool, work: impl FnOnce() -> T + Send) -> T {
    if !is_deep {
        return work();
    }
    let (mut work, mut result) = (Some(work), None);
    on_large_stack(&mut || result = work.take().map(|work| work()));
    result.expect("the work was done")
}

/// For a thread that has room for any tree.
pub fn large_thread() -> thread::Builder {
    thread::Builder::new().stack_size(LARGE_STACK)
}

/// Not generic, so that there is one copy of it.
fn on_large_stack(work: &mut (dyn FnMut() + Send)) {
    let work = Mutex::new(work);
    let run = || work.lock().map(|mut work| work()).unwrap_or_default();
    thread::scope(|scope| {
        match large_thread().spawn_scoped(scope, run) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
            // With no thread to be had, the present stack is the best there is.
            Err(_) => run(),
        }
    });
}
