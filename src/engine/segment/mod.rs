//! Simulates a pattern's NFA on 255 symbols of text at once, for short texts and for streams.
//!
//! Such a stretch of text is a *segment*. Each NFA state gets a set of *markers*, one bit for each
//! position at which the state is active, and hands them on to the next state: an AND and a shift for
//! a class, one addition for a run of it. States that no marker reaches cost nothing. A class's mask
//! is computed once for a segment, however many patterns ask for it.
//!
//! The states that are active at the end of a segment, its *threads*, are all that the next one needs.
//! They are numbered as in [`Nfa`](crate::automata::nfa::Nfa), so a lazy DFA can hand over a stream at
//! any point. There is no cache to warm, and the work for a segment is bounded by the size of the NFA
//! times the iterations that its loops can take there.

mod alternation;
mod evaluator;
mod look_around;
mod one_class;
mod program;
mod starts;
mod sweep;
mod text;

pub use evaluator::Outcome;
pub use one_class::OneClassRules;
pub use program::{Operation, Program};
pub use sweep::{Sweep, Visitor};
pub use text::Segment;
