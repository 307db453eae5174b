//! What can stand in for the matches of a [`Regex`](crate::Regex) or a [`Masker`](crate::Masker).

use super::captures::Captures;

/// A replacement: a template as [`Captures::expand`] takes it, text in [`NoExpand`], or a function of the
/// captures.
pub trait Replacer {
    /// Appends what replaces a match.
    fn replace_append(&mut self, captures: &Captures<'_>, out: &mut Vec<u8>);

    /// The replacement, if it is the same for all matches. Their groups are then not looked for.
    fn no_expansion(&self) -> Option<&[u8]> {
        None
    }
}

macro_rules! templates {
    ($(impl[$($generics:tt)*] for $type:ty;)+) => {$(
        impl<$($generics)*> Replacer for $type {
            fn replace_append(&mut self, captures: &Captures<'_>, out: &mut Vec<u8>) {
                captures.expand(&self[..], out);
            }

            fn no_expansion(&self) -> Option<&[u8]> {
                Some(&self[..]).filter(|template| !template.contains(&b'$'))
            }
        }
    )+};
}

templates! {
    impl[] for &[u8];
    impl[] for Vec<u8>;
    impl[] for &Vec<u8>;
    impl[const N: usize] for &[u8; N];
}

impl<F: FnMut(&Captures<'_>) -> T, T: AsRef<[u8]>> Replacer for F {
    fn replace_append(&mut self, captures: &Captures<'_>, out: &mut Vec<u8>) {
        out.extend_from_slice(self(captures).as_ref());
    }
}

/// A replacement in which `$` is no more than that.
///
/// ```
/// let price = fyke::Regex::new("(free)")?.replace(b"free", fyke::NoExpand(b"$1"));
/// assert_eq!(&*price, b"$1");
/// # Ok::<(), fyke::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct NoExpand<'s>(pub &'s [u8]);

impl Replacer for NoExpand<'_> {
    fn replace_append(&mut self, _: &Captures<'_>, out: &mut Vec<u8>) {
        out.extend_from_slice(self.0);
    }

    fn no_expansion(&self) -> Option<&[u8]> {
        Some(self.0)
    }
}
