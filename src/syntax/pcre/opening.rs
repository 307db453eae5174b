//! Parses the start of a PCRE group, from `(` up to its body: `(?:`, `(?<name>`, look-around,
//! conditions, inline flags and verbs. What fyke does not support is refused here by name.

use super::escape::{GroupName, close_delimiter, delimited_name, group_number, word};
use super::lexer::{Flavor, InlineFlags, Lexer};
use crate::syntax::error::SyntaxError;
use crate::syntax::options::Errors;
use crate::syntax::term::Term;

pub enum Opening<'p> {
    Capture(Option<&'p str>),
    /// With the flags that hold inside it.
    Plain(InlineFlags),
    /// Each branch numbers its groups from the same start.
    BranchReset,
    Atomic,
    Around {
        is_behind: bool,
        is_negated: bool,
    },
    /// If the test is look-around, it has yet to be read.
    Conditional(Test<'p>),
    /// The rest have been read to their closing parenthesis.
    Flags(InlineFlags),
    Reference(GroupName<'p>),
    Call(GroupName<'p>),
    Verb(Term),
}

pub enum Test<'p> {
    Matched(GroupName<'p>),
    /// With nothing, any group.
    Called(Option<GroupName<'p>>),
    Define,
    Around,
}

/// Each look-around's spellings, whether it looks behind, and whether it is negated.
const AROUND: [([&str; 3], bool, bool); 4] = [
    (["?=", "*pla:", "*positive_lookahead:"], false, false),
    (["?!", "*nla:", "*negative_lookahead:"], false, true),
    (["?<=", "*plb:", "*positive_lookbehind:"], true, false),
    (["?<!", "*nlb:", "*negative_lookbehind:"], true, true),
];

/// Reads the opening at `start`, whose `(` has been read.
pub fn read<'p>(lexer: &mut Lexer<'p>, start: usize) -> Result<Opening<'p>, SyntaxError> {
    for (spellings, is_behind, is_negated) in AROUND {
        if spellings.iter().any(|spelling| lexer.eat(spelling)) {
            return Ok(Opening::Around {
                is_behind,
                is_negated,
            });
        }
    }
    if lexer.eat("?>") || lexer.eat("*atomic:") {
        return Ok(Opening::Atomic);
    }
    if matches!(lexer.rest(), [b'*', b'A'..=b'Z' | b'a'..=b'z' | b':', ..]) {
        return verb(lexer, start).map(Opening::Verb);
    }
    if !lexer.eat("?") {
        return Ok(match lexer.flags.no_auto_capture {
            true => Opening::Plain(lexer.flags),
            false => Opening::Capture(None),
        });
    }
    let closed = |lexer: &mut Lexer, opening| close_delimiter(lexer, start, ")").map(|()| opening);
    if lexer.eat("|") {
        Ok(Opening::BranchReset)
    } else if lexer.eat("(") {
        test(lexer, start).map(Opening::Conditional)
    } else if lexer.eat("P=") {
        let name = GroupName::Word(word(lexer, start)?);
        closed(lexer, Opening::Reference(name))
    } else if lexer.eat("P>") || lexer.eat("&") {
        let name = GroupName::Word(word(lexer, start)?);
        closed(lexer, Opening::Call(name))
    } else if lexer.flavor == Flavor::Pcre && lexer.eat("R)") {
        Ok(Opening::Call(GroupName::Number(0)))
    } else if let Some(number) = group_number(lexer) {
        closed(lexer, Opening::Call(number))
    } else if lexer.eat("P") || matches!(lexer.peek(), Some(b'<' | b'\'')) {
        if lexer.eat("<*") {
            return lexer.refuse(start, "look-around that is not atomic");
        }
        Ok(Opening::Capture(Some(delimited_name(lexer, start)?)))
    } else if lexer.eat("C") {
        lexer.refuse(start, "a callout")
    } else if lexer.eat("*") {
        lexer.refuse(start, "look-around that is not atomic")
    } else if lexer.eat("[") {
        lexer.refuse(start, "an extended class")
    } else {
        flags(lexer, start)
    }
}

fn verb(lexer: &mut Lexer, start: usize) -> Result<Term, SyntaxError> {
    lexer.eat("*");
    let name = lexer.take_while(usize::MAX, |byte| !b":)".contains(byte));
    let has_argument = !lexer.eat(")");
    match name {
        b"F" | b"FAIL" if !has_argument => Ok(Term::NOTHING),
        b"SKIP" if !has_argument => Ok(Term::Skip),
        _ => {
            let argument = if has_argument { ":…" } else { "" };
            lexer.refuse(start, &format!("(*{}{argument})", name.escape_ascii()))
        }
    }
}

/// Reads the settings that may stand at the very start of a pattern.
pub fn read_settings(lexer: &mut Lexer) {
    const WITHOUT_EFFECT: [&str; 6] = [
        "(*LF)",
        "(*BSR_UNICODE)",
        "(*NO_JIT)",
        "(*NO_START_OPT)",
        "(*NO_AUTO_POSSESS)",
        "(*NO_DOTSTAR_ANCHOR)",
    ];
    loop {
        if lexer.eat("(*UTF)") || lexer.eat("(*UTF8)") {
            lexer.flags.unicode = true;
        } else if lexer.eat("(*UCP)") {
            (lexer.flags.unicode_escapes, lexer.flags.unicode_names) = (true, true);
        } else if let Some(most) = numbered_setting(lexer, "(*EDITS=") {
            lexer.spelled.errors = Some(Errors {
                most,
                allows_gaps: true,
            });
        } else if let Some(most) = numbered_setting(lexer, "(*MISMATCHES=") {
            lexer.spelled.errors = Some(Errors {
                most,
                allows_gaps: false,
            });
        } else if !WITHOUT_EFFECT.iter().any(|setting| lexer.eat(setting)) {
            return;
        }
    }
}

/// Reads a setting such as `(*EDITS=2)`, or reads nothing.
fn numbered_setting(lexer: &mut Lexer, opening: &str) -> Option<u32> {
    let start = lexer.at;
    let number =
        (lexer.eat(opening).then(|| lexer.number(10, usize::MAX))?).filter(|_| lexer.eat(")"));
    lexer.at = if number.is_some() { lexer.at } else { start };
    number
}

/// What follows `(?(`.
fn test<'p>(lexer: &mut Lexer<'p>, start: usize) -> Result<Test<'p>, SyntaxError> {
    let test = match lexer.rest() {
        [b'?' | b'*', ..] => {
            lexer.at -= 1;
            return Ok(Test::Around);
        }
        [b'<' | b'\'', ..] => Test::Matched(GroupName::Word(delimited_name(lexer, start)?)),
        [b'R', b')' | b'&' | b'0'..=b'9', ..] => {
            lexer.eat("R");
            Test::Called(match lexer.eat("&") {
                true => Some(GroupName::Word(word(lexer, start)?)),
                false => group_number(lexer),
            })
        }
        _ => match group_number(lexer) {
            Some(number) => Test::Matched(number),
            None => match word(lexer, start)? {
                "DEFINE" => Test::Define,
                "VERSION" if lexer.peek() != Some(b')') => {
                    return lexer.refuse(start, "a test of PCRE's version");
                }
                name => Test::Matched(GroupName::Word(name)),
            },
        },
    };
    close_delimiter(lexer, start, ")").map(|()| test)
}

