//! The framing stage of a line search, where it joins lines into *passages*: records for `--record-start`,
//! and for `--multiline` the *blocks* of lines that matches span.
//!
//! Input is still cut at any line end. Each worker frames its chunk as if none came before. It then receives
//! the passage that the chunk before left open, corrects for that, and hands its own open passage on. Only
//! that hand-over is serial.

mod blocks;
mod cutter;
mod frame;
mod line_bounds;
mod long_matches;
mod open_passage;
mod records;

pub use frame::Framing;
pub use line_bounds::LineBounds;
pub use long_matches::LongMatchWatch;
