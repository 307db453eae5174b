//! Asks for huge pages, which make a large buffer cheaper to fill.

/// Advises the system about the spare capacity of `buffer`.
#[cfg(target_os = "linux")]
pub fn prefer_huge_pages(buffer: &mut Vec<u8>) {
    const HUGE_PAGE: usize = 2 << 20;
    let room = buffer.spare_capacity_mut();
    let start = room.as_ptr().align_offset(HUGE_PAGE);
    let aligned = room.get_mut(start..);
    let Some(pages) = aligned.filter(|aligned| aligned.len() >= HUGE_PAGE) else {
        return;
    };
    // SAFETY: the range starts at a page of our own buffer, and this advice changes no content.
    let _ = unsafe {
        rustix::mm::madvise(
            pages.as_mut_ptr().cast(),
            pages.len(),
            rustix::mm::Advice::LinuxHugepage,
        )
    };
}

#[cfg(not(target_os = "linux"))]
pub fn prefer_huge_pages(_: &mut Vec<u8>) {}
