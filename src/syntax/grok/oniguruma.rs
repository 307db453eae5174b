//! Reads a regex of Oniguruma's Ruby syntax into tokens of PCRE's.
//!
//! The tokens keep to what PCRE2 itself accepts, since `-P` reads any other pattern as the regex
//! crate does. So a repeat of a repeat or of an assertion gets a group.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::class;
use super::cursor::{Cursor, Flags, Reach};
use super::escape::{self, Escape};
use super::groups::{Group, Mention, Purpose};
use super::operator;
use crate::syntax::SyntaxError;
use crate::syntax::field::Field;

/// Classes that are written as ranges can take a thousand times the room of their names.
const CLASS_MEBIBYTES_LIMIT: usize = 8;
/// Each mention is compared with every group.
const MENTION_LIMIT: usize = 1_000;

const ASCII_BOUNDARY: &str = "(?:(?<=[[:word:]])(?![[:word:]])|(?<![[:word:]])(?=[[:word:]]))";
const ASCII_NO_BOUNDARY: &str = "(?:(?<=[[:word:]])(?=[[:word:]])|(?<![[:word:]])(?![[:word:]]))";

pub(super) enum Output<'t> {
    Text(String),
    Literal(char),
    /// Opens the group of this index, which may turn out not to capture.
    Opening(usize),
    Mention(Mention<'t>),
}

pub(super) struct Token<'t> {
    pub output: Output<'t>,
    /// How many `(?:` go before it, for repeats that follow.
    pub wrappers: usize,
    pub origin: Range<usize>,
}

struct OpenGroup {
    token: usize,
    outer_flags: Flags,
    /// Whether it stands for flags such as `(?i)`, and so ends with the group around it.
    is_implied: bool,
}

/// What a repeat would apply to.
#[derive(Clone, Copy)]
struct Operand {
    token: usize,
    needs_group: bool,
}

pub(super) struct Reader<'t> {
    pub tokens: Vec<Token<'t>>,
    pub groups: Vec<Group>,
    /// Where each piece outside all groups ends, with its repeats.
    pub piece_ends: Vec<usize>,
    cursor: Cursor<'t>,
    scope_at: &'t dyn Fn(usize) -> Option<usize>,
    groups_by_scope: FxHashMap<Option<usize>, usize>,
    open: Vec<OpenGroup>,
    /// How many of `open` are not implied.
    depth: usize,
    operand: Option<Operand>,
    /// The first parenthesis whose partner is not in the same definition. It is the one at fault
    /// if they do not pair up in the end.
    stray: Option<usize>,
    class_bytes: usize,
    mentions: usize,
}

