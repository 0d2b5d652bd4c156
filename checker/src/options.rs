//! How to check.

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::thread::available_parallelism;
use std::time::{Duration, Instant};

use num_bigint::BigUint;

use crate::error::{Error, Result};
use crate::ring::Ring;
use crate::{Receipts, Trust};

const LONG_CHECK: Duration = Duration::from_secs(2);
/// Larger numbers are not timed: one squaring would itself be a long wait.
const LARGEST_TIMED_N: u32 = 20;
/// Roughly how much longer a squaring takes each time n grows by 1.
const GROWTH: f64 = if cfg!(feature = "malachite") { 2.25 } else { 2.9 };

/// The choices for a check. Start from `Options::default()` and set fields.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Replay the whole chain even when a proof would do.
    pub replay: bool,
    /// If given, one of these keys must have signed or countersigned.
    pub trust: Option<Trust>,
    /// If given, these stand in for the replay. They need `trust`, and must cover every segment.
    pub receipts: Option<Receipts>,
    /// The most threads to use; by default, one for each core.
    pub threads: Option<NonZeroUsize>,
    /// The least that a proof must offer.
    pub policy: Policy,
    /// Called before a long check, with n and the time that it is expected to take.
    pub on_long_check: Option<fn(u32, Duration)>,
}

/// The least that a proof must offer. By default, 128-bit challenges; and n ≥ 12 to stand in for
/// a replay, since elements of small order are easy to find modulo a fully factored number.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    pub(crate) min_lambda: u64,
    pub(crate) always_replay_up_to: u32,
}

impl Default for Policy {
    fn default() -> Self {
        Self { min_lambda: 128, always_replay_up_to: 11 }
    }
}

impl Policy {
    /// Accepts challenges of any size and proofs for any n, so that tests can use the small
    /// Fermat primes. **Such proofs can be forged.** No command line offers this.
    pub fn insecure_small_parameters() -> Self {
        Self { min_lambda: 1, always_replay_up_to: 0 }
    }
}

impl Options {
    pub(crate) fn on_threads<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let cores = available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let threads = self.threads.map_or(cores, |threads| threads.min(cores));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build();
        pool.map_err(|error| Error::malformed(format!("cannot start threads: {error}")))?
            .install(work)
    }

    /// Times a few squarings, and reports how long `multiplications` in a row will take.
    pub(crate) fn announce(&self, n: u32, multiplications: u64) {
        let Some(listener) = self.on_long_check else { return };
        let timed_n = n.min(LARGEST_TIMED_N);
        let ring = Ring::fermat(timed_n);
        let value: BigUint = &ring.modulus / 11u32;
        let time_one = |_| {
            let start = Instant::now();
            black_box(ring.square(black_box(&value)));
            start.elapsed()
        };
        let one = (0..5).map(time_one).min().unwrap_or_default().as_secs_f64();
        let seconds = one * GROWTH.powf((n - timed_n).into()) * multiplications as f64;
        let expected = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        if expected >= LONG_CHECK {
            listener(n, expected);
        }
    }
}
