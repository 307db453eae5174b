//! Where the progress bar is drawn.
//!
//! indicatif fills each line to its last column. A console that has not been told otherwise then moves
//! to the next line, and every state of the bar would stay on the screen. So it is given one column less.

use std::io;

use console::Term;
use indicatif::{ProgressDrawTarget, TermLike};

pub fn draw_target() -> ProgressDrawTarget {
    /// That of indicatif's own target.
    const DRAWS_IN_A_SECOND: u8 = 20;
    if super::streams::is_terminal_dumb() {
        return ProgressDrawTarget::hidden();
    }
    let narrowed = Box::new(Narrowed(Term::buffered_stderr()));
    ProgressDrawTarget::term_like_with_hz(narrowed, DRAWS_IN_A_SECOND)
}

#[derive(Debug)]
struct Narrowed(Term);

macro_rules! delegate {
    ($($name:ident($($argument:ident: $kind:ty)?),)+) => {$(
        fn $name(&self $(, $argument: $kind)?) -> io::Result<()> {
            self.0.$name($($argument)?)
        }
    )+};
}

impl TermLike for Narrowed {
    fn width(&self) -> u16 {
        self.0.width().max(2) - 1
    }

    delegate! {
        move_cursor_up(lines: usize),
        move_cursor_down(lines: usize),
        move_cursor_right(columns: usize),
        move_cursor_left(columns: usize),
        write_line(text: &str),
        write_str(text: &str),
        clear_line(),
        flush(),
    }
}
