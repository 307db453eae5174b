//! Asks the C library about the locale, since a name such as `en_US.UTF-8` counts only if it is
//! installed.

use std::ffi::CStr;

/// Whether the environment's locale has UTF-8 text. To be called before any thread is started.
pub fn is_locale_utf8() -> bool {
    // SAFETY: no other thread uses the locale. The arguments are C strings, and so is the answer of
    // `nl_langinfo`, which is read before the next call.
    unsafe {
        let is_utf8 = !libc::setlocale(libc::LC_ALL, c"".as_ptr()).is_null()
            && CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) == c"UTF-8";
        libc::setlocale(libc::LC_ALL, c"C".as_ptr());
        is_utf8
    }
}
