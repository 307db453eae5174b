//! What release 0.1 offered, which every later one must keep: the library's API, each long flag
//! with its abbreviations, and the matchers that it saved. Add to these tests; never change them.

mod command;
mod library;
