//! Test input that ends at an unreadable page, so that a kernel that reads too far crashes.

use memmap2::MmapMut;
use rustix::mm::{MprotectFlags, mprotect};

pub struct Guarded {
    map: MmapMut,
    range: std::ops::Range<usize>,
}

impl Guarded {
    pub fn new(bytes: &[u8]) -> Guarded {
        let page = rustix::param::page_size();
        let end = bytes.len().next_multiple_of(page);
        let mut map = MmapMut::map_anon(end + page).unwrap();
        let range = end - bytes.len()..end;
        map[range.clone()].copy_from_slice(bytes);
        // SAFETY: the last page belongs to this mapping, and `deref` leaves it out.
        unsafe {
            mprotect(
                map.as_mut_ptr().add(end).cast(),
                page,
                MprotectFlags::empty(),
            )
        }
        .unwrap();
        Guarded { map, range }
    }
}

impl std::ops::Deref for Guarded {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.map[self.range.clone()]
    }
}
