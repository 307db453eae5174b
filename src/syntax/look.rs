//! Assertions such as `^` and `\b`.
//!
//! Each depends only on the kind of character before a position and the kind after it, so it is a
//! truth table over pairs of kinds, and no engine needs a case for each. Look-around of one character
//! asks about a class instead.

use super::class::{Class, FIRST_RAW, UNIT_LIMIT, Unit};

/// All that a [`Look`] can tell about a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CharKind {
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

impl CharKind {
    pub const COUNT: usize = 7;
    pub const ALL: [CharKind; CharKind::COUNT] = [
        CharKind::Edge,
        CharKind::LineBreak,
        CharKind::CarriageReturn,
        CharKind::AsciiWord,
        CharKind::UnicodeWord,
        CharKind::Other,
        CharKind::Invalid,
    ];

    #[inline]
    pub fn of_char(character: char, terminator: u8) -> CharKind {
        match character {
            _ if character == char::from(terminator) => CharKind::LineBreak,
            '\r' => CharKind::CarriageReturn,
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => CharKind::AsciiWord,
            '\0'..='\x7f' => CharKind::Other,
            _ if regex_syntax::is_word_character(character) => CharKind::UnicodeWord,
            _ => CharKind::Other,
        }
    }

    /// For ASCII from the space on, without a branch.
    #[inline(always)]
    pub fn of_printable(byte: u8) -> CharKind {
        const KINDS: [CharKind; 128] = {
            let (mut kinds, mut byte) = ([CharKind::Other; 128], 0_u8);
            while byte < 128 {
                if byte.is_ascii_alphanumeric() || byte == b'_' {
                    kinds[byte as usize] = CharKind::AsciiWord;
                }
                byte += 1;
            }
            kinds
        };
        KINDS[usize::from(byte & 127)]
    }

    /// A surrogate is no word character, and a raw byte is invalid.
    #[inline]
    pub fn of_unit(unit: Unit, terminator: u8) -> CharKind {
        match char::from_u32(unit) {
            Some(character) => CharKind::of_char(character, terminator),
            None if unit < FIRST_RAW => CharKind::Other,
            None => CharKind::Invalid,
        }
    }

    pub fn is_word(self, unicode: bool) -> bool {
        self == CharKind::AsciiWord || (unicode && self == CharKind::UnicodeWord)
    }

    pub fn ends_line(self) -> bool {
        matches!(self, CharKind::Edge | CharKind::LineBreak)
    }
}

/// What stands on one side of a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Neighbor {
    pub kind: CharKind,
    /// Nothing for what is in no class.
    pub unit: Option<Unit>,
}

impl Neighbor {
    pub const EDGE: Neighbor = Neighbor::of_kind(CharKind::Edge);

    pub const fn of_kind(kind: CharKind) -> Neighbor {
        Neighbor { kind, unit: None }
    }

    #[inline]
    pub fn is_in(self, class: &Class) -> bool {
        self.unit.is_some_and(|unit| class.contains(unit))
    }
}

/// Look-around of one character.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CharLook {
    pub class: Class,
    pub is_behind: bool,
    pub is_negated: bool,
}

impl CharLook {
    /// Stands in an HIR for the [`LookAround`](super::LookAround) or the [`Condition`](super::Condition) of this index.
    /// Its class is no character.
    pub fn placeholder(index: usize) -> CharLook {
        CharLook {
            class: Class::unit(UNIT_LIMIT + index as Unit),
            is_behind: false,
            is_negated: false,
        }
    }

    pub fn placeholder_index(&self) -> Option<usize> {
        let &(first, _) = self.class.ranges().first()?;
        first.checked_sub(UNIT_LIMIT).map(|index| index as usize)
    }

    #[inline]
    pub fn holds(&self, before: Neighbor, after: Neighbor) -> bool {
        let neighbor = if self.is_behind { before } else { after };
        neighbor.is_in(&self.class) != self.is_negated
    }

