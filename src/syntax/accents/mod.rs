//! Ignoring accents. Patterns and text are both *folded*: decomposed, stripped of their marks, and composed again.
//!
//! A mark is a character whose canonical combining class is not zero. Those are all that normalization reorders, so
//! canonically equal texts fold alike. Composing again keeps a Hangul syllable one character.

mod characters;
mod spelled;
mod terms;
mod text;

pub use characters::{is_mark, may_start_a_change};
pub use spelled::{fold_ast, fold_range};
pub use terms::fold_term;
pub use text::{FoldedText, fold_string};
