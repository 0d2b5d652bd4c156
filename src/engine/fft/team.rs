//! Sharing passes between a pool's threads, without letting them fall asleep in between.
//!
//! A pass lasts less than a millisecond, and waking a thread can take a tenth of that. So a thread
//! with nothing to do looks for work again at once, but offers its core to other programs first. Work
//! is taken rather than assigned, so a thread that has lost its core holds up only what it had begun.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

/// Raises the flag when dropped, so that a panic cannot leave other threads waiting.
struct Raise<'a>(&'a AtomicBool);

impl Drop for Raise<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Release);
    }
}

fn help_until(done: &AtomicBool) {
    while !done.load(Ordering::Acquire) {
        if rayon::yield_now() != Some(rayon::Yield::Executed) {
            std::thread::yield_now();
        }
    }
}

/// Runs `work` on one thread of `pool`, while the others take what it offers through [`join`].
pub(super) fn with_team(pool: &rayon::ThreadPool, work: impl FnOnce() + Send) {
    let (work, done) = (Mutex::new(Some(work)), AtomicBool::new(false));
    pool.broadcast(|_| match work.lock().ok().and_then(|mut work| work.take()) {
        Some(work) => {
            let _raise = Raise(&done);
            work();
        }
        None => help_until(&done),
    });
}

/// Runs both, on two threads if another is free.
pub(super) fn join(first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    let done = AtomicBool::new(false);
    rayon::join(
        || {
            first();
            help_until(&done);
        },
        || {
            let _raise = Raise(&done);
            second();
        },
    );
}