    /// The same for text that is read backwards.
    pub fn mirrored(&self) -> CharLook {
        CharLook {
            is_behind: !self.is_behind,
            ..self.clone()
        }
    }
}

/// An assertion: the pairs of kinds between which it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Look(u64);

impl Look {
    /// The bits of the pairs with the first kind before, and with it after.
    const FIRST_ROW: u64 = (1 << CharKind::COUNT) - 1;
    const FIRST_COLUMN: u64 = ((1 << (CharKind::COUNT * CharKind::COUNT)) - 1) / Look::FIRST_ROW;

    pub fn new(holds: impl Fn(CharKind, CharKind) -> bool) -> Look {
        let mut table = 0;
        for before in CharKind::ALL {
            for after in CharKind::ALL {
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
    pub fn from_regex_hir(look: regex_syntax::hir::Look, by_line: bool) -> Look {
        use regex_syntax::hir::Look as L;
        let unicode = regex_syntax::hir::LookSet::singleton(look).contains_word_unicode();
        let word = |kind: CharKind| kind.is_word(unicode);
        // These must not hold inside a character, where both sides look invalid.
        let valid = |kind: CharKind| !unicode || kind != CharKind::Invalid;
        // The end of a whole text stands for none, so a CR before it is no half of a CRLF.
        let is_line_feed =
            |kind: CharKind| kind == CharKind::LineBreak || by_line && kind == CharKind::Edge;
        Look::new(|before, after| match look {
            L::Start if !by_line => before == CharKind::Edge,
            L::End if !by_line => after == CharKind::Edge,
            L::Start | L::StartLF => before.ends_line(),
            L::End | L::EndLF => after.ends_line(),
            L::StartCRLF => {
                before.ends_line() || (before == CharKind::CarriageReturn && !is_line_feed(after))
            }
            L::EndCRLF => {
                after == CharKind::CarriageReturn
                    || after.ends_line()
                        && !(before == CharKind::CarriageReturn && is_line_feed(after))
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
    pub fn holds(self, before: CharKind, after: CharKind) -> bool {
        self.0 >> Look::bit(before, after) & 1 != 0
    }

    /// The same assertion for text that is read backwards.
    pub fn mirrored(self) -> Look {
        Look::new(|before, after| self.holds(after, before))
    }

    /// Whether it holds only after kinds that pass `test`.
    pub fn needs_before(self, test: impl Fn(CharKind) -> bool) -> bool {
        let never_holds = |before| {
            CharKind::ALL
                .into_iter()
                .all(|after| !self.holds(before, after))
        };
        CharKind::ALL
            .into_iter()
            .all(|before| test(before) || never_holds(before))
    }

    /// Whether it holds only before kinds that pass `test`.
    pub fn needs_after(self, test: impl Fn(CharKind) -> bool) -> bool {
        (CharKind::ALL.into_iter())
            .all(|after| test(after) || self.0 >> after as usize & Look::FIRST_COLUMN == 0)
    }

    /// Whether swapping one kind for the other, on either side, can change the answer.
    pub fn tells_apart(self, one: CharKind, other: CharKind) -> bool {
        let row = |kind| self.0 >> Look::bit(kind, CharKind::Edge) & Look::FIRST_ROW;
        let column = |kind| self.0 >> Look::bit(CharKind::Edge, kind) & Look::FIRST_COLUMN;
        row(one) != row(other) || column(one) != column(other)
    }

    /// Whether the answer can depend on which character beyond ASCII stands on a side.
    pub fn knows_unicode(self) -> bool {
        self.tells_apart(CharKind::UnicodeWord, CharKind::Other)
            || self.tells_apart(CharKind::Invalid, CharKind::Other)
    }

    fn bit(before: CharKind, after: CharKind) -> usize {
        before as usize * CharKind::COUNT + after as usize
    }
}
