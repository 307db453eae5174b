//! Groups characters into the *symbols* that the automata read, and decodes text into them.
//!
//! A symbol stands for all characters that no class or assertion of the patterns tells apart, so `\b\w{14}` has a
//! handful of symbols and fifteen states. An automaton over UTF-8 bytes would have hundreds of states for each `\w`,
//! and would need several bytes of look-ahead for a Unicode `\b` or a CRLF, where this needs one symbol. Any bytes can
//! be decoded: one that is part of no character is a symbol by itself.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::syntax::utf8;
use crate::syntax::{
    CharKind, Class, FIRST_RAW, Look, Neighbor, Reading, UNIT_LIMIT, Unit, raw_byte,
};

pub type Symbol = u32;

/// How bytes become symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolEncoding {
    /// A symbol for each byte.
    Bytes,
    /// A symbol for each character, and for each byte that is part of none.
    Utf8,
    /// A symbol for each byte, which also tells of the character around it. Only patterns that mix
    /// raw bytes with Unicode word boundaries need this.
    BytesInContext,
}

/// All that the assertions can tell about a symbol: its kind, and which classes of look-around it is in.
/// The first few stand for the kinds themselves, in no such class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LookContext(u32);

impl LookContext {
    /// The index must be that of one of an alphabet's contexts.
    pub fn from_index(index: u32) -> LookContext {
        LookContext(index)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<CharKind> for LookContext {
    #[inline]
    fn from(kind: CharKind) -> LookContext {
        LookContext(kind as u32)
    }
}

/// A symbol as the position before it sees it, and as the position after it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sides {
    pub front: LookContext,
    pub back: LookContext,
}

/// The places that a byte can have in a character, in [`SymbolEncoding::BytesInContext`].
const PLACES: [(CharKind, CharKind); 5] = [
    (CharKind::Invalid, CharKind::Invalid),
    (CharKind::Other, CharKind::Invalid),
    (CharKind::UnicodeWord, CharKind::Invalid),
    (CharKind::Invalid, CharKind::Other),
    (CharKind::Invalid, CharKind::UnicodeWord),
];

/// Code points below this are looked up in a table: all that UTF-8 spells in two bytes.
const DIRECT_LIMIT: Unit = 0x800;

#[derive(Debug)]
pub struct Alphabet {
    encoding: SymbolEncoding,
    crlf: bool,
    surrogates: bool,
    terminator: u8,
    /// Runs of units with one symbol: where each starts, and its symbol.
    run_starts: Vec<Unit>,
    run_symbols: Vec<Symbol>,
    /// For each byte, its symbol if that is known from the byte alone, otherwise `UNDECIDED`.
    by_byte: [Symbol; 256],
    direct: OnceLock<Vec<Symbol>>,
    /// By the first two bytes of a character of three: its symbol, unless the last byte matters.
    by_page: OnceLock<Vec<Symbol>>,
    /// One member of each symbol but the last, which is the end of the text.
    examples: Vec<Unit>,
    sides: Vec<Sides>,
    /// With [`SymbolEncoding::BytesInContext`], the symbols for each place and byte beyond ASCII.
    in_context: Vec<Symbol>,
    /// Each kind's stand-in: kinds that no assertion tells apart share one.
    merged_kinds: [CharKind; CharKind::COUNT],
    looked_at: Vec<Class>,
    /// One for each context.
    neighbors: Vec<Neighbor>,
}

const UNDECIDED: Symbol = Symbol::MAX;

/// What an alphabet must tell apart.
pub struct Distinctions<'a> {
    pub classes: &'a [Class],
    pub looks: &'a [Look],
    /// Those of the classes that look-around asks about.
    pub looked_at: &'a [Class],
    /// Some pattern matches the empty string, so it matters where characters start.
    pub nullable: bool,
    pub reading: Reading,
    pub terminator: u8,
}

