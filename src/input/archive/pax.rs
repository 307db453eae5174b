//! Parses the extended headers of a pax archive (POSIX.1-2001), which override fields of the tar
//! header that follows them.
//!
//! A record is `LENGTH KEY=VALUE\n`, and only its length says where it ends: a value may hold line
//! feeds. The tar crate splits at those, so it is not used here.

use super::sparse::SparseMap;

/// What the extended headers before a member say about it.
#[derive(Default)]
pub(super) struct Overrides {
    pub name: Option<Vec<u8>>,
    /// The number of bytes that are stored.
    pub len: Option<u64>,
    /// The true name of a sparse file, whose `name` is a stand-in.
    pub sparse_name: Option<Vec<u8>>,
    pub sparse: Option<SparseMap>,
    /// Whether the sparse map is stored before the member's data, as in GNU's format 1.0.
    pub has_map_in_data: bool,
}

pub(super) fn decimal(digits: &[u8]) -> Option<u64> {
    str::from_utf8(digits).ok()?.parse().ok()
}

impl Overrides {
    /// Takes in the records of one header. `None` at a malformed one; those before it count.
    pub fn read(&mut self, mut records: &[u8]) -> Option<()> {
        // Some writers pad with zeros.
        while records.first().is_some_and(|&byte| byte != 0) {
            let space = memchr::memchr(b' ', records)?;
            let len = decimal(&records[..space])?.try_into().ok()?;
            let record = records.split_off(..len)?.get(space..)?;
            let record = record.trim_ascii_start().strip_suffix(b"\n")?;
            let equals = memchr::memchr(b'=', record)?;
            self.set(&record[..equals], &record[equals + 1..])?;
        }
        Some(())
    }

    fn set(&mut self, key: &[u8], value: &[u8]) -> Option<()> {
        match key {
            _ if value.is_empty() => {}
            b"path" => self.name = Some(value.into()),
            b"size" => self.len = Some(decimal(value)?),
            b"GNU.sparse.name" => self.sparse_name = Some(value.into()),
            b"GNU.sparse.major" => self.has_map_in_data = decimal(value)? > 0,
            b"GNU.sparse.size" | b"GNU.sparse.realsize" => {
                self.sparse.get_or_insert_default().file_len = decimal(value)?;
            }
            b"GNU.sparse.offset" | b"GNU.sparse.numbytes" | b"GNU.sparse.map" => {
                for number in value.split(|&byte| byte == b',') {
                    self.sparse.get_or_insert_default().push(decimal(number)?)?;
                }
            }
            _ => {}
        }
        Some(())
    }
}
