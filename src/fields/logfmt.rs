//! Reads the pairs of logfmt, as in `a=1 b="x y"`.
//!
//! Words and quoted text between the pairs are passed over, since many logs have a time or a message in front.

use super::paths::Paths;
use super::value::{MOST_VALUES, Spelling, Value};
use crate::kernel::quotes::find_quote_or_backslash;

/// Appends the values in `line` that `paths` name, and says whether it has any pair. `None` if the quote of a
/// value is not closed, or there are too many values.
pub(super) fn read_pairs(line: &[u8], paths: &Paths, values: &mut Vec<Value>) -> Option<bool> {
    let end_of_run = |from: usize, is_part: fn(u8) -> bool| {
        from + line[from..].iter().take_while(|&&it| is_part(it)).count()
    };
    let (mut at, mut has_pair, mut has_open_quote) = (0, false, false);
    while at < line.len() {
        let key = at..end_of_run(at, |byte| byte > b' ' && byte != b'=' && byte != b'"');
        at = key.end + 1;
        match line.get(key.end) {
            Some(b'=') if !key.is_empty() => {}
            // Once a quote has no partner, to seek one for each later quote would take quadratic time.
            Some(b'"') if key.is_empty() && !has_open_quote => {
                match quoted_end(line, at) {
                    Some((end, _)) => at = end + 1,
                    None => has_open_quote = true,
                }
                continue;
            }
            _ => continue,
        }
        let (span, spelling) = match line.get(at) {
            Some(b'"') => {
                quoted_end(line, at + 1).map(|(end, spelling)| (at + 1..end, spelling))?
            }
            _ => (at..end_of_run(at, |byte| byte > b' '), Spelling::BareLogfmt),
        };
        (at, has_pair) = (span.end + 1, true);
        let paths = (paths.step(&paths.root(), &line[key])).map_or(0, |it| it.ending);
        values.extend((paths != 0).then_some(Value {
            paths,
            span,
            spelling,
        }));
        (values.len() <= MOST_VALUES).then_some(())?;
    }
    Some(has_pair)
}

/// The offset of the quote that ends the text from `at` on.
fn quoted_end(line: &[u8], mut at: usize) -> Option<(usize, Spelling)> {
    let mut spelling = Spelling::Quoted;
    loop {
        match find_quote_or_backslash(line, at)? {
            (quote, b'"') => return Some((quote, spelling)),
            (backslash, _) => (at, spelling) = (backslash + 2, Spelling::Escaped),
        }
    }
}
