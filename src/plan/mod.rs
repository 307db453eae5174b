//! Decides which engines run for which patterns, and combines their answers.

mod combination;
mod division;
mod explosion;
mod keywords;
mod parts;

pub use division::Division;
pub use explosion::explodes;
pub use parts::Plan;
