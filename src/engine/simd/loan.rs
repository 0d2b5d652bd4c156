//! Lends a closure to threads that are running already. A scope could, but only by waiting for
//! threads that have not taken it up, and by sleeping while it waits.

use std::sync::{RwLock, TryLockError};

type Work<'a> = &'a (dyn Fn(usize) + Sync);

/// Invariant: the work is called only under the read lock, and is gone before its lifetime ends.
#[derive(Default)]
pub(in crate::engine) struct Loan(RwLock<Option<Work<'static>>>);

impl Loan {
    /// Lets other threads [`call`](Self::call) `work` during `meanwhile`. Then it waits for the
    /// calls that have begun, even if `meanwhile` panics.
    pub(in crate::engine) fn lend(&self, work: Work, meanwhile: impl FnOnce()) {
        struct Recall<'a>(&'a Loan);

        impl Drop for Recall<'_> {
            fn drop(&mut self) {
                self.0.replace(None);
            }
        }

        let _recall = Recall(self);
        // SAFETY: only the lifetime changes. `_recall` takes the reference back before this function
        // ends, under the write lock, so no call is under way then and none can follow.
        self.replace(Some(unsafe { std::mem::transmute::<Work, Work<'static>>(work) }));
        meanwhile();
    }

    /// Does nothing unless work is on loan.
    pub(in crate::engine) fn call(&self, argument: usize) {
        if let Ok(lent) = self.0.try_read()
            && let Some(work) = *lent
        {
            work(argument);
        }
    }

    fn replace(&self, work: Option<Work<'static>>) {
        loop {
            match self.0.try_write() {
                Ok(mut lent) => return *lent = work,
                Err(TryLockError::Poisoned(lent)) => return *lent.into_inner() = work,
                Err(TryLockError::WouldBlock) => std::thread::yield_now(),
            }
        }
    }
}
