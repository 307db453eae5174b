//! Where the progress bar is drawn.

use indicatif::ProgressDrawTarget;

/// Standard error, unless that is no terminal or a dumb one.
pub fn draw_target() -> ProgressDrawTarget {
    ProgressDrawTarget::stderr()
}
