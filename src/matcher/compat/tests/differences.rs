//! Where `fyke::regex` is documented to differ from the regex crate.

use crate::regex::{Error, Regex, RegexBuilder, RegexSetBuilder};

#[test]
fn another_line_terminator_is_refused() {
    let message = r"the line terminator '\x00' is not supported: it must be '\n'";
    let regex = RegexBuilder::new("a").line_terminator(0).build();
    let set = RegexSetBuilder::new(["a"]).line_terminator(0).build();
    assert_eq!(regex.unwrap_err(), Error::Syntax(message.into()));
    assert_eq!(set.unwrap_err().to_string(), message);
}

#[test]
fn nesting_has_a_limit_that_cannot_be_raised() {
    let nested = |depth| {
        let pattern = "(".repeat(depth) + "a" + &")".repeat(depth);
        let mut builder = RegexBuilder::new(&pattern);
        builder.nest_limit(u32::MAX).case_insensitive(true).build()
    };
    assert_eq!(nested(999).unwrap().captures("A").unwrap().len(), 1_000);
    assert!(matches!(nested(1_000), Err(Error::Syntax(_))));
}

#[test]
fn a_group_that_is_repeated_zero_times_counts() {
    let regex = Regex::new("(a)(b){0}").unwrap();
    let captures = regex.captures("ab").unwrap();
    assert_eq!((regex.captures_len(), captures.len()), (3, 3));
    assert_eq!(captures.get(2), None);
}
