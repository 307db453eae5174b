//! PCRE's assertions about lines. Its line break is a line feed, also where NUL ends a record.

use super::lexer::Lexer;
use crate::syntax::class::Class;
use crate::syntax::look::{CharKind, Look};
use crate::syntax::options::Options;
use crate::syntax::term::Term;

pub fn text_start(options: &Options) -> Look {
    Look::from_regex_hir(regex_syntax::hir::Look::Start, !options.span_lines)
}

fn line_feed() -> Term {
    Term::Class(Class::unit('\n'.into()))
}

/// `^`. It does not hold after a line feed that ends the text.
pub fn caret(lexer: &Lexer) -> Term {
    let (options, start) = (lexer.options, text_start(lexer.options));
    match lexer.flags.multi_line {
        true if options.null_data => {
            let goes_on = Look::new(|before, after| !start.holds(after, before));
            let after_line_feed =
                Term::concat([Term::around(line_feed(), true, false), Term::Look(goes_on)]);
            Term::Alternate(vec![Term::Look(start), after_line_feed])
        }
        true if options.span_lines => Term::Look(Look::new(|before, after| {
            before == CharKind::Edge || before == CharKind::LineBreak && after != CharKind::Edge
        })),
        _ => Term::Look(start),
    }
}

/// `$`. Within a record it is as in grep, which does not let it hold before a last line feed.
pub fn dollar(lexer: &Lexer) -> Term {
    let (options, end) = (
        lexer.options,
        Term::Look(text_start(lexer.options).mirrored()),
    );
    match lexer.flags.multi_line {
        true if options.null_data => {
            Term::Alternate(vec![end, Term::around(line_feed(), false, false)])
        }
        true => Term::Look(Look::line_end()),
        false if options.span_lines => final_end(options),
        false => end,
    }
}

/// `\Z`.
pub fn final_end(options: &Options) -> Term {
    let end = Term::Look(text_start(options).mirrored());
    match (options.null_data, options.span_lines) {
        (true, _) => Term::around(
            Term::concat([Term::repeat(line_feed(), 0, Some(1), true), end]),
            false,
            false,
        ),
        (_, true) => Term::FinalEnd,
        _ => end,
    }
}
