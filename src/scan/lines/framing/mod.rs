//! Joins lines into passages ahead of the search: into records, or into the blocks that matches span.
//!
//! Input is still cut at line ends, wherever a passage may be. Each worker frames its chunk as if
//! none came before. It then takes the open passage of the chunk before, corrects for that, and hands
//! its own open passage on. Only that hand-over is serial.

mod blocks;
mod cutter;
mod frame;
mod line_reach;
mod long_matches;
mod open_passage;
mod records;

pub use frame::Framing;
pub use line_reach::LineReach;
pub use long_matches::LongMatchWatch;
