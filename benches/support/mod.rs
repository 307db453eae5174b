//! Seeded text and patterns that the benchmarks share.

use std::time::Duration;

use criterion::Criterion;
use fastrand::Rng;

pub fn criterion() -> Criterion {
    Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args()
}

fn word(random: &mut Rng, len: usize) -> String {
    // Each letter about as often as in English.
    const LETTERS: &[u8] = b"eeeeeeettttttaaaaaoooooiiiinnnnsssshhhrrrrddllluuccmmwwffggyppbvkxjqz";
    (0..len)
        .map(|_| char::from(LETTERS[random.usize(..LETTERS.len())]))
        .collect()
}

/// Made-up words of 8 to 12 letters. A longer list starts with a shorter one.
pub fn keywords(count: usize) -> Vec<String> {
    let mut random = Rng::with_seed(1);
    (0..count)
        .map(|index| word(&mut random, 8 + index % 5))
        .collect()
}

/// Four megabytes of made-up words and numbers in lines; one line in 200 has a keyword.
pub fn text() -> Vec<u8> {
    let (mut random, mut text, keywords) = (Rng::with_seed(2), String::new(), keywords(8));
    while text.len() < 4 << 20 {
        for _ in 0..12 {
            let len = random.usize(1..9);
            text += &match random.usize(..2_400) {
                0 => keywords[random.usize(..keywords.len())].clone(),
                1..50 => random.u16(..).to_string(),
                _ => word(&mut random, len),
            };
            text.push(' ');
        }
        text.push('\n');
    }
    text.into_bytes()
}

/// One pattern for each kind of prefilter, and one for none.
pub fn regexes() -> Vec<(&'static str, String)> {
    let keywords = keywords(8);
    vec![
        ("literal", keywords[0].clone()),
        ("any-case", format!("(?i){}", keywords[0])),
        ("alternation", keywords.join("|")),
        ("inner-literal", format!(r"\w+ {} \w+", keywords[0])),
        ("classes", "[0-9]{5} [a-z]{8}".into()),
        ("unicode-words", r"\b\w{11,}\b".into()),
    ]
}
