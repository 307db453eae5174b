//! Takes large alternations apart into their branches, so that how a set is spelled does not change its speed.
//!
//! `a|b`, `(?:a)` beside `(?:b)` and a list of the two are then planned alike. The branches become a pattern set of
//! their own, in order of preference, in which each knows the pattern that owns it. That set gets the options (case,
//! whole words, whole lines) under which most branches are plain keywords, so that they can be hashed.

use super::explosion::MOST_CASES;
use crate::automata::nfa::PatternId;
use crate::engine::patterns::{Derived, PatternList, PatternSet};
use crate::syntax::fold::{cases, fold_char};
use crate::syntax::{CharKind, Class, Hir, Look, Options, Overrides, Parsed, Syntax, spell};

/// How many branches an HIR has. Assertions around an alternation belong to each of its branches.
pub fn count(hir: &Hir) -> usize {
    alternation_in(hir).map_or(1, |(_, branches)| branches.iter().map(count).sum())
}

/// The alternation that is all of an HIR but for assertions, and its place among the items.
fn alternation_in(hir: &Hir) -> Option<(usize, &[Hir])> {
    let is_read = |(_, item): &(usize, &Hir)| !matches!(item, Hir::Look(_) | Hir::CharLook(_));
    let mut read = hir.items().iter().enumerate().filter(is_read);
    match (read.next()?, read.next()) {
        ((place, Hir::Alternate(branches)), None) => Some((place, branches)),
        _ => None,
    }
}

fn split(hir: Hir, all: &mut Vec<Hir>) {
    let Some((place, _)) = alternation_in(&hir) else {
        return all.push(hir);
    };
    let mut before = if let Hir::Concat(items) = hir {
        items
    } else {
        vec![hir]
    };
    let after = before.split_off(place + 1);
    let Some(Hir::Alternate(branches)) = before.pop() else {
        return;
    };
    for branch in branches {
        match before.len() + after.len() {
            0 => split(branch, all),
            _ => split(
                Hir::concat(
                    before
                        .iter()
                        .cloned()
                        .chain([branch])
                        .chain(after.iter().cloned()),
                ),
                all,
            ),
        }
    }
}

/// The options under which a keyword means what a branch does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct KeywordStyle {
    ignore_case: bool,
    unicode: bool,
    whole_word: bool,
    whole_line: bool,
}

impl KeywordStyle {
    /// The plainest first.
    fn all() -> impl Iterator<Item = KeywordStyle> + Clone {
        (0..12).map(|bits| KeywordStyle {
            ignore_case: bits & 2 != 0,
            unicode: bits & 1 != 0,
            whole_word: bits / 4 == 1,
            whole_line: bits / 4 == 2,
        })
    }
}

/// A branch that is a string, with a bit for each style that fits it.
struct WordBranch {
    bytes: Vec<u8>,
    styles: u16,
}

/// Whether an HIR is a string, under some options.
pub fn is_word(parsed: &Parsed, options: &Options) -> bool {
    word(&parsed.hir, parsed.reading.crlf, options).is_some()
}

