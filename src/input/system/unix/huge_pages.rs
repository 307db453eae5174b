//! Asks for huge pages, which make a large buffer cheaper to fill, and to read at random.

/// Advises the system about the spare capacity of `buffer`.
#[cfg(target_os = "linux")]
pub fn prefer_huge_pages<T>(buffer: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let room = buffer.spare_capacity_mut();
    let start = room.as_ptr().align_offset(HUGE_PAGE);
    let aligned = room.get_mut(start..);
    let Some(pages) = aligned.filter(|aligned| size_of_val(*aligned) >= HUGE_PAGE) else {
        return;
    };
    // SAFETY: the range starts at a page of our own buffer, and this advice changes no content.
    let _ = unsafe {
        rustix::mm::madvise(
            pages.as_mut_ptr().cast(),
            size_of_val(pages),
            rustix::mm::Advice::LinuxHugepage,
        )
    };
}

#[cfg(not(target_os = "linux"))]
pub fn prefer_huge_pages<T>(_: &mut Vec<T>) {}
