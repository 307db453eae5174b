//! The public types of sequence search. They hold no search of their own.

mod builder;
mod hit;
mod messages;
mod motif_set;
mod scanner;

pub use builder::MotifSetBuilder;
pub use hit::Hit;
pub use motif_set::MotifSet;
pub use scanner::Scanner;
