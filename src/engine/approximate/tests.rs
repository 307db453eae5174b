use fastrand::Rng;

use super::search::BLOCK;
use super::*;
use crate::kernel::cpu::Simd;
use crate::kernel::sequence::myers::MatchStart;
use crate::kernel::sequence::tests::{edit_distances, mutated, random};

const CHARACTERS: [char; 10] = ['a', 'b', 'c', 'd', ' ', 'A', 'é', 'É', '語', '-'];

/// Whether any stretch of `line` that the anchoring allows is near enough to `keyword`.
fn is_selected(keyword: &str, line: &str, options: &ApproximateOptions) -> bool {
    let characters = |text: &str| {
        Vec::from_iter(
            if options.ignore_case {
                text.to_lowercase()
            } else {
                text.into()
            }
            .chars(),
        )
    };
    let (keyword, line) = (characters(keyword), characters(line));
    let is_bound = |outside: usize| match options.anchoring {
        Anchoring::Anywhere => true,
        Anchoring::Word => !line
            .get(outside)
            .is_some_and(|character| character.is_alphabetic()),
        Anchoring::Line => outside >= line.len(),
    };
    (0..line.len())
        .filter(|start| is_bound(start.wrapping_sub(1)))
        .any(|start| {
            let equal = |letter: usize, place: usize| keyword[letter] == line[start + place];
            let edits = edit_distances(
                keyword.len(),
                line.len() - start,
                MatchStart::FirstSymbol,
                equal,
            );
            (0..edits.len())
                .filter(|length| is_bound(start + length))
                .any(|length| match options.tolerance {
                    Tolerance::Edits(limit) => edits[length] <= limit,
                    Tolerance::Mismatches(limit) => {
                        length == keyword.len()
                            && (0..length).filter(|&at| !equal(at, at)).count() <= limit
                    }
                })
        })
}

#[test]
fn lines_are_selected_as_brute_force_says() {
    let (mut rng, mut selected) = (Rng::with_seed(1), 0);
    for round in 0..crate::tests::cases(500) {
        let errors = rng.usize(..4);
        let options = ApproximateOptions {
            tolerance: if rng.bool() {
                Tolerance::Edits(errors)
            } else {
                Tolerance::Mismatches(errors)
            },
            ignore_case: rng.bool(),
            smart_case: false,
            unicode: true,
            anchoring: [Anchoring::Anywhere, Anchoring::Word, Anchoring::Line][round % 3],
            terminator: b'\n',
            crlf: true,
            simd: rng.choice(Vec::from_iter(Simd::available())).unwrap(),
            expected_input: 1 << 30,
        };
        let letters = Vec::from_iter(0..if rng.bool() { 6 } else { 10 });
        let word = |rng: &mut Rng, shortest: usize, longest: usize| {
            let length = rng.usize(shortest..=longest);
            random(rng, &letters, length)
        };
        let spell = |word: &[u8]| {
            String::from_iter(word.iter().map(|&letter| CHARACTERS[usize::from(letter)]))
        };
        let (count, longest) = [(60, 16), (1, 80), (2, 10)][(round % 20).min(2)];
        let words = Vec::from_iter((0..count).map(|_| word(&mut rng, errors + 1, longest)));
        let lines = Vec::from_iter((0..12).map(|line| {
            let near = mutated(
                &mut rng,
                &words[line % count],
                &letters,
                errors + line % 2,
                line % 3 > 0,
            );
            spell(
                &[
                    word(&mut rng, 0, line / 4 * 3),
                    near,
                    word(&mut rng, 0, line / 4 * 3),
                ]
                .concat(),
            )
        }));
        let keywords = Vec::from_iter(words.iter().map(|word| spell(word)));
        let (mut text, mut expected) = (String::new(), Vec::new());
        for line in &lines {
            text += &format!("{line}{}", if rng.bool() { "\n" } else { "\r\n" });
            if keywords
                .iter()
                .any(|keyword| is_selected(keyword, line, &options))
            {
                expected.push(text.len() - 1);
            }
        }
        let copies = if round % 50 == 0 {
            2 * BLOCK / text.len()
        } else {
            1
        };
        let expected =
            Vec::from_iter((0..copies).flat_map(|copy| {
                Vec::from_iter(expected.iter().map(|end| end + copy * text.len()))
            }));
        let (compiled, mut ends) = (
            ApproximateKeywords::new(keywords.iter().map(String::as_bytes), options).unwrap(),
            Vec::new(),
        );
        compiled.select_lines(
            &mut ApproximateScratch::default(),
            text.repeat(copies).as_bytes(),
            &mut ends,
        );
        assert_eq!(ends, expected, "{keywords:?} in {text:?} with {options:?}");
        selected += ends.len();
    }
    assert!(selected > crate::tests::cases(2000), "{selected}");
}
