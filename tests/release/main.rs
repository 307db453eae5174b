//! What each release offered, which every later one must keep: the library's API, each long flag
//! with its abbreviations, and the matchers that they saved. Add to these tests; never change them.

mod command;
mod library;
mod library_0_1_1;
mod library_traits;