/// What follows `(?`, as in `(?i-s:`.
fn flags<'p>(lexer: &mut Lexer<'p>, start: usize) -> Result<Opening<'p>, SyntaxError> {
    let (mut flags, mut on, mut is_more) = (lexer.flags, true, lexer.flavor == Flavor::Rust);
    if lexer.eat("^") {
        (flags.ignore_case, flags.multi_line, flags.no_auto_capture) = (false, false, false);
        (flags.dot_all, flags.extended, flags.extended_more) = (false, false, false);
    }
    loop {
        let place = lexer.at;
        match lexer.next() {
            Some(':') => return Ok(Opening::Plain(flags)),
            Some(')') => return Ok(Opening::Flags(flags)),
            Some('-') if on => on = false,
            Some('i') => flags.ignore_case = on,
            Some('m') => flags.multi_line = on,
            Some('s') => flags.dot_all = on,
            Some('n') => flags.no_auto_capture = on,
            // Groups may always share a name.
            Some('J') => {}
            Some('U') => flags.ungreedy = on,
            Some('x') => {
                // A further `x` does not undo an `xx` in the same group.
                is_more |= lexer.eat("x");
                (flags.extended, flags.extended_more) = (on, on && is_more);
            }
            Some('u') => {
                (flags.unicode, flags.unicode_escapes, lexer.is_beyond_pcre) = (on, on, true)
            }
            Some('R') => (flags.crlf, lexer.is_beyond_pcre) = (on, true),
            Some(letter @ ('a' | 'r')) => {
                return lexer.refuse(place, &format!("the flag {letter}"));
            }
            Some(_) => return lexer.fail(place, "unrecognized flag"),
            None => return lexer.fail(start, "unclosed group"),
        }
    }
}
