//! How paths are spelled. A name is UTF-16 that may have half a surrogate pair, and its bytes are WTF-8.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::os::windows::ffi::OsStringExt;
use std::path::{Component, Path, PathBuf, Prefix};

pub use super::reserved_names::is_reserved;

pub const ARE_BYTES: bool = false;

pub const SHELL_EXPANDS_WILDCARDS: bool = false;

/// Bytes that are not WTF-8 become U+FFFD.
pub fn from_bytes(mut bytes: &[u8]) -> Cow<'_, Path> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(Path::new(text));
    }
    let mut units = Vec::new();
    while let Some(chunk) = bytes.utf8_chunks().next() {
        units.extend(chunk.valid().encode_utf16());
        bytes = match &bytes[chunk.valid().len()..] {
            [] => break,
            [0xed, high @ 0xa0..0xc0, low @ 0x80..0xc0, rest @ ..] => {
                units.push(0xd000 | u16::from(high & 0x3f) << 6 | u16::from(low & 0x3f));
                rest
            }
            rest => {
                units.push(char::REPLACEMENT_CHARACTER as u16);
                &rest[chunk.invalid().len()..]
            }
        };
    }
    Cow::Owned(OsString::from_wide(&units).into())
}

pub fn with_slashes(path: &OsStr) -> Cow<'_, [u8]> {
    let mut bytes = Cow::Borrowed(path.as_encoded_bytes());
    for at in memchr::memchr_iter(b'\\', path.as_encoded_bytes()) {
        bytes.to_mut()[at] = b'/';
    }
    bytes
}

/// `C:\work` and `\\?\C:\work` both give `/C:/work`.
pub fn from_root(path: &Path) -> Vec<u8> {
    let bytes = with_slashes(path.as_os_str());
    let Some(Component::Prefix(prefix)) = path.components().next() else {
        return bytes.into();
    };
    let rest = &bytes[prefix.as_os_str().len()..];
    match prefix.kind() {
        Prefix::Disk(drive) | Prefix::VerbatimDisk(drive) => [&[b'/', drive, b':'], rest].concat(),
        Prefix::VerbatimUNC(..) => [b"/", &bytes[r"\\?\UNC".len()..]].concat(),
        _ => bytes.into(),
    }
}

/// Joins with a backslash, unless `directory` is written with slashes alone.
pub fn join(directory: &Path, name: &OsStr) -> PathBuf {
    let parent = directory.as_os_str().as_encoded_bytes();
    if !parent.contains(&b'/') || parent.contains(&b'\\') {
        return directory.join(name);
    }
    let len = parent.iter().rposition(|&byte| byte != b'/');
    let parent = from_bytes(&parent[..len.map_or(0, |last| last + 1)]);
    OsString::from_iter([parent.as_os_str(), "/".as_ref(), name]).into()
}

/// Where the installer of Git for Windows puts it.
pub fn git_system_config() -> Option<PathBuf> {
    Some(Path::new(&std::env::var_os("ProgramFiles")?).join(r"Git\etc\gitconfig"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_comes_back_from_its_bytes() {
        for units in [&[0x61, 0xd800][..], &[0xdfff, 0xd83d, 0xde00, 0xdbff, 0xe9]] {
            let name = OsString::from_wide(units);
            assert_eq!(from_bytes(name.as_encoded_bytes()), Path::new(&name));
        }
        assert_eq!(from_bytes(b"a\xe9b\xed"), Path::new("a\u{fffd}b\u{fffd}"));
    }

    #[test]
    fn all_spellings_of_a_root_agree() {
        for (path, expected) in [
            (r"c:\work/a", "/C:/work/a"),
            (r"\\?\C:\work\a", "/C:/work/a"),
            (r"\\host\share\a", "//host/share/a"),
            (r"\\?\UNC\host\share\a", "//host/share/a"),
            (r"**\a/", "**/a/"),
        ] {
            assert_eq!(from_root(Path::new(path)), expected.as_bytes(), "{path}");
        }
    }
}
