//! Assertions such as `^` and `\b`.
//!
//! Every assertion depends only on the kind of character before a position and the kind after it,
//! so each is a truth table over pairs of kinds. No engine needs a case for each assertion.

/// All that an assertion can tell about a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// No character: the start or end of the text.
    Edge,
    /// The line terminator.
    LineBreak,
    CarriageReturn,
    AsciiWord,
    /// A word character beyond ASCII.
    UnicodeWord,
    Other,
    /// A byte that is not part of valid UTF-8, or the inner side of a byte within a character.
    Invalid,
}

impl Kind {
    pub const COUNT: usize = 7;
    pub const ALL: [Kind; Kind::COUNT] = [
        Kind::Edge,
        Kind::LineBreak,
        Kind::CarriageReturn,
        Kind::AsciiWord,
        Kind::UnicodeWord,
        Kind::Other,
        Kind::Invalid,
    ];

    #[inline]
    pub fn of_char(character: char, terminator: u8) -> Kind {
        match character {
            _ if character == char::from(terminator) => Kind::LineBreak,
            '\r' => Kind::CarriageReturn,
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => Kind::AsciiWord,
            '\0'..='\x7f' => Kind::Other,
            _ if regex_syntax::is_word_character(character) => Kind::UnicodeWord,
            _ => Kind::Other,
        }
    }

    pub fn is_word(self, unicode: bool) -> bool {
        self == Kind::AsciiWord || (unicode && self == Kind::UnicodeWord)
    }

    pub fn ends_line(self) -> bool {
        matches!(self, Kind::Edge | Kind::LineBreak)
    }
}

/// An assertion: the pairs of kinds between which it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Look(u64);

impl Look {
    pub fn new(holds: impl Fn(Kind, Kind) -> bool) -> Look {
        let mut table = 0;
        for before in Kind::ALL {
            for after in Kind::ALL {
                table |= u64::from(holds(before, after)) << Look::bit(before, after);
            }
        }
        Look(table)
    }

    pub fn line_start() -> Look {
        Look::new(|before, _| before.ends_line())
    }

    pub fn line_end() -> Look {
        Look::line_start().mirrored()
    }

    /// What `-w` asks of the place where a match starts.
    pub fn not_after_word(unicode: bool) -> Look {
        Look::new(|before, _| !before.is_word(unicode))
    }

    /// The meaning of one of the regex syntax's assertions. Where each line is searched by itself,
    /// the text's edges are the line's.
    pub fn from_hir(look: regex_syntax::hir::Look, by_line: bool) -> Look {
        use regex_syntax::hir::Look as L;
        let unicode = regex_syntax::hir::LookSet::singleton(look).contains_word_unicode();
        let word = |kind: Kind| kind.is_word(unicode);
        // These must not hold inside a character, where both sides look invalid.
        let valid = |kind: Kind| !unicode || kind != Kind::Invalid;
        Look::new(|before, after| match look {
            L::Start if !by_line => before == Kind::Edge,
            L::End if !by_line => after == Kind::Edge,
            L::Start | L::StartLF => before.ends_line(),
            L::End | L::EndLF => after.ends_line(),
            L::StartCRLF => {
                before.ends_line() || (before == Kind::CarriageReturn && !after.ends_line())
            }
            L::EndCRLF => {
                after == Kind::CarriageReturn
                    || (after.ends_line() && before != Kind::CarriageReturn)
            }
            L::WordAscii | L::WordUnicode => word(before) != word(after),
            L::WordAsciiNegate | L::WordUnicodeNegate => {
                word(before) == word(after) && valid(before) && valid(after)
            }
            L::WordStartAscii | L::WordStartUnicode => !word(before) && word(after),
            L::WordEndAscii | L::WordEndUnicode => word(before) && !word(after),
            L::WordStartHalfAscii | L::WordStartHalfUnicode => !word(before) && valid(before),
            L::WordEndHalfAscii | L::WordEndHalfUnicode => !word(after) && valid(after),
        })
    }

    #[inline]
    pub fn holds(self, before: Kind, after: Kind) -> bool {
        self.0 >> Look::bit(before, after) & 1 != 0
    }

    /// The same assertion for text that is read backwards.
    pub fn mirrored(self) -> Look {
        Look::new(|before, after| self.holds(after, before))
    }

    /// Whether swapping one kind for the other, on either side, can change the answer.
    pub fn tells_apart(self, one: Kind, other: Kind) -> bool {
        Kind::ALL.into_iter().any(|kind| {
            self.holds(one, kind) != self.holds(other, kind)
                || self.holds(kind, one) != self.holds(kind, other)
        })
    }

    fn bit(before: Kind, after: Kind) -> usize {
        before as usize * Kind::COUNT + after as usize
    }
}
