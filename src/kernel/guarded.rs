//! Test input that ends at an unreadable page, so that a kernel that reads too far crashes.

use memmap2::MmapMut;

/// A multiple of the page size on every system.
const PAGE: usize = 64 << 10;

pub struct Guarded {
    map: MmapMut,
    range: std::ops::Range<usize>,
}

impl Guarded {
    pub fn new(bytes: &[u8]) -> Guarded {
        let end = bytes.len().next_multiple_of(PAGE);
        let mut map = MmapMut::map_anon(end + PAGE).unwrap();
        let range = end - bytes.len()..end;
        map[range.clone()].copy_from_slice(bytes);
        // SAFETY: the last page belongs to this mapping, and `deref` leaves it out.
        assert!(unsafe { forbid(map.as_mut_ptr().add(end).cast()) });
        Guarded { map, range }
    }
}

#[cfg(unix)]
unsafe fn forbid(page: *mut std::ffi::c_void) -> bool {
    // SAFETY: the caller owns the page.
    unsafe { libc::mprotect(page, PAGE, libc::PROT_NONE) == 0 }
}

#[cfg(windows)]
unsafe fn forbid(page: *mut std::ffi::c_void) -> bool {
    use windows_sys::Win32::System::Memory::{PAGE_NOACCESS, VirtualProtect};
    // SAFETY: the caller owns the page.
    unsafe { VirtualProtect(page, PAGE, PAGE_NOACCESS, &mut 0) != 0 }
}

impl std::ops::Deref for Guarded {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.map[self.range.clone()]
    }
}
