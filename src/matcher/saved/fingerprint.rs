//! Tells matchers apart, for data that only the matcher that wrote it may read.

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};

use super::wire::Writer;
use super::{compiled, definition};
use crate::engine::patterns::PatternSet;

/// A hash of the build tag and of the patterns, names and options that saving keeps, so a loaded matcher
/// has that of the one that was saved. It takes time linear in the patterns, and is no defence against
/// forgery.
pub(crate) fn fingerprint(patterns: &PatternSet) -> u64 {
    let hash = || {
        let mut out = Writer::new(Hashing(DefaultHasher::new()));
        out.bytes(compiled::build_tag().as_bytes())?;
        definition::write(&mut out, patterns)?;
        out.finish()
    };
    hash().expect("a hasher takes any write").0.finish()
}

struct Hashing(DefaultHasher);

impl Write for Hashing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
