use std::path::Path;

use super::*;

const LARGE: usize = 2 << 20;

fn slice_of(file: &NamedTempFile) -> Slice {
    match Input::open(file.path(), &InputOptions::default())
        .unwrap()
        .content
    {
        Content::Slice(slice) => slice,
        Content::Stream(_) => panic!("expected a slice"),
    }
}

#[test]
fn small_and_large_files_are_slices_without_their_byte_order_mark() {
    for len in [0, 100, 9 * LARGE] {
        let text = sample(len.min(1000)).repeat(len.div_ceil(1000));
        let slice = slice_of(&file_with(&[b"\xef\xbb\xbf", &text[..]].concat()));
        slice.finish_before(len);
        slice.release_finished();
        assert!(*slice == *text && slice.verify(len).is_ok());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_of_size_zero_may_have_content() {
    let (text, error) =
        drain(Input::open(Path::new("/proc/self/status"), &InputOptions::default()).unwrap());
    assert!(text.starts_with(b"Name:") && error.is_none());
}

#[test]
fn a_directory_is_refused() {
    let error = Input::open(Path::new("."), &InputOptions::default())
        .err()
        .unwrap();
    assert_eq!(error.kind(), io::ErrorKind::IsADirectory);
}

#[test]
#[cfg(unix)]
fn a_file_that_shrinks_is_an_error_even_if_it_grows_back() {
    let (file, other) = (file_with(&sample(LARGE)), file_with(&sample(LARGE)));
    let (slice, untouched) = (slice_of(&file), slice_of(&other));
    file.as_file().set_len(1000).unwrap();
    // These zeros come without a fault.
    assert_eq!(slice[1000], 0);
    assert!(slice.verify(1000).is_ok() && slice.verify(1001).is_err());

    std::thread::scope(|scope| {
        for start in [LARGE / 2, LARGE / 4] {
            let rest = &slice[start..];
            scope.spawn(move || assert!(rest.iter().all(|&byte| byte == 0)));
        }
    });
    file.as_file().set_len(LARGE as u64).unwrap();
    assert!(
        slice
            .verify(LARGE)
            .unwrap_err()
            .to_string()
            .contains("shrank")
    );
    assert!(untouched.verify(LARGE).is_ok());
}

#[test]
fn a_file_that_is_not_mapped_is_not_cut_silently_either() {
    let (text, options) = (
        sample(LARGE),
        InputOptions {
            map: false,
            ..InputOptions::default()
        },
    );
    let file = file_with(&text);
    let open = || Input::open(file.path(), &options).unwrap();
    assert!(drain(open()) == (text.clone(), None));

    let input = open();
    file.as_file().set_len(100_000).unwrap();
    let (read, error) = drain(input);
    assert!(read == text[..100_000] && error.unwrap().contains("shrank"));
}
