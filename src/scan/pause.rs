//! Lets a search pause when its followed file has nothing to read, so that one thread serves many.
//!
//! A search is a future only so that the compiler keeps its state while it pauses. There is no
//! runtime and nothing wakes it: `tail` resumes it when its file is due. Other input never pauses.

use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

/// Returns to whoever called [`resume`], and goes on at the next call.
pub async fn pause() {
    let mut has_paused = false;
    std::future::poll_fn(|_| match std::mem::replace(&mut has_paused, true) {
        true => Poll::Ready(()),
        false => Poll::Pending,
    })
    .await;
}

/// Runs `search` until it pauses, or ends with a result.
pub fn resume<T>(search: Pin<&mut (impl Future<Output = T> + ?Sized)>) -> Option<T> {
    match search.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => Some(result),
        Poll::Pending => None,
    }
}

/// Runs the search of an input that is not a followed file.
pub fn run_to_end<T>(search: impl Future<Output = T>) -> T {
    resume(pin!(search)).expect("only a followed file makes a search pause")
}
