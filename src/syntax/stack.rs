//! Room on the stack for deep HIRs.
//!
//! Every stage walks an HIR by recursion, and automata are built when a search first needs them, on
//! whatever thread that is. So where a pattern may be deep, such work switches to a large stack,
//! on the same thread. Only on CPUs other than x86-64 and 64-bit ARM does it take a thread of its own.

use std::thread;

use super::options::Syntax;

/// A pattern with no more nested groups than this, each with its repeats, fits a stack of 128 KiB.
const SHALLOW: usize = 12;
/// Ample for the nesting limit, also in a build without optimization. Only what is used takes memory.
const LARGE_STACK: usize = 64 << 20;

/// Never false for a pattern whose HIR is deep.
pub fn may_nest_deeply(pattern: &[u8], syntax: Syntax) -> bool {
    // One repeat may follow each group without making it any deeper than is allowed for.
    let is_large = pattern.len() > 2 * SHALLOW
        && (memchr::memchr_iter(b'(', pattern).count() > SHALLOW
            || pattern.iter().filter(|&&byte| starts_repeat(byte)).count() > 3 * SHALLOW);
    match syntax {
        Syntax::Keywords => false,
        Syntax::PosixBasic => is_large,
        // A setting that allows errors makes the HIR deeper than the text.
        _ if pattern.starts_with(b"(*") => true,
        _ => is_large && !is_plainly_shallow(pattern),
    }
}

fn starts_repeat(byte: u8) -> bool {
    matches!(byte, b'*' | b'+' | b'?' | b'{')
}

/// Follows the parentheses, unless something rare could hide what one of them means. Without this, a
/// pattern with many groups side by side would take a quarter longer to compile and first match.
fn is_plainly_shallow(pattern: &[u8]) -> bool {
    /// A repeat and its mode.
    const MOST_STACKED: usize = 2;
    let (mut depth, mut brackets, mut stacked) = (0_usize, 0_usize, 0);
    let mut rest = pattern;
    while let [byte, after @ ..] = rest {
        let is_in_count = matches!(byte, b'0'..=b'9' | b',' | b'}' | b' ' | b'\t');
        stacked = if starts_repeat(*byte) {
            stacked + 1
        } else {
            stacked * usize::from(is_in_count)
        };
        rest = after;
        match (byte, after) {
            (b'\\', [b'Q' | b'E' | b'c', ..]) | (b'[', [b'.' | b'=', ..])
                if *byte == b'\\' || brackets > 0 =>
            {
                return false;
            }
            (b'(', [b'*', ..] | [b'?', b'#' | b'C', ..]) if brackets == 0 => return false,
            // POSIX has no escapes in brackets, so such a bracket may have ended. That only counts too much.
            (b'\\', [_, after @ ..]) => rest = after,
            (b'[', [b'^', b']', after @ ..] | [b']', after @ ..] | after) => {
                (brackets, rest) = (brackets + 1, after)
            }
            (b']', _) => brackets = brackets.saturating_sub(1),
            (b'(', [b'?', flags @ ..]) if sets_spacing(flags) => return false,
            (b'(', _) => depth += 1,
            (b')', _) if brackets == 0 => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > SHALLOW || stacked > MOST_STACKED {
            return false;
        }
    }
    true
}

fn sets_spacing(flags: &[u8]) -> bool {
    let mut letters = flags
        .iter()
        .take_while(|byte| byte.is_ascii_alphabetic() || b"^-".contains(byte));
    letters.any(|&letter| letter == b'x')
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

/// For a thread that has room for any HIR.
pub fn large_thread() -> thread::Builder {
    thread::Builder::new().stack_size(LARGE_STACK)
}

/// Not generic, so that there is one copy of it.
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", unix)))]
fn on_large_stack(work: &mut (dyn FnMut() + Send)) {
    match corosensei::stack::DefaultStack::new(LARGE_STACK) {
        Ok(stack) => corosensei::on_stack(stack, work),
        // With no address space to be had, the present stack is the best there is.
        Err(_) => work(),
    }
}

#[cfg(not(any(target_arch = "x86_64", all(target_arch = "aarch64", unix))))]
use on_large_thread as on_large_stack;

#[cfg(any(
    test,
    not(any(target_arch = "x86_64", all(target_arch = "aarch64", unix)))
))]
fn on_large_thread(work: &mut (dyn FnMut() + Send)) {
    let work = std::sync::Mutex::new(work);
    let run = || work.lock().map(|mut work| work()).unwrap_or_default();
    thread::scope(|scope| {
        match large_thread().spawn_scoped(scope, run) {
            Ok(thread) => thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            // With no thread to be had, the present stack is the best there is.
            Err(_) => run(),
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Takes at least a kilobyte of stack for each level.
    fn descend(levels: usize) -> usize {
        let frame = std::hint::black_box([1_u8; 1024]);
        let below = if levels == 0 { 0 } else { descend(levels - 1) };
        below + usize::from(std::hint::black_box(&frame)[0])
    }

    #[test]
    #[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", unix)))]
    fn deep_work_stays_on_its_thread() {
        let on_small_stack = || {
            let deep = || (descend(8_000), thread::current().id());
            let found = with_room(true, || with_room(true, deep));
            assert_eq!(found, (8_001, thread::current().id()));
        };
        let thread = thread::Builder::new().stack_size(128 << 10);
        thread.spawn(on_small_stack).unwrap().join().unwrap();
    }

    #[test]
    fn a_panic_in_deep_work_reaches_the_caller() {
        for run in [on_large_stack, on_large_thread] {
            let fail = || run(&mut || std::panic::resume_unwind(Box::new(descend(8_000))));
            let panic = std::panic::catch_unwind(fail).unwrap_err();
            assert_eq!(panic.downcast_ref(), Some(&8_001_usize));
        }
    }

    #[test]
    fn groups_side_by_side_are_shallow_and_hidden_ones_are_not() {
        let is_deep = |piece: &str| may_nest_deeply(piece.repeat(40).as_bytes(), Syntax::Regex);
        for piece in ["(a*?)+", r"([^;]*)\(", "(?:a{1,2}?|(b))"] {
            assert!(!is_deep(piece), "{piece}");
        }
        for piece in [
            "(",
            r"(\)",
            "([)]",
            "([])]",
            "([[a])]",
            r"(\Q)\E",
            "((?x)#)\n",
            "{1}",
            "*",
        ] {
            assert!(is_deep(piece), "{piece}");
        }
    }
}