impl Alphabet {
    pub fn new(needs: &Distinctions) -> Alphabet {
        let apart = |one, other| needs.looks.iter().any(|look| look.tells_apart(one, other));
        let merged_kinds = CharKind::ALL.map(|kind| {
            let mut stand_ins = [CharKind::Other].into_iter().chain(CharKind::ALL);
            stand_ins.find(|&other| !apart(kind, other)).unwrap_or(kind)
        });
        let unicode_looks = needs.looks.iter().any(|look| look.knows_unicode());
        let needs_chars = needs.nullable || !needs.classes.iter().all(Class::is_ascii);
        let encoding = match needs.reading.bytes {
            true if unicode_looks => SymbolEncoding::BytesInContext,
            false if unicode_looks || needs_chars => SymbolEncoding::Utf8,
            _ => SymbolEncoding::Bytes,
        };

        let mut extra = vec![Class::unit(needs.terminator.into())];
        if apart(CharKind::CarriageReturn, CharKind::Other) {
            extra.push(Class::unit('\r'.into()));
        }
        if apart(CharKind::AsciiWord, CharKind::Other) {
            extra.push(Class::from_ranges(vec![
                (0x30, 0x39),
                (0x41, 0x5A),
                (0x5F, 0x5F),
                (0x61, 0x7A),
            ]));
        }
        if unicode_looks {
            extra.push(Class::from_ranges(vec![(FIRST_RAW, UNIT_LIMIT - 1)]));
            extra.extend((encoding == SymbolEncoding::Utf8).then(word_class));
        }
        let (run_starts, run_symbols, examples) = partition(needs.classes.iter().chain(&extra));

        let mut alphabet = Alphabet {
            encoding,
            crlf: needs.reading.crlf,
            surrogates: needs.reading.surrogates,
            terminator: needs.terminator,
            run_starts,
            run_symbols,
            by_byte: [UNDECIDED; 256],
            direct: OnceLock::new(),
            by_page: OnceLock::new(),
            sides: Vec::with_capacity(examples.len() + 1),
            examples,
            in_context: Vec::new(),
            merged_kinds,
            looked_at: needs.looked_at.to_vec(),
            neighbors: CharKind::ALL.map(Neighbor::of_kind).to_vec(),
        };
        for symbol in 0..alphabet.examples.len() {
            let unit = alphabet.examples[symbol];
            let kind = CharKind::of_unit(unit, needs.terminator);
            let sides = alphabet.sides_of(unit, (kind, kind));
            alphabet.sides.push(sides);
        }
        if encoding == SymbolEncoding::BytesInContext {
            alphabet.add_places();
        }
        let ends = alphabet.run_starts.iter().skip(1).chain([&UNIT_LIMIT]);
        for ((&start, &end), &symbol) in alphabet
            .run_starts
            .iter()
            .zip(ends)
            .zip(&alphabet.run_symbols)
        {
            if start < 0x80 {
                alphabet.by_byte[start as usize..end.min(0x80) as usize].fill(symbol);
            }
            if encoding == SymbolEncoding::Bytes && end > FIRST_RAW {
                let byte = |unit: Unit| (unit.max(FIRST_RAW) - FIRST_RAW) as usize + 0x80;
                alphabet.by_byte[byte(start)..byte(end)].fill(symbol);
            }
        }
        if alphabet.crlf {
            alphabet.by_byte[usize::from(b'\r')] = UNDECIDED;
        }
        let edge = alphabet.context(Neighbor::EDGE);
        alphabet.sides.push(Sides {
            front: edge,
            back: edge,
        });
        alphabet
    }

    /// Adds the contexts that are new.
    fn sides_of(&mut self, unit: Unit, kinds: (CharKind, CharKind)) -> Sides {
        let [front, back] = [kinds.0, kinds.1].map(|kind| {
            let neighbor = Neighbor {
                kind: self.merged_kinds[kind as usize],
                unit: Some(unit),
            };
            self.find_context(neighbor).unwrap_or_else(|| {
                self.neighbors.push(neighbor);
                LookContext(self.neighbors.len() as u32 - 1)
            })
        });
        Sides { front, back }
    }

    fn find_context(&self, neighbor: Neighbor) -> Option<LookContext> {
        let kind = self.merged_kinds[neighbor.kind as usize];
        let is_alike = |other: &Neighbor| {
            other.kind == kind
                && self
                    .looked_at
                    .iter()
                    .all(|class| other.is_in(class) == neighbor.is_in(class))
        };
        self.neighbors
            .iter()
            .position(is_alike)
            .map(|index| LookContext(index as u32))
    }

    fn add_places(&mut self) {
        let mut known = FxHashMap::default();
        for kinds in PLACES {
            for unit in FIRST_RAW..UNIT_LIMIT {
                let sides = self.sides_of(unit, kinds);
                let symbol = *known
                    .entry((self.symbol_of(unit), sides))
                    .or_insert_with(|| {
                        self.examples.push(unit);
                        self.sides.push(sides);
                        self.examples.len() as Symbol - 1
                    });
                self.in_context.push(symbol);
            }
        }
    }

    pub fn encoding(&self) -> SymbolEncoding {
        self.encoding
    }

    pub fn reads_crlf(&self) -> bool {
        self.crlf
    }

    pub fn reads_surrogates(&self) -> bool {
        self.surrogates
    }

    pub fn terminator(&self) -> u8 {
        self.terminator
    }

    /// The number of symbols, with the end of the text.
    pub fn len(&self) -> usize {
        self.sides.len()
    }

    /// The symbol that stands for the end of the text.
    pub fn end(&self) -> Symbol {
        self.examples.len() as Symbol
    }

    #[inline]
    pub fn line_break(&self) -> Symbol {
        self.by_byte[usize::from(self.terminator)]
    }