fn word(hir: &Hir, crlf: bool, options: &Options) -> Option<WordBranch> {
    let (bounds, letters) = match hir.items() {
        [Hir::Look(start), letters @ .., Hir::Look(end)] => {
            (Some([*start, end.mirrored()]), letters)
        }
        letters => (None, letters),
    };
    // Whether the letters so far fit exact case, any case of ASCII, and any case of Unicode.
    let (mut bytes, mut fits) = (Vec::with_capacity(letters.len()), [true; 3]);
    for letter in letters {
        let Hir::Class(class) = letter else {
            return None;
        };
        let (unit, len) = (class.ranges().first()?.0, class.len());
        let is_ascii_pair =
            len == 2 && (0x41..=0x5A).contains(&unit) && class.contains(unit + 0x20);
        let is_ascii_letter = u8::try_from(unit).is_ok_and(|byte| byte.is_ascii_alphabetic());
        fits[0] &= len == 1;
        fits[1] &= is_ascii_pair || len == 1 && !is_ascii_letter;
        fits[2] = fits[2] && has_all_cases(class, unit, options.folds_as_grep);
        if fits == [false; 3]
            || [b'\r', b'\n', options.terminator()]
                .map(u32::from)
                .contains(&unit)
        {
            return None;
        }
        spell(unit, &mut bytes);
    }
    let text = str::from_utf8(&bytes).ok();
    let ends = text.map_or([None; 2], |text| {
        [text.chars().next(), text.chars().next_back()]
    });
    let has_bounds = |style: KeywordStyle| match bounds {
        None => !style.whole_word && !style.whole_line,
        Some(looks) if style.whole_line => {
            looks == [Look::line_start(); 2] && crlf == options.reads_crlf()
        }
        // Before a word character, `\b` is what `-w` asks.
        Some(looks) => {
            style.whole_word
                && looks.into_iter().zip(ends).all(|(look, end)| {
                    let (wanted, inner) = (
                        Look::not_after_word(style.unicode),
                        end.map(|it| CharKind::of_char(it, options.terminator())),
                    );
                    let agrees = |inner| {
                        CharKind::ALL
                            .into_iter()
                            .all(|outer| look.holds(outer, inner) == wanted.holds(outer, inner))
                    };
                    // Some other cases of ASCII letters lie beyond it.
                    inner.is_some_and(|inner| {
                        agrees(inner)
                            && (!(style.ignore_case && style.unicode && inner.is_word(true))
                                || agrees(CharKind::AsciiWord) && agrees(CharKind::UnicodeWord))
                    })
                })
        }
    };
    let suits = |style: KeywordStyle| {
        fits[usize::from(style.ignore_case) << u8::from(style.unicode)] && has_bounds(style)
    };
    let styles = KeywordStyle::all().zip(0..).fold(0, |bits, (style, bit)| {
        bits | u16::from(suits(style)) << bit
    });
    (styles != 0 && !bytes.is_empty()).then_some(WordBranch { bytes, styles })
}

/// Whether a class is all the cases of one character.
fn has_all_cases(class: &Class, first: u32, as_grep: bool) -> bool {
    let Some(character) = char::from_u32(first).filter(|_| class.len() <= MOST_CASES) else {
        return false;
    };
    let fold = |character| fold_char(character, as_grep);
    let is_case = |unit| char::from_u32(unit).map(fold) == Some(fold(character));
    class.len() == cases(character, as_grep) && class.units().all(is_case)
}

/// The set of the branches of `whole`, which are some of `patterns` in ascending order.
pub fn derive(patterns: &PatternSet, whole: Vec<(PatternId, Parsed)>) -> PatternSet {
    let (mut branches, mut hirs, mut votes) = (Vec::new(), Vec::new(), [0_usize; 12]);
    for (owner, Parsed { hir, reading }) in whole {
        split(hir, &mut hirs);
        for hir in hirs.drain(..) {
            let word = word(&hir, reading.crlf, &patterns.options);
            let styles = word.as_ref().map_or(0, |word| word.styles);
            (0..)
                .zip(&mut votes)
                .for_each(|(bit, count)| *count += usize::from(styles >> bit & 1));
            branches.push((owner, Parsed { hir, reading }, word));
        }
    }
    let ranked = KeywordStyle::all()
        .enumerate()
        .min_by_key(|&(bit, _)| std::cmp::Reverse(votes[bit]));
    let (bit, style) = ranked.expect("there are styles");
    let (mut list, mut derived) = (PatternList::default(), Derived::default());
    for (owner, parsed, word) in branches {
        let word = word.filter(|word| word.styles >> bit & 1 != 0);
        list.push(
            None,
            word.as_ref().map_or(b"", |word| &word.bytes),
            Overrides::NONE,
        );
        derived.owners.push(owner);
        derived.hirs.push(word.is_none().then_some(parsed));
    }
    derived.may_be_deep = patterns.may_nest_deeply(Vec::from_iter(
        derived
            .owners
            .chunk_by(|one, other| one == other)
            .map(|run| run[0]),
    ));
    let KeywordStyle {
        ignore_case,
        unicode,
        whole_word,
        whole_line,
    } = style;
    let longest = patterns.options.prefers_longest();
    let options = Options {
        syntax: Syntax::Regex,
        surrogates: patterns.options.reads_surrogates(),
        longest,
        ignore_case,
        unicode,
        whole_word,
        whole_line,
        ..patterns.options.clone()
    };
    patterns.derive(list, options, derived)
}
