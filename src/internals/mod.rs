//! Entry points for the benchmarks and fuzz targets. Not a stable API.

pub mod fuzz;
pub mod fuzz_input;
pub mod sequence;
pub mod stages;

/// The bodies of the fuzz targets for what reads fields.
pub mod fuzz_fields {
    pub use crate::fields::fuzz::{condition, line};
    pub use crate::fields::indicators::fuzz::fuzz as indicators;
    pub use crate::fields::time::fuzz::fuzz as time;
}
