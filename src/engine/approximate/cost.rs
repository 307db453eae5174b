//! The cost model of approximate search: the figures by which a query goes to the bit-sliced kernel or to a table
//! of seeds, and by which it is cut into pieces.
//!
//! They only steer speed. Each kernel prices its own loop, and the tests force each kind of table with a
//! [`Scheme`](super::seeding::Scheme) of their own.

/// The cycles that a candidate costs before any letter is compared.
pub const CANDIDATE: f64 = 120.0;
/// The cycles to build a seed, and a table however small.
pub const BUILDING_A_SEED: f64 = 120.0;
pub const BUILDING_A_TABLE: f64 = 50_000.0;
/// The cycles to cut a query into pieces for the bit-sliced kernel.
pub const PLANNING_PIECES: f64 = 8000.0;
/// That kernel reads no query in fewer cycles a letter, so a cheaper one gets its seeds without a comparison.
pub const LEAST_SLICED: f64 = 0.01;

/// A class without a common letter counts as this much of one, so that it is never thought free.
pub const RARE_LETTER: f64 = 0.25;
/// A place allows about as many insertions as substitutions, and one deletion.
pub const EDITS_PER_SUBSTITUTION: f64 = 2.2;
/// The information that an error takes from a piece: it has some 50 places and ways to happen.
pub const BITS_PER_ERROR: f32 = 5.5;
/// The share of a chunk that is taken to be wild letters, such as N.
pub const WILD_SHARE: f64 = 1.0 / 16.0;

/// The most errors in a piece that becomes seeds. Each further one multiplies them by some thirty.
pub const MOST_SEED_ERRORS: usize = 2;
/// The seeds that a table may have, unless that leaves a query fewer than the least. At 11 bytes each, they take 90 MB.
pub const MOST_SEEDS: usize = 8 << 20;
pub const LEAST_SEEDS_PER_QUERY: usize = 256;
/// A dense seed takes this many times the memory of a sparse one while its table is built.
pub const DENSE_SEED_WEIGHT: f64 = 3.0;
/// Each table is a pass over the text. Sets of very mixed lengths get one for the long queries, another for shorter
/// ones, and so on.
pub const MOST_TABLES: usize = 4;
