//! The dotted paths that are sought in a line.
//!
//! A dot leads into an object or is part of a key, so `a.b` is found in `{"a":{"b":1}}` and in `{"a.b":1}`.
//! All paths that fit the keys read so far start with the same text, so one offset says how far they have got.

/// A bit for each of some [`Paths`], the first lowest.
pub type PathSet = u64;

pub struct Paths {
    texts: Vec<Box<[u8]>>,
    by_first_byte: Box<[PathSet; 256]>,
    /// For each offset, the paths that end there or have a dot there.
    by_key_end: Vec<PathSet>,
    /// The place of a whole line.
    pub(super) root: Place,
}

/// What the paths say about one value.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The paths that name it.
    pub ending: PathSet,
    /// The paths that lead into it, and where their next key starts.
    pub entering: PathSet,
    offset: usize,
}

impl Place {
    /// Of a value that no path is about.
    pub const NOWHERE: Self = Self {
        ending: 0,
        entering: 0,
        offset: 0,
    };
}

impl Paths {
    pub const MOST: usize = PathSet::BITS as usize;

    /// `None` if there are more than [`Paths::MOST`].
    pub fn new<'t>(texts: impl IntoIterator<Item = &'t [u8]>) -> Option<Self> {
        let texts = Vec::from_iter(texts.into_iter().map(Box::<[u8]>::from));
        if texts.len() > Self::MOST {
            return None;
        }
        let mut by_first_byte = Box::new([0; 256]);
        let mut by_key_end = vec![0; texts.iter().map(|text| text.len() + 1).max().unwrap_or(0)];
        for (index, text) in texts.iter().enumerate() {
            for end in memchr::memchr_iter(b'.', text).chain([text.len()]) {
                by_key_end[end] |= 1 << index;
            }
            by_first_byte[usize::from(*text.first().unwrap_or(&0))] |= 1 << index;
        }
        Some(Self {
            root: Place {
                entering: !PathSet::MAX.unbounded_shl(texts.len() as u32),
                ..Place::NOWHERE
            },
            texts,
            by_first_byte,
            by_key_end,
        })
    }

    /// What follows the last dot of each.
    pub fn last_keys(&self) -> impl Iterator<Item = &[u8]> {
        (self.texts.iter()).filter_map(|text| text.rsplit(|&byte| byte == b'.').next())
    }

    /// The place of the value that `key` has in the object at `outer`. `None` if the key's length or first
    /// byte rules out every path.
    #[inline(always)]
    pub(super) fn step(&self, outer: &Place, key: &[u8]) -> Option<Place> {
        let mut rest = outer.entering & self.by_key_end.get(outer.offset + key.len())?;
        if rest != 0 && outer.offset == 0 && !key.is_empty() {
            rest &= self.by_first_byte[usize::from(key[0])];
        }
        (rest != 0).then(|| self.compare(rest, outer.offset, key))
    }

    /// Keeps those of `paths` that have `key` at `offset`.
    #[inline(always)]
    fn compare(&self, mut paths: PathSet, offset: usize, key: &[u8]) -> Place {
        let end = offset + key.len();
        let mut inner = Place {
            offset: end + 1,
            ..Place::NOWHERE
        };
        while paths != 0 {
            let index = paths.trailing_zeros();
            paths &= paths - 1;
            let text = &self.texts[index as usize];
            if text[offset..end] == *key {
                inner.ending |= PathSet::from(text.len() == end) << index;
                inner.entering |= PathSet::from(text.len() > end) << index;
            }
        }
        inner
    }
}
