//! Room on the stack for deep trees.
//!
//! Every stage walks a tree by recursion, and automata are built when a search first needs them, on
//! whatever thread that is. So where a pattern may be deep, such work moves to a thread of its own.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::thread;

use super::options::Syntax;

/// A pattern with no more nested groups than this, each with its repeats, fits a stack of 128 KiB.
const SHALLOW: usize = 12;
/// Ample for the nesting limit, also in a build without optimization. Only what is used takes memory.
const LARGE_STACK: usize = 64 << 20;

/// Never false for a pattern whose tree is deep.
pub fn may_nest_deeply(pattern: &[u8], syntax: Syntax) -> bool {
    // One repeat may follow each group without making it any deeper than is allowed for.
    let is_large = pattern.len() > 2 * SHALLOW
        && (memchr::memchr_iter(b'(', pattern).count() > SHALLOW
            || pattern.iter().filter(|&&byte| starts_repeat(byte)).count() > 3 * SHALLOW);
    match syntax {
        Syntax::Keywords => false,
        Syntax::PosixBasic => is_large,
        _ => is_large && !is_plainly_shallow(pattern),
    }
}

fn starts_repeat(byte: u8) -> bool {
    matches!(byte, b'*' | b'+' | b'?' | b'{')
}

/// Follows the parentheses, unless something rare could hide what one of them means.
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

#[cfg(test)]
mod tests {
    use super::*;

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