impl<'t> Reader<'t> {
    /// `scope_at` tells in which expression or use of a definition a byte was written.
    pub fn new(text: &'t str, scope_at: &'t dyn Fn(usize) -> Option<usize>) -> Reader<'t> {
        Reader {
            tokens: Vec::new(),
            groups: Vec::new(),
            piece_ends: Vec::new(),
            cursor: Cursor::new(text),
            scope_at,
            groups_by_scope: FxHashMap::default(),
            open: Vec::new(),
            depth: 0,
            operand: None,
            stray: None,
            class_bytes: 0,
            mentions: 0,
        }
    }

    pub fn read(&mut self) -> Result<(), SyntaxError> {
        loop {
            let start = self.cursor.at;
            if let Some(repeat) = operator::repeat(&mut self.cursor)? {
                self.repeat(repeat, start)?;
                continue;
            }
            let is_extended = self.cursor.flags.extended;
            match self.cursor.next() {
                None => break,
                Some(' ' | '\t' | '\n' | '\r' | '\x0C') if is_extended => {}
                Some('#') if is_extended => {
                    while self.cursor.next().is_some_and(|it| it != '\n') {}
                }
                Some('(') if self.cursor.eat("?#") => self.comment(start)?,
                Some('(') => self.opening(start)?,
                Some(')') => self.closing(start)?,
                Some('|') => self.push(Output::Text("|".into()), start),
                Some('[') => self.bracket(start)?,
                Some('\\') => self.escape(start)?,
                Some('.') => self.atom(Output::Text(".".into()), start),
                Some('^' | '$') => self.assertion(self.cursor.since(start), start),
                Some(character) => self.atom(Output::Literal(character), start),
            }
        }
        match self.close_implied(self.cursor.at) {
            Some(group) => Err(self.unpaired(self.tokens[group.token].origin.start)),
            None => Ok(()),
        }
    }

    fn push(&mut self, output: Output<'t>, start: usize) {
        self.operand = None;
        self.tokens.push(Token {
            output,
            wrappers: 0,
            origin: start..self.cursor.at,
        });
    }

    /// Notes that the tokens from `token` on are something that can be repeated.
    fn end_piece(&mut self, token: usize, needs_group: bool) {
        self.operand = Some(Operand { token, needs_group });
        if self.depth == 0 {
            self.piece_ends.push(self.cursor.at);
        }
    }

    fn atom(&mut self, output: Output<'t>, start: usize) {
        self.push(output, start);
        self.end_piece(self.tokens.len() - 1, false);
    }

    fn assertion(&mut self, text: &str, start: usize) {
        self.push(Output::Text(text.into()), start);
        self.end_piece(self.tokens.len() - 1, true);
    }

    fn repeat(&mut self, mut text: String, start: usize) -> Result<(), SyntaxError> {
        let Some(operand) = self.operand else {
            return (self.cursor).fail(start, "repetition operator missing expression");
        };
        if operand.needs_group {
            self.tokens[operand.token].wrappers += 1;
            text.insert(0, ')');
        }
        self.push(Output::Text(text), start);
        if self.depth == 0 {
            self.piece_ends.pop();
        }
        self.end_piece(operand.token, true);
        Ok(())
    }

    fn comment(&mut self, start: usize) -> Result<(), SyntaxError> {
        loop {
            match self.cursor.next() {
                Some(')') => return Ok(()),
                Some('\\') => _ = self.cursor.next(),
                Some(_) => {}
                None => return self.cursor.fail(start, "this comment is never closed"),
            }
        }
    }

    fn bracket(&mut self, start: usize) -> Result<(), SyntaxError> {
        let class = class::read(&mut self.cursor, start)?;
        // Logstash would make a class of the field's name and pattern, which nobody means.
        let mut fields = self.cursor.since(start).match_indices("(?<");
        if fields.any(|(at, _)| (self.scope_at)(start + at).is_none()) {
            return Err(SyntaxError {
                span: start..start + 1,
                message: r"this [ starts a class, which cannot hold a field; write \[ to match it"
                    .into(),
            });
        }
        self.class(class, start)
    }

    fn class(&mut self, class: String, start: usize) -> Result<(), SyntaxError> {
        self.class_bytes += class.len();
        if self.class_bytes > CLASS_MEBIBYTES_LIMIT << 20 {
            let message = format!("the classes up to here take over {CLASS_MEBIBYTES_LIMIT} MiB");
            return self.cursor.fail(start, message);
        }
        self.atom(Output::Text(class), start);
        Ok(())
    }

    fn escape(&mut self, start: usize) -> Result<(), SyntaxError> {
        let is_ascii = self.cursor.flags.reach == Reach::Ascii;
        match self.cursor.next() {
            Some('b') if is_ascii => self.assertion(ASCII_BOUNDARY, start),
            Some('B') if is_ascii => self.assertion(ASCII_NO_BOUNDARY, start),
            Some('A' | 'B' | 'G' | 'K' | 'R' | 'Z' | 'b' | 'z') => {
                self.assertion(self.cursor.since(start), start)
            }
            Some('X') => return self.cursor.refuse(start, r"\X, a grapheme cluster,"),
            Some(letter @ ('g' | 'k')) if let Some(target) = self.cursor.name(start)? => {
                let purpose = match letter {
                    'g' => Purpose::Call,
                    _ => Purpose::BackReference,
                };
                let mention = self.mention(purpose, target, start)?;
                self.atom(mention, start);
            }
            Some('1'..='9') if let Some(target) = self.group_number(start) => {
                let mention = self.mention(Purpose::BackReference, target, start)?;
                self.atom(mention, start);
            }
            _ => {
                self.cursor.at = start + 1;
                match escape::read(&mut self.cursor, start)? {
                    Escape::Character(character) => self.atom(Output::Literal(character), start),
                    Escape::Set(set) => {
                        self.class(class::of_set(set, &self.cursor, start)?, start)?
                    }
                }
            }
        }
        Ok(())
    }

    /// The digits of the escape at `start`, unless there is no such group and they are octal.
    fn group_number(&mut self, start: usize) -> Option<&'t str> {
        self.cursor.at = start + 1;
        let number = self.cursor.number(10, usize::MAX)? as usize;
        let groups = self.groups_by_scope.get(&(self.scope_at)(start));
        let is_group = number < 10 || groups.is_some_and(|&groups| number <= groups);
        is_group.then(|| self.cursor.since(start + 1))
    }

    fn mention(
        &mut self,
        purpose: Purpose,
        target: &'t str,
        start: usize,
    ) -> Result<Output<'t>, SyntaxError> {
        self.mentions += 1;
        if self.mentions > MENTION_LIMIT {
            let message = format!("groups are referred to more than {MENTION_LIMIT} times");
            return self.cursor.fail(start, message);
        }
        Ok(Output::Mention(Mention {
            purpose,
            target,
            start,
            scope: (self.scope_at)(start),
        }))
    }

    /// Reads the opening at `start`, whose `(` has been read.
    fn opening(&mut self, start: usize) -> Result<(), SyntaxError> {
        let (cursor, mut is_implied) = (&mut self.cursor, false);
        let outer_flags = cursor.flags;
        let output = if !cursor.eat("?") {
            self.capture(Field::UNNAMED, start)
        } else if ([":", "=", "!", ">", "<=", "<!"].iter()).any(|kind| cursor.eat(kind)) {
            Output::Text(cursor.since(start).into())
        } else if cursor.eat("~") {
            return cursor.refuse(start, "(?~…), the absence operator,");
        } else if cursor.eat("(") {
            let target = cursor.until(')', start)?.trim_matches(['<', '>', '\'']);
            self.mention(Purpose::Condition, target, start)?
        } else if let Some(name) = operator::group_name(cursor, start)? {
            let field = Field::parse(name).or_else(|message| cursor.fail(start, message))?;
            self.capture(field, start)
        } else {
            let letters = operator::flags(cursor, start)?;
            is_implied = cursor.since(start).ends_with(')');
            Output::Text(format!("(?{letters}:"))
        };
        self.open.push(OpenGroup {
            token: self.tokens.len(),
            outer_flags,
            is_implied,
        });
        self.depth += usize::from(!is_implied);
        self.push(output, start);
        Ok(())
    }

    fn capture(&mut self, field: Field, start: usize) -> Output<'t> {
        let scope = (self.scope_at)(start);
        *self.groups_by_scope.entry(scope).or_default() += 1;
        self.groups.push(Group {
            field,
            start,
            scope,
        });
        Output::Opening(self.groups.len() - 1)
    }

    /// Closes the groups that flags imply, and takes the next one off the stack.
    fn close_implied(&mut self, start: usize) -> Option<OpenGroup> {
        while self.open.pop_if(|group| group.is_implied).is_some() {
            self.push(Output::Text(")".into()), start);
        }
        self.open.pop()
    }

    fn closing(&mut self, start: usize) -> Result<(), SyntaxError> {
        let Some(group) = self.close_implied(start) else {
            return Err(self.unpaired(start));
        };
        let opening = self.tokens[group.token].origin.start;
        self.stray = (self.stray).or(match ((self.scope_at)(opening), (self.scope_at)(start)) {
            (Some(_), None) => Some(opening),
            (None, Some(_)) => Some(start),
            _ => None,
        });
        self.cursor.flags = group.outer_flags;
        self.depth -= 1;
        self.push(Output::Text(")".into()), start);
        // PCRE changes the counts of repeated look-around.
        let is_around = matches!(&self.tokens[group.token].output,
            Output::Text(text) if text.ends_with(['=', '!']));
        self.end_piece(group.token, is_around);
        Ok(())
    }

    fn unpaired(&self, parenthesis: usize) -> SyntaxError {
        let at = self.stray.unwrap_or(parenthesis);
        let message = match self.cursor.since(at).starts_with('(') {
            true => "unclosed group",
            false => "unopened group",
        };
        SyntaxError {
            span: at..at + 1,
            message: message.into(),
        }
    }
}
