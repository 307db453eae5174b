//! Automata over the symbols of an alphabet.
