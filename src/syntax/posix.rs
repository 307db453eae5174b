//! Translates grep's syntaxes (POSIX basic, POSIX extended and fixed strings) to the default
//! syntax.
//!
//! Translating text to text leaves one parser and one set of limits for them all. Where POSIX
//! leaves a form undefined, it means what it means to GNU grep 3.8.

mod bracket;
mod cursor;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::cursor::{CharOrByte, Cursor, MAX_COUNT};
use super::error::SyntaxError;
use super::fold::cases;
use super::options::Options;

/// Which of grep's syntaxes a pattern is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// `grep -G`: `( ) { } | + ?` are operators only after a backslash.
    Basic,
    /// `grep -E`: they are operators only without one.
    Extended,
    /// `grep -F`: there are no operators.
    Fixed,
}

/// Rewrites `pattern` in the default syntax.
///
/// With `options.unicode` it is read as in a UTF-8 locale, and otherwise as in the C locale. The result
/// must be parsed under the same options.
pub fn translate(
    pattern: &[u8],
    dialect: Dialect,
    options: &Options,
) -> Result<String, SyntaxError> {
    let mut translator = Translator {
        cursor: Cursor {
            pattern,
            at: 0,
            // A keyword's characters stand for their bytes either way.
            unicode: options.unicode || dialect == Dialect::Fixed,
        },
        folds_as_grep: options.folds_as_grep && options.ignore_case && options.unicode,
        dialect,
        regex: String::with_capacity(pattern.len()),
        groups: 0,
        open_groups: Vec::new(),
        last: Last::Nothing,
    };
    while translator.step()? {}
    match translator.open_groups.pop() {
        Some((_, span)) => Err(SyntaxError {
            span,
            message: "this group is never closed".into(),
        }),
        None => Ok(translator.regex),
    }
}

fn has_other_cases_in_grep(char: char) -> bool {
    cases(char, true) != cases(char, false)
}

/// What the current branch ends in so far, which decides what `^` and the repeats mean.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    Nothing,
    /// It has only assertions.
    Assertions,
    Atom,
    Repeat,
}

struct Translator<'p> {
    cursor: Cursor<'p>,
    dialect: Dialect,
    folds_as_grep: bool,
    regex: String,
    /// How many groups have been opened, and the number and place of each that is not yet closed.
    groups: usize,
    open_groups: Vec<(usize, Range<usize>)>,
    last: Last,
}

