//! The output of `--tally`.

/// `COUNT<TAB>NAME` for each of `names`, zeros too. `counts` may end early.
pub fn format<'n>(names: impl Iterator<Item = &'n [u8]>, counts: &[u64]) -> Vec<u8> {
    let (mut out, mut digits) = (Vec::new(), itoa::Buffer::new());
    for (name, &count) in names.zip(counts.iter().chain(std::iter::repeat(&0))) {
        out.extend_from_slice(digits.format(count).as_bytes());
        out.push(b'\t');
        out.extend_from_slice(name);
        out.push(b'\n');
    }
    out
}
