//! Grok expressions, as Logstash reads them, turned into patterns of PCRE's syntax.
//!
//! `substitute` replaces each `%{NAME}` by its definition, as text. `oniguruma` reads the result
//! as Ruby's regex syntax and writes PCRE's, and `groups` numbers the groups that remain. Both
//! steps note where each part came from, so an error is shown where its author wrote it.

mod class;
mod cursor;
mod definitions;
mod error;
mod escape;
mod expand;
mod groups;
mod oniguruma;
mod operator;
mod progress;
mod reference;
mod sets;
mod substitute;
#[cfg(test)]
mod tests;

pub use definitions::Definitions;
pub use expand::Expansion;
pub use progress::Progress;
pub use reference::looks_like_grok;