impl Translator<'_> {
    /// Translates one token, and says whether there was one.
    fn step(&mut self) -> Result<bool, SyntaxError> {
        let start = self.cursor.at;
        if self.dialect == Dialect::Fixed {
            return Ok(self.cursor.next().map(|unit| self.literal(unit)).is_some());
        }
        let escaped = self.cursor.eat("\\");
        let char = match self.cursor.next() {
            Some(CharOrByte::Char(char)) => char,
            Some(byte) => {
                self.literal(byte);
                return Ok(true);
            }
            None if escaped => return self.cursor.fail(start, "the pattern ends in a backslash"),
            None => return Ok(false),
        };
        let extended = self.dialect == Dialect::Extended;
        let is_operator = escaped != extended;
        let can_repeat = extended || matches!(self.last, Last::Atom | Last::Repeat);
        match char {
            '(' if is_operator => {
                self.groups += 1;
                self.open_groups.push((self.groups, start..self.cursor.at));
                self.push("(", Last::Nothing);
            }
            ')' if is_operator => match self.open_groups.pop() {
                Some(_) => self.push(")", Last::Atom),
                None if extended => self.literal(CharOrByte::Char(char)),
                None => return self.cursor.fail(start, "this closes no group"),
            },
            '|' if is_operator => self.push("|", Last::Nothing),
            '+' if is_operator && can_repeat => self.repeat("+"),
            // After another repeat, `?` would make that one lazy.
            '?' if is_operator && self.last == Last::Repeat => self.repeat("{0,1}"),
            '?' if is_operator && can_repeat => self.repeat("?"),
            '{' if is_operator && can_repeat => self.interval(start)?,
            _ if escaped => self.escape(char, start)?,
            '*' if can_repeat => self.repeat("*"),
            '^' if extended || self.last == Last::Nothing => self.assertion("^"),
            '$' if extended || self.at_end_of_basic_branch() => self.assertion("$"),
            '.' => self.push(".", Last::Atom),
            '[' => {
                let class = bracket::translate(&mut self.cursor, start, self.folds_as_grep)?;
                self.push(&class, Last::Atom);
            }
            _ => self.literal(CharOrByte::Char(char)),
        }
        Ok(true)
    }

    fn at_end_of_basic_branch(&self) -> bool {
        matches!(self.cursor.rest(), [] | [b'\\', b')' | b'|', ..])
    }

    fn escape(&mut self, char: char, start: usize) -> Result<(), SyntaxError> {
        match char {
            '1'..='9' => {
                let group = char as usize - '0' as usize;
                if group > self.groups || self.open_groups.iter().any(|open| open.0 == group) {
                    return self.cursor.fail(
                        start,
                        "a back-reference must name a group that is closed before it",
                    );
                }
                self.push(&format!(r"\g{{{group}}}"), Last::Atom);
            }
            'w' | 'W' => self.push(&format!(r"\{char}"), Last::Atom),
            's' | 'S' => {
                let negation = if char == 'S' { "^" } else { "" };
                let space = bracket::named_class(b"space", self.cursor.unicode).unwrap_or_default();
                self.push(&format!("[{negation}{space}]"), Last::Atom);
            }
            'b' | 'B' | '<' | '>' => self.assertion(&format!(r"\{char}")),
            '`' => self.assertion(r"\A"),
            '\'' => self.assertion(r"\z"),
            _ => self.literal(CharOrByte::Char(char)),
        }
        Ok(())
    }

    /// Reads what follows an opening brace.
    fn interval(&mut self, start: usize) -> Result<(), SyntaxError> {
        let extended = self.dialect == Dialect::Extended;
        let after_brace = self.cursor.at;
        let min = self.cursor.number();
        let has_comma = self.cursor.eat(",");
        let max = if has_comma { self.cursor.number() } else { min };
        let is_closed = self.cursor.eat(if extended { "}" } else { r"\}" });
        let is_valid = is_closed
            && (has_comma || min.is_some())
            && max.is_none_or(|max| min.unwrap_or(0) <= max);
        if !is_valid {
            // In an extended pattern, a brace is literal unless it is clearly meant as an interval.
            let follows_atom = matches!(self.last, Last::Atom | Last::Repeat);
            if !extended || follows_atom && (is_closed || self.cursor.eat(",")) {
                let message = "an interval is {N}, {N,}, {,M} or {N,M}, with N at most M";
                let basic = message.replace('{', r"\{").replace('}', r"\}");
                return self
                    .cursor
                    .fail(start, if extended { message } else { &basic });
            }
            self.cursor.at = after_brace;
            self.literal(CharOrByte::Char('{'));
        } else if min.max(max) > Some(MAX_COUNT) {
            return self
                .cursor
                .fail(start, format!("a count may be at most {MAX_COUNT}"));
        } else {
            let max = max.map(|max| max.to_string()).unwrap_or_default();
            self.repeat(&format!("{{{},{max}}}", min.unwrap_or(0)));
        }
        Ok(())
    }

    fn repeat(&mut self, operator: &str) {
        // Repeating nothing gives nothing.
        if self.last != Last::Nothing {
            self.push(operator, Last::Repeat);
        }
    }

    fn assertion(&mut self, regex: &str) {
        let at_start = matches!(self.last, Last::Nothing | Last::Assertions);
        self.push(
            regex,
            if at_start {
                Last::Assertions
            } else {
                Last::Atom
            },
        );
    }

    fn literal(&mut self, unit: CharOrByte) {
        match unit {
            CharOrByte::Char(char) if self.folds_as_grep && has_other_cases_in_grep(char) => {
                self.regex += &bracket::in_greps_cases(&char.to_string(), false)
            }
            CharOrByte::Char(_) => unit.escape_into(&mut self.regex),
            CharOrByte::Byte(byte) => self.regex.push_str(&format!(r"(?-u:\x{byte:02X})")),
        }
        self.last = Last::Atom;
    }

    fn push(&mut self, regex: &str, last: Last) {
        self.regex.push_str(regex);
        self.last = last;
    }
}
