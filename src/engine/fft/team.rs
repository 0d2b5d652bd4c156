//! Sharing passes between the calling thread and its helpers, which stay awake in between.
//!
//! A pass lasts less than a millisecond, and waking a thread can take a tenth of that. So a thread
//! with nothing to do looks for work again at once, but offers its core to other programs first. Work
//! is taken rather than assigned, so a thread that has lost its core holds up only what it had begun.
//!
//! The caller works too. Were it to wake a thread for its own core and then sleep, Linux would often
//! put that thread beside another, and take 10 ms to part them.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use rayon::ThreadPool;

use crate::engine::simd::Loan;

#[derive(Default)]
struct Board {
    work: Loan,
    /// Counts the loans, so that a helper takes each once.
    round: AtomicUsize,
    closed: AtomicBool,
}

impl Board {
    fn help(&self, member: usize) {
        let mut helped = 0;
        while !self.closed.load(Ordering::Acquire) {
            match self.round.load(Ordering::Acquire) {
                round if round == helped => std::thread::yield_now(),
                round => {
                    helped = round;
                    self.work.call(member);
                }
            }
        }
    }
}

/// Closes the board when dropped, so that a panic cannot leave helpers waiting.
struct Open<'a>(&'a Board);

impl Drop for Open<'_> {
    fn drop(&mut self) {
        self.0.closed.store(true, Ordering::Release);
    }
}

/// The calling thread, with any helpers.
pub(in crate::engine) struct Team<'a> {
    board: Option<Open<'a>>,
    size: usize,
}

impl Team<'_> {
    pub(in crate::engine) fn alone() -> Self {
        Self { board: None, size: 1 }
    }

    /// Runs `work` on this thread, with all threads of `helpers` in its team.
    pub(in crate::engine) fn with(helpers: &ThreadPool, work: impl FnOnce(&mut Team)) {
        let board = Board::default();
        helpers.in_place_scope(|scope| {
            let size = helpers.current_num_threads() + 1;
            let mut team = Team { board: Some(Open(&board)), size };
            scope.spawn_broadcast(|_, helper| board.help(helper.index() + 1));
            work(&mut team);
        });
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    /// Does `work` on every piece. Each member starts with the same stretch of them in every pass,
    /// whose tables its cache may still hold, and then takes what is left of the others', last first.
    pub(in crate::engine) fn share<T: Send>(
        &mut self,
        pieces: impl Iterator<Item = T>,
        work: impl Fn(T) + Sync,
    ) {
        let Some(Open(board)) = self.board else {
            return pieces.for_each(work);
        };
        let pieces: Vec<_> = pieces.map(|piece| Mutex::new(Some(piece))).collect();
        let (count, size) = (pieces.len(), self.size);
        let take_pieces = |member: usize| {
            let [start, end] = [member, member + 1].map(|member| (member * count).div_ceil(size));
            for index in (start..end).chain((0..start).rev()).chain((end..count).rev()) {
                // Whoever holds the lock is taking the piece, or has found it gone.
                if let Some(piece) = pieces[index].try_lock().ok().and_then(|mut it| it.take()) {
                    work(piece);
                }
            }
        };
        board.work.lend(&take_pieces, || {
            board.round.fetch_add(1, Ordering::Release);
            take_pieces(0);
        });
    }
}
