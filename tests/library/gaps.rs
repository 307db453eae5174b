//! Two words with a long gap between them, in text long enough for a prefilter. Attempts from the first word overlap.

use fastrand::Rng;
use fyke::Regex;

const GAPS: [&str; 6] = [
    r"(?:\s*.+\s*){0,4}",
    r"(?:.*\n){0,8}.*",
    r"(?:.*\n){2,6}?.*?",
    r"(?:\W+\w+){0,30}\W+",
    r"[^!]*",
    r"(?:[^!é]|é.)*?",
];

/// Filler, with the two words in clusters of varying density.
fn prose(rng: &mut Rng) -> String {
    let mut text = String::new();
    while text.len() < 150_000 {
        let odds = [8, 40, 400][rng.usize(..3)];
        for _ in 0..300 {
            text += match rng.usize(..odds) {
                0 | 1 => "Qüeen",
                2 if rng.usize(..6) == 0 => "and",
                _ => ["a", "an", "den", "thé", "sand€", "\n", "Q"][rng.usize(..7)],
            };
            text += if rng.usize(..80) == 0 { "!" } else { " " };
        }
    }
    text
}

#[test]
fn matches_are_those_of_the_regex_crate() {
    let mut rng = Rng::with_seed(1);
    for gap in GAPS {
        for last in [r"(?-u:\b)and ", r"(?m:and $)"] {
            let (pattern, text) = (format!("Qüeen{gap}{last}"), prose(&mut rng));
            let (ours, theirs) = (Regex::new(&pattern), regex::Regex::new(&pattern));
            let found = Vec::from_iter(
                ours.unwrap()
                    .find_iter(text.as_bytes())
                    .map(|it| it.range()),
            );
            let expected = Vec::from_iter(theirs.unwrap().find_iter(&text).map(|it| it.range()));
            assert_eq!(found, expected, "{pattern}");
        }
    }
}
