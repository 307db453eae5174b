//! Maps a file into memory. Windows refuses to cut a file that is mapped, so no guard is needed.

use std::fs::File;
use std::ops::Range;
use std::os::windows::io::AsRawHandle;

use memmap2::{Mmap, MmapOptions};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_REMOTE_PROTOCOL_INFO, FileRemoteProtocolInfo, GetFileInformationByHandleEx,
};
use windows_sys::Win32::System::Memory::VirtualUnlock;

pub struct Mapping(Mmap);

impl Mapping {
    /// A file on another machine is not mapped: a lost connection would end the process, where a
    /// read gives an error.
    pub fn new(file: &File, len: usize) -> Option<Self> {
        // SAFETY: as on Unix, every address stays readable and any value is a valid byte, and
        // `Slice` forbids its readers to rely on more.
        let map = || unsafe { MmapOptions::new().len(len).map(file) }.ok();
        (!is_remote(file)).then(map)?.map(Self)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn is_damaged(&self) -> bool {
        false
    }

    pub fn release(&self, range: Range<usize>) {
        let bytes = &self.0[range];
        // SAFETY: for pages that are not locked, the call only takes them out of the working set.
        unsafe { VirtualUnlock(bytes.as_ptr().cast(), bytes.len()) };
    }
}

fn is_remote(file: &File) -> bool {
    let mut protocol = FILE_REMOTE_PROTOCOL_INFO::default();
    let (len, answer) = (size_of_val(&protocol) as u32, (&raw mut protocol).cast());
    let handle = file.as_raw_handle();
    // SAFETY: the answer has room for `len` bytes. The call fails for a local file.
    unsafe { GetFileInformationByHandleEx(handle, FileRemoteProtocolInfo, answer, len) != 0 }
}
