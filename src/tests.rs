//! What the random tests of all folders share.

/// How many cases to try in place of the `usual` number. `FYKE_TEST_THINNING=N` leaves one in N, for an
/// emulator.
pub fn cases(usual: usize) -> usize {
    let thinning = std::env::var("FYKE_TEST_THINNING").map_or(1, |it| it.parse().unwrap());
    usual.div_ceil(thinning)
}
