//! The cost model: what each kind of work takes, in cycles of a 3 GHz x86-64 core.
//!
//! Engines price their own work with these figures to decide when a prefilter stays on and when a DFA
//! gives up. They only steer speed, so a figure that is off by half does little harm.

/// A byte of a DFA in all lanes, and in one, where each step waits for the last one's load.
pub const LANES_BYTE: usize = 2;
pub const SINGLE_LANE_BYTE: usize = 7;
/// The same in the few lanes of a short text.
pub const FEW_LANES_BYTE: usize = 3;
/// What a prefilter takes for each text, however short.
pub const PREFILTER_CALL: usize = 100;
/// A byte of NFA simulation: bit-parallel, and with sets of states.
pub const BIT_NFA_BYTE: usize = 10;
pub const SUBSETS_BYTE: usize = 200;
/// Working out a state of a lazy byte DFA, with the transitions that text goes on to fill.
pub const BYTE_STATE: usize = 3_000;

/// A place that a prefilter's kernel marks, though the required literal is not there.
pub const FALSE_MARK: usize = 50;
/// A place where the required literal is, but no match.
pub const CANDIDATE: usize = 50;
/// One probe of that kernel on 64 bytes.
pub const PROBE_AVX512: usize = 2;
pub const PROBE_AVX2: usize = 4;
pub const PROBE_NEON: usize = 6;

/// The prefilter for short texts: a call of `memchr`, and how far it gets in a cycle.
pub const MEMCHR_CALL: usize = 25;
pub const MEMCHR_BYTES_PER_CYCLE: usize = 16;
/// A call of its probe kernel, each 64 bytes that it loads, and each probe on those.
pub const SHORT_PROBES_CALL: usize = 15;
pub const SHORT_VECTOR: usize = 6;
pub const SHORT_PROBE: usize = 5;
/// Starting the DFA for one of its candidates, and each place before that where the match may start.
pub const SHORT_CANDIDATE: usize = 80;
pub const SHORT_START: usize = 8;

/// A byte of looking for the starts of matches without a prefilter, with the attempts that it leads to.
pub const UNFILTERED_START_BYTE: usize = 8;
/// An attempt of the anchored DFA that finds no match.
pub const FAILED_ATTEMPT: usize = 40;
/// A step of it, which decodes a symbol and looks it up.
pub const ANCHORED_STEP: usize = 10;
/// Not cycles, but the bytes that an accelerated state skips in the time of one step.
pub const SKIPPED_PER_STEP: usize = 64;
/// The same for the prefilter of a short text. In lines it counts for more, since it spares looking for the next line.
pub const PROBED_PER_STEP: usize = 8;
pub const PROBED_PER_STEP_IN_LINES: usize = 32;
/// A unit of an automaton's work on new states, as `Budget` counts it.
pub const WORK_UNIT: u64 = 25;
/// Handing on a pattern that a DFA has reported.
pub const REPORT: usize = 20;

/// One step of a bit-stream program on 64 bytes.
pub const BIT_STREAM_WORD: usize = 2;
/// Looking up which branches of an alternation start at a marker.
pub const DICTIONARY_LOOK_UP: usize = 16;
/// A byte of the pass for a rule set's literals.
pub const ATOMS_BYTE: usize = 3;
/// What finding spans with bit streams adds for each byte, and for each match.
pub const TRACED_BYTE: usize = 1;
pub const TRACED_MATCH: usize = 100;
/// What a DFA is taken to save on 1,024 bytes at least, since its prefilter may skip them all.
pub const LEAST_SAVING: usize = 256;
/// What the DFAs that a large one is divided into take on 1,024 bytes: this much, or this many times less
/// than its patterns as rules.
pub const SMALLER_DFAS: usize = 64 * 1024;
pub const RULES_OVER_DFAS: usize = 16;
