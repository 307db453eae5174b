//! The patterns whose starts bit streams mark or a Bloom filter rules out, on texts of many lines, against PCRE2.

use fastrand::Rng;

use super::generate::seed;
use super::{about, compile};
use crate::Matcher;
use crate::engine::tuning::Tuning;
use crate::kernel::cpu::Simd;
use crate::syntax::{Options, Syntax};

/// In each, `C` stands for a class, `W` for a word and `Q` for a quantifier.
#[rustfmt::skip]
const SHAPES: [&str; 44] = [
    "^((?!W).)*$", "^(?!.*W)", "^(?=.*W)(?=.*W)", "W(?:(?!W).)*W", "^(?:C(?<!W))Q$", "(?<=WC*)W(?!C*W)",
    "(?<!(?=WC)..)C", "W(?=C*(?<!W)$)", "(?:(?!C)(?<=W)C(?=W|C))Q$", "^(?!(?>CQ)W)C", "(?>C(?=W)|CC)QW", "(?=(C))\\1\\1",
    r"(C)\1", r"(C)\1Q$", r"^(C)\1QW", r"(C)(C)\2\1", r"(C)(?!\1)(C)\2\1", r"(CC)C\1Q\b", r"^(?!.*(C)\1)", r"(C{3})\1{2}",
    r"(C)(?:W|\1)\1", r"(?:(C)\1)Q$", r"(C)(?<=\1.)", r"(?|(a)|(b.))\1", r"((C)C)\2\1", r"(?:(C)|W)C\1", r"(C)\1Q+\1",
    r"\b(\w+) \1\b", r"(CQ)\1", r"(C+)\1{2,}", r"(C+?)\1Q$", r"^(C).*\1$", r"(CC).*?\1", r"(C)CQ\1W", r"(?!(C+)\1)CC$",
    r"(.{4,})\1", r"(.{9,}?)\1", r"\b(C{4,})CQ\1", r"(C{5}).*\1+", r"(?:\G(?!^)|W)\s*\K\S", r"\GC", r"(?:\G|W)(?!W)C",
    r"(C(?=W))(?1)\1", r"(C)?(?(1)\1|W)(?!W)",
];

fn pattern(random: &mut Rng, shape: &str, is_ascii: bool) -> String {
    let mut pick =
        |choices: &[&'static str]| choices[random.usize(..choices.len() - usize::from(is_ascii))];
    let fill = |symbol: char| match symbol {
        'C' => pick(&[".", ".", r"\w", "[ab]", "[^a]", r"\S", "a", "[aéя]"]).into(),
        'W' => pick(&["a", "ab", "ba", "aa", "b a", "k", "é"]).into(),
        'Q' => pick(&["*", "+", "?", "{2}", "{2,}", "{1,3}", "*?", "{0,70}"]).into(),
        other => String::from(other),
    };
    shape.chars().map(fill).collect()
}

fn line(random: &mut Rng, letters: &[&str]) -> String {
    let len = [4, 12, 12, 90][random.usize(..4)];
    let mut line =
        Vec::from_iter((0..random.usize(..len)).map(|_| letters[random.usize(..letters.len())]));
    if random.bool() {
        line.extend_from_within(random.usize(..=line.len())..);
    }
    line.concat()
}

/// Marks in blocks of every size, on every instruction set, and with loops that must give way to backtracking.
fn tuning(case: usize) -> Tuning {
    let (mut tuning, levels) = (Tuning::for_input(None), Vec::from_iter(Simd::available()));
    tuning.simd = levels[case % levels.len()];
    tuning.backtracking.shortest_marked_text = 0;
    tuning.rules.batch_len = [1, 40, 300, 8 << 10][case / 3 % 4];
    tuning.most_passes = [20, 2_000, 2_000][case / 12 % 3];
    tuning
}

#[test]
fn lines_and_spans_agree_with_pcre2() {
    let mut selected = 0;
    for case in 0..crate::tests::cases(1_800) {
        let mut random = Rng::with_seed(seed() << 32 | case as u64);
        let (unicode, ignore_case) = (random.u8(..5) > 0, random.u8(..4) == 0);
        let pattern = pattern(&mut random, SHAPES[case / 7 % SHAPES.len()], !unicode);
        let mut builder = pcre2::bytes::RegexBuilder::new();
        let builder = builder.utf(unicode).ucp(unicode).caseless(ignore_case);
        let Ok(oracle) = builder.build(&format!("(*NO_START_OPT)(*NO_AUTO_POSSESS){pattern}"))
        else {
            continue;
        };
        let options = Options {
            syntax: Syntax::Pcre,
            unicode,
            ignore_case,
            ..Options::default()
        };
        // A second pattern keeps the automata in front of the bit streams.
        let patterns = &[&pattern, "z(?!zz)"][..1 + usize::from(case % 5 == 0)];
        let matcher = compile(patterns, &options, &tuning(case)).unwrap();
        let letters = ["a", "a", "b", " ", "A", "k", "é", "É", "я", "ѩ", "語"];
        for round in 0..3 {
            let (mut text, mut ends, mut spans) = (String::new(), Vec::new(), Vec::new());
            let (letters, line_end) = (
                &letters[..[4, 6, 11][random.usize(..3)]],
                ["\n", "\r\n"][random.usize(..2)],
            );
            for _ in 0..12 {
                let line = line(&mut random, letters);
                let first = oracle.find(line.as_bytes()).unwrap();
                spans.extend(
                    first.map(|it| (text.len(), text.len() + it.start()..text.len() + it.end())),
                );
                text = text + &line + line_end;
                ends.extend(first.map(|_| text.len() - 1));
            }
            selected += ends.len();
            about(
                || format!("{pattern} on {text:?} with {options:?}, case {case}, round {round}"),
                || {
                    let mut found = Vec::new();
                    matcher.searcher().select_lines(text.as_bytes(), &mut found);
                    assert_eq!(found, ends);
                    let line_of = |at: usize| {
                        text.as_bytes()[..at]
                            .iter()
                            .rposition(|&it| it == b'\n')
                            .map_or(0, |it| it + 1)
                    };
                    let mut found = Vec::from_iter(
                        matcher
                            .find_iter(text.as_bytes())
                            .map(|it| (line_of(it.start()), it.range())),
                    );
                    found.dedup_by_key(|(line, _)| *line);
                    assert_eq!(found, spans);
                },
            );
        }
    }
    assert!(selected > 0);
}

#[test]
fn repeated_text_is_looked_for_in_long_lines_within_the_budget() {
    // The differences of the Thue-Morse sequence hold no square, though each stretch of them recurs all the time.
    let parity = |at: u32| at.count_ones() as usize % 2;
    let square_free =
        String::from_iter((0..8_000).map(|at| ['a', 'b', 'я'][1 + parity(at + 1) - parity(at)]));
    let mut random = Rng::with_seed(1);
    let varied = String::from_iter((0..8_000).map(|_| random.lowercase()));
    for line in [square_free, varied] {
        let doubled = line.clone() + &String::from_iter(line.chars().skip(7_970));
        for options in [Options::default(), Options::without_lines()] {
            let matcher: Matcher =
                compile(&[r"(.{20,})\1"], &options, &Tuning::for_input(None)).unwrap();
            assert!(!matcher.try_is_match(line.as_bytes()).unwrap());
            assert!(matcher.try_is_match(doubled.as_bytes()).unwrap());
        }
    }
}