    /// One member of every symbol but the end.
    pub fn examples(&self) -> &[Unit] {
        &self.examples
    }

    #[inline]
    pub fn sides(&self, symbol: Symbol) -> Sides {
        self.sides[symbol as usize]
    }

    pub fn contexts(&self) -> impl ExactSizeIterator<Item = LookContext> + use<> {
        (0..self.neighbors.len() as u32).map(LookContext)
    }

    /// Something that has this context.
    #[inline]
    pub fn neighbor(&self, context: LookContext) -> Neighbor {
        self.neighbors[context.index()]
    }

    pub fn context(&self, neighbor: Neighbor) -> LookContext {
        self.find_context(neighbor)
            .unwrap_or(self.merged_kinds[neighbor.kind as usize].into())
    }

    /// The stand-in for all contexts that no assertion tells apart from this one.
    pub fn merged(&self, context: LookContext) -> LookContext {
        self.merged_kinds
            .get(context.index())
            .map_or(context, |&kind| kind.into())
    }

    pub fn symbol_of(&self, unit: Unit) -> Symbol {
        self.run_symbols[self.run_holding(unit)]
    }

    fn run_holding(&self, unit: Unit) -> usize {
        self.run_starts.partition_point(|&start| start <= unit) - 1
    }

    /// The symbol of all units from `first` to `last`, if they lie in one run.
    pub fn symbol_of_all(&self, first: Unit, last: Unit) -> Option<Symbol> {
        let run = self.run_holding(first);
        (run == self.run_holding(last)).then(|| self.run_symbols[run])
    }

    /// Every unit, as inclusive ranges with their symbols.
    pub fn runs(&self) -> impl Iterator<Item = (Unit, Unit, Symbol)> {
        let ends = self.run_starts[1..].iter().chain(&[UNIT_LIMIT]);
        let runs = self.run_starts.iter().zip(ends).zip(&self.run_symbols);
        runs.map(|((&first, &end), &symbol)| (first, end - 1, symbol))
    }

    /// The symbol that starts with this byte, if that does not depend on what follows.
    #[inline]
    pub fn symbol_of_byte(&self, byte: u8) -> Option<Symbol> {
        Some(self.by_byte[usize::from(byte)]).filter(|&symbol| symbol != UNDECIDED)
    }

    /// The symbol that starts at `at`, and its length in bytes. At the end, that is none.
    #[inline(always)]
    pub fn symbol_after(&self, text: &[u8], at: usize) -> (Symbol, usize) {
        let Some(&byte) = text.get(at) else {
            return (self.end(), 0);
        };
        if let Some(symbol) = self.symbol_of_byte(byte) {
            return (symbol, 1);
        }
        // Most scripts beyond ASCII take two bytes.
        if let (0xC2..0xE0, Some(&next @ 0x80..0xC0), Some(direct)) =
            (byte, text.get(at + 1), self.direct.get())
        {
            return (
                direct[usize::from(byte & 31) << 6 | usize::from(next & 63)],
                2,
            );
        }
        self.decode_after(text, at)
    }

    /// The symbol that ends at `at`, and its length in bytes. At the start, that is none.
    #[inline]
    pub fn symbol_before(&self, text: &[u8], at: usize) -> (Symbol, usize) {
        let Some(last) = at.checked_sub(1) else {
            return (self.end(), 0);
        };
        let alone = self
            .symbol_of_byte(text[last])
            .filter(|_| !(self.crlf && text[last] == b'\n'));
        alone.map_or_else(|| self.decode_before(text, at), |symbol| (symbol, 1))
    }

    fn decode_after(&self, text: &[u8], at: usize) -> (Symbol, usize) {
        if let [lead @ 0xE0..0xF0, next @ 0x80..0xC0, 0x80..0xC0, ..] = text[at..]
            && self.encoding == SymbolEncoding::Utf8
            && let page = usize::from(lead & 15) << 6 | usize::from(next & 63)
            && let symbol = self.by_page.get_or_init(|| self.pages())[page]
            && symbol != UNDECIDED
        {
            return (symbol, 3);
        }
        if self.crlf && text[at..].starts_with(b"\r\n") {
            return (self.line_break(), 2);
        }
        match utf8::first_unit(&text[at..], self.surrogates) {
            Some((unit, len)) if self.encoding == SymbolEncoding::Utf8 => {
                (self.symbol_of_char(unit), len)
            }
            _ => (self.symbol_of_lone_byte(text, at), 1),
        }
    }

    #[cold]
    fn pages(&self) -> Vec<Symbol> {
        let symbol = |first: Unit| {
            let is_valid = char::from_u32(first).is_some_and(|it| it.len_utf8() == 3);
            is_valid.then(|| self.symbol_of_all(first, first + 63))?
        };
        Vec::from_iter(
            (0..1 << 16)
                .step_by(64)
                .map(|first| symbol(first).unwrap_or(UNDECIDED)),
        )
    }

