//! What can replace a match.

use std::borrow::Cow;

use super::super::{Buffer, Haystack, append};
use super::captures::Captures;

/// What [`Regex::replace`](super::Regex::replace) puts in place of a match: a template for
/// [`Captures::expand`], a [`NoExpand`], or a function of the [`Captures`].
pub trait Replacer {
    /// Appends the replacement for one match to `out`.
    fn replace_append(&mut self, captures: &Captures<'_>, out: &mut Buffer);

    /// The replacement, if all matches get the same. That spares finding their groups.
    fn no_expansion(&mut self) -> Option<Cow<'_, Haystack>> {
        None
    }

    /// Lends this replacer to a method that takes one by value.
    fn by_ref(&mut self) -> ReplacerRef<'_, Self> {
        ReplacerRef(self)
    }
}

/// Implements `Replacer` for types that hold a template.
macro_rules! templates {
    ($(impl[$($generics:tt)*] for $type:ty;)+) => {$(
        impl<$($generics)*> Replacer for $type {
            fn replace_append(&mut self, captures: &Captures<'_>, out: &mut Buffer) {
                captures.expand(&self[..], out);
            }

            fn no_expansion(&mut self) -> Option<Cow<'_, Haystack>> {
                let template: &Haystack = &self[..];
                let dollar = memchr::memchr(b'$', template.as_ref());
                dollar.is_none().then_some(Cow::Borrowed(template))
            }
        }
    )+};
}
pub(in super::super) use templates;

impl<F: FnMut(&Captures<'_>) -> T, T: AsRef<Haystack>> Replacer for F {
    fn replace_append(&mut self, captures: &Captures<'_>, out: &mut Buffer) {
        append(out, self(captures).as_ref());
    }
}

/// A borrowed replacer, made by [`Replacer::by_ref`].
#[derive(Debug)]
pub struct ReplacerRef<'a, R: ?Sized>(&'a mut R);

impl<R: Replacer + ?Sized> Replacer for ReplacerRef<'_, R> {
    fn replace_append(&mut self, captures: &Captures<'_>, out: &mut Buffer) {
        self.0.replace_append(captures, out);
    }

    fn no_expansion(&mut self) -> Option<Cow<'_, Haystack>> {
        self.0.no_expansion()
    }
}

/// A replacement that is taken as it is, even if it holds a `$`.
#[derive(Clone, Debug)]
pub struct NoExpand<'s>(pub &'s Haystack);

impl Replacer for NoExpand<'_> {
    fn replace_append(&mut self, _: &Captures<'_>, out: &mut Buffer) {
        append(out, self.0);
    }

    fn no_expansion(&mut self) -> Option<Cow<'_, Haystack>> {
        Some(Cow::Borrowed(self.0))
    }
}
