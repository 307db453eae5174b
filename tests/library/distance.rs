//! Distances by the textbook, as a reference for the searches with errors.

/// The last row of the table of edit distances: for each end in `text`, that of `pattern` to the
/// text before it, or with `starts_anywhere` to the nearest stretch that ends there.
pub fn edit_distances<T>(
    pattern: &[T],
    text: &[T],
    starts_anywhere: bool,
    agree: impl Fn(&T, &T) -> bool,
) -> Vec<usize> {
    let mut row = Vec::from_iter((0..=text.len()).map(|end| if starts_anywhere { 0 } else { end }));
    for wanted in pattern {
        let mut next = vec![row[0] + 1];
        for (at, seen) in text.iter().enumerate() {
            let substituted = row[at] + usize::from(!agree(wanted, seen));
            next.push(substituted.min(row[at + 1] + 1).min(next[at] + 1));
        }
        row = next;
    }
    row
}

/// The edits, or else the mismatches, between `pattern` and all of `text`.
pub fn distance<T>(
    pattern: &[T],
    text: &[T],
    has_edits: bool,
    agree: impl Fn(&T, &T) -> bool,
) -> Option<usize> {
    if has_edits {
        return edit_distances(pattern, text, false, agree).pop();
    }
    let mismatches = pattern
        .iter()
        .zip(text)
        .filter(|(wanted, seen)| !agree(wanted, seen));
    (pattern.len() == text.len()).then(|| mismatches.count())
}

/// Random text of `letters`, with a length in `lengths`.
pub fn random_text(
    rng: &mut fastrand::Rng,
    letters: &str,
    lengths: std::ops::Range<usize>,
) -> String {
    let letters = Vec::from_iter(letters.chars());
    (0..rng.usize(lengths))
        .map(|_| letters[rng.usize(..letters.len())])
        .collect()
}