    fn decode_before(&self, text: &[u8], at: usize) -> (Symbol, usize) {
        if self.crlf && text[at - 1] == b'\n' {
            return (
                self.line_break(),
                1 + usize::from(text[..at].ends_with(b"\r\n")),
            );
        }
        match utf8::last_unit(&text[..at], self.surrogates) {
            Some((unit, len)) if self.encoding == SymbolEncoding::Utf8 => {
                (self.symbol_of_char(unit), len)
            }
            _ => (self.symbol_of_lone_byte(text, at - 1), 1),
        }
    }

    fn symbol_of_char(&self, unit: Unit) -> Symbol {
        let direct = self.direct.get_or_init(|| {
            let symbols = self
                .runs()
                .flat_map(|(first, last, symbol)| (first..=last).map(move |_| symbol));
            symbols.take(DIRECT_LIMIT as usize).collect()
        });
        let symbol = direct.get(unit as usize).copied();
        symbol.unwrap_or_else(|| self.symbol_of(unit))
    }

    fn symbol_of_lone_byte(&self, text: &[u8], at: usize) -> Symbol {
        let byte = text[at];
        if byte.is_ascii() || self.encoding != SymbolEncoding::BytesInContext {
            return self.symbol_of(raw_byte(byte));
        }
        let place = utf8::char_around(text, at).map_or(0, |(start, character)| {
            let word = usize::from(CharKind::of_char(character, self.terminator).is_word(true));
            match at - start {
                0 => 1 + word,
                offset if offset + 1 == character.len_utf8() => 3 + word,
                _ => 0,
            }
        });
        self.in_context[place * 128 + usize::from(byte - 0x80)]
    }

    /// The first position from `at` on that is not inside a symbol.
    #[inline]
    pub fn boundary_from(&self, text: &[u8], at: usize) -> usize {
        match text.get(at) {
            Some(b'\n') if self.crlf && text[..at].ends_with(b"\r") => at + 1,
            Some(&byte) if self.encoding == SymbolEncoding::Utf8 && utf8::is_continuation(byte) => {
                utf8::unit_around(text, at, self.surrogates).map_or(at, |unit| unit.end)
            }
            _ => at,
        }
    }
}

fn word_class() -> Class {
    static WORD: OnceLock<Class> = OnceLock::new();
    WORD.get_or_init(|| Class::named(r"\w")).clone()
}

/// Splits the units into the fewest symbols such that each class is a union of symbols. Returns
/// the runs' starts, the runs' symbols and a member of each symbol.
fn partition<'a>(
    classes: impl Iterator<Item = &'a Class> + Clone,
) -> (Vec<Unit>, Vec<Symbol>, Vec<Unit>) {
    let mut starts = Vec::with_capacity(
        1 + classes
            .clone()
            .map(|class| 2 * class.ranges().len())
            .sum::<usize>(),
    );
    starts.push(0);
    for &(first, last) in classes.clone().flat_map(Class::ranges) {
        starts.extend([first, last + 1]);
    }
    starts.sort();
    starts.dedup();
    starts.pop_if(|&mut last| last == UNIT_LIMIT);

    // Each class moves its runs out of their groups into new ones.
    let mut groups = vec![0; starts.len()];
    let mut moves = Vec::with_capacity(starts.len());
    moves.push((usize::MAX, 0));
    for (round, class) in classes.enumerate() {
        let mut from = 0;
        for &(first, last) in class.ranges() {
            // The ranges of a large class lie only a few runs apart.
            let near = starts[from..]
                .iter()
                .take(4)
                .position(|&start| start == first);
            from += near.unwrap_or_else(|| starts[from..].partition_point(|&start| start < first));
            for run in (from..starts.len()).take_while(|&run| starts[run] <= last) {
                if moves[groups[run]].0 != round {
                    moves[groups[run]] = (round, moves.len());
                    moves.push((usize::MAX, 0));
                }
                groups[run] = moves[groups[run]].1;
            }
        }
    }

    let mut symbol_of_group = vec![UNDECIDED; moves.len()];
    let [mut run_starts, mut run_symbols] = [(); 2].map(|()| Vec::with_capacity(starts.len()));
    let mut examples = Vec::with_capacity(moves.len().min(starts.len()));
    for (start, group) in starts.into_iter().zip(groups) {
        if symbol_of_group[group] == UNDECIDED {
            symbol_of_group[group] = examples.len() as Symbol;
            examples.push(start);
        }
        if run_symbols.last() != Some(&symbol_of_group[group]) {
            run_starts.push(start);
            run_symbols.push(symbol_of_group[group]);
        }
    }
    (run_starts, run_symbols, examples)
}
