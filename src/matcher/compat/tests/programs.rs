// Names every type, trait impl and signature that a caller of the regex crate may rely on. The module that
// includes this file says which of the two `api` is.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::iter::FusedIterator;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use api::{
    CaptureLocations, CaptureMatches, CaptureNames, Captures, Error, Match, Matches, NoExpand,
    Regex, RegexBuilder, RegexSet, RegexSetBuilder, Replacer, ReplacerRef, SetMatches,
    SetMatchesIntoIter, SetMatchesIter, Split, SplitN, SubCaptureMatches, bytes, escape, regex,
};

/// Fails to compile unless each type has these traits, and those that all types have.
macro_rules! assert_traits {
    ($($type:ty),+: $($bounds:tt)+) => {
        const _: () = {
            const fn has<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + $($bounds)+>() {}
            $(has::<$type>();)+
        };
    };
}

assert_traits!(Regex, bytes::Regex: Clone + Display + TryFrom<String, Error = Error> + 'static);
assert_traits!(RegexSet, bytes::RegexSet: Clone + Default + 'static);
assert_traits!(RegexBuilder, RegexSetBuilder, SetMatches, CaptureLocations: Clone + 'static);
assert_traits!(Error: Clone + PartialEq + std::error::Error + 'static);
assert_traits!(Match<'_>, bytes::Match<'_>: Copy + Eq + Into<Range<usize>>);
assert_traits!(Captures<'_>, bytes::Captures<'_>: Sized);
assert_traits!(Matches<'_, '_>, CaptureMatches<'_, '_>, Split<'_, '_>, SplitN<'_, '_>: FusedIterator);
assert_traits!(CaptureNames<'_>, SubCaptureMatches<'_, '_>: Clone + ExactSizeIterator + FusedIterator);
assert_traits!(SetMatchesIter<'_>: Clone + DoubleEndedIterator<Item = usize> + FusedIterator);
assert_traits!(SetMatchesIntoIter: DoubleEndedIterator<Item = usize> + FusedIterator);
assert_traits!(&str, String, &String, Cow<'_, str>, &Cow<'_, str>, NoExpand<'_>: Clone + Replacer);
assert_traits!(&[u8], [u8; 2], &[u8; 2], Vec<u8>, &Vec<u8>, Cow<'_, [u8]>, &Cow<'_, [u8]>: bytes::Replacer);

#[test]
fn a_regex_finds_matches_and_groups() -> Result<(), Error> {
    let regex: Regex = r"(?<fish>\p{L}+):(\d+)".parse()?;
    let text = "ål:3 pike:12";
    assert_eq!(regex.to_string(), Regex::try_from(regex.as_str())?.as_str());
    assert_eq!(format!("{:?}", Regex::new("a")?), r#"Regex("a")"#);
    let mut matches: Matches<'_, '_> = regex.find_iter(text);
    let first: Match<'_> = matches.next().unwrap();
    assert_eq!((first.as_str(), Range::from(first)), ("ål:3", 0..5));
    assert_eq!(matches.next().map(<&str>::from), Some("pike:12"));
    assert_eq!(regex.shortest_match(text), Some(5));

    let all: CaptureMatches<'_, '_> = regex.captures_iter(text);
    let catch = Vec::from_iter(all.map(|captures| captures.extract()));
    assert_eq!(catch, [("ål:3", ["ål", "3"]), ("pike:12", ["pike", "12"])]);
    let (captures, mut line) = (regex.captures(text).unwrap(), String::from("> "));
    captures.expand("$2 × ${fish}", &mut line);
    assert_eq!((&line[..], &captures["fish"]), ("> 3 × ål", "ål"));

    let mut locations: CaptureLocations = regex.capture_locations();
    regex.captures_read_at(&mut locations, text, 5);
    assert_eq!((locations.len(), locations.get(2)), (3, Some((11, 13))));
    let (_, [either]) = Regex::new("(a)|(b)")?.captures("b").unwrap().extract();
    assert_eq!(either, "b");
    Ok(())
}

#[test]
fn each_kind_of_replacer_replaces() {
    struct Count(usize);
    impl Replacer for Count {
        fn replace_append(&mut self, _: &Captures<'_>, out: &mut String) {
            self.0 += 1;
            out.push_str(&self.0.to_string());
        }
    }
    struct Dash;
    impl Replacer for Dash {
        fn replace_append(&mut self, _: &Captures<'_>, _: &mut String) {
            panic!("the groups are not needed");
        }

        fn no_expansion(&mut self) -> Option<Cow<'_, str>> {
            Some(Cow::Owned("-".into()))
        }
    }
    let (word, mut count): (&'static Regex, _) = (regex!(r"\w+"), Count(0));
    let lent: ReplacerRef<'_, Count> = count.by_ref();
    assert_eq!(word.replace_all("a b", lent), "1 2");
    assert_eq!(word.replace("a b", count), "3 b");
    assert_eq!(word.replacen("a b c", 2, Dash.by_ref()), "- - c");
    assert_eq!(word.replace("a", NoExpand("$0")), "$0");
    assert_eq!(word.replace("é", |it: &Captures| it[0].to_uppercase()), "É");
    assert!(matches!(word.replace_all("?", "x"), Cow::Borrowed("?")));

    let word: &'static bytes::Regex = bytes::regex!(r"\w+");
    assert_eq!(&*word.replace(b"\xFFa", b"$0$0"), b"\xFFaa");
    assert_eq!(&*word.replace(b"a", bytes::NoExpand(b"$0")), b"$0");
    assert_eq!(word.find(b"\xFFa").unwrap().as_bytes(), b"a");
}

#[test]
fn a_set_lists_its_matches() -> Result<(), Error> {
    let patterns = [escape("a.b"), "x".into(), "B$".into()];
    let set = RegexSetBuilder::new(&patterns)
        .case_insensitive(true)
        .build()?;
    let matches: SetMatches = set.matches("A.b");
    assert!(matches.matched_any() && !matches.matched_all() && !matches.matched(1));
    assert!((&matches).into_iter().eq([0, 2]) && matches.into_iter().rev().eq([2, 0]));
    assert_eq!(set.patterns(), patterns);
    assert_eq!(format!("{:?}", RegexSet::new(["a"])?), r#"RegexSet(["a"])"#);
    assert!(RegexSet::empty().is_empty() && !RegexSet::default().is_match(""));
    Ok(())
}

#[test]
fn limits_and_bad_patterns_give_errors() {
    let built = |pattern, set: fn(&mut RegexBuilder) -> &mut RegexBuilder| {
        set(&mut RegexBuilder::new(pattern)).build()
    };
    let too_big = built("a{9000}", |it| it.size_limit(10_000));
    assert_eq!(too_big.unwrap_err(), Error::CompiledTooBig(10_000));
    let huge = Regex::new("((a{999}){999}){999}");
    assert!(matches!(huge, Err(Error::CompiledTooBig(_))));
    assert!(built("(a)", |it| it.nest_limit(1).multi_line(true)).is_ok());
    let nested = built("((a))", |it| it.nest_limit(1));
    assert!(matches!(nested, Err(Error::Syntax(_))));
    let cramped = built("[ab]*a[ab]{9}", |it| {
        it.dfa_size_limit(0).line_terminator(b'\n')
    });
    assert!(cramped.unwrap().is_match("babbbbbbbbb"));
    for pattern in ["(", r"(a)\1", "(?=a)", r"(?-u:\xFF)", "(?-u:.)"] {
        assert!(
            matches!(Regex::new(pattern), Err(Error::Syntax(_))),
            "{pattern}"
        );
    }
    assert!(bytes::Regex::new(r"(?-u:\xFF.)").is_ok());
}

#[test]
fn misuse_panics() {
    let optional = regex!("(a)?b");
    let panics = |call: &(dyn Fn() + RefUnwindSafe)| std::panic::catch_unwind(call).is_err();
    assert!(panics(
        &|| _ = optional.captures("ab").unwrap().extract::<1>()
    ));
    assert!(panics(
        &|| _ = regex!("(a)").captures("a").unwrap().extract::<2>()
    ));
    assert!(panics(&|| _ = optional.captures("b").unwrap()[1].len()));
    assert!(panics(&|| _ = optional.captures("b").unwrap()["name"].len()));
    assert!(optional.is_match("b"));
}
