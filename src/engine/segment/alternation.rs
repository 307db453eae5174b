//! An alternation of many literals, as one operation of the bit-parallel simulation.
//!
//! Trying each branch would cost a step and a class's mask for each. Instead the two characters at each position
//! where the alternation starts are looked up, which leaves the few branches that can match there.

use crate::automata::nfa::NfaId;
use crate::engine::bitstream::Dictionary;

pub struct Alternation {
    /// Its values are the first states of the branches that start with a literal.
    pub dictionary: Dictionary,
    /// The classes of all first letters of those, and of all second ones.
    pub letters: [u32; 2],
    /// The same states, and those of the other branches, in ascending order.
    pub listed: Vec<NfaId>,
    pub unlisted: Vec<NfaId>,
}
