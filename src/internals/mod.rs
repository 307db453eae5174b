//! Entry points for the benchmarks and fuzz targets. Not a stable API.

pub mod fuzz;
pub mod fuzz_input;
pub mod sequence;
pub mod stages;
