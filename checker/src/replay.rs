//! Exact replay of segments, on all threads.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::Checkpoint;
use crate::error::{Result, require};
use crate::group::Group;

/// The steps that segment `j` covers. Indexes must increase.
pub(crate) fn steps(checkpoints: &[Checkpoint], j: usize) -> Range<u64> {
    j.checked_sub(1).map_or(0, |previous| checkpoints[previous].index)..checkpoints[j].index
}

/// How many steps the busiest thread takes to replay these segments.
pub(crate) fn longest_path(checkpoints: &[Checkpoint], segments: Range<usize>) -> u64 {
    let mut loads = vec![0; rayon::current_num_threads()];
    for steps in segments.map(|j| steps(checkpoints, j)) {
        if let Some(lightest) = loads.iter_mut().min() {
            *lightest += steps.end - steps.start;
        }
    }
    loads.into_iter().max().unwrap_or(0)
}

/// Replays the segments and names the first one that is wrong.
pub(crate) fn check(
    group: &Group,
    checkpoints: &[Checkpoint],
    segments: Range<usize>,
) -> Result<()> {
    let first_wrong = AtomicUsize::new(usize::MAX);
    segments.par_bridge().for_each(|j| {
        let mut value = match j.checked_sub(1) {
            Some(previous) => checkpoints[previous].residue.clone(),
            None => group.generator().value,
        };
        for _ in steps(checkpoints, j) {
            if first_wrong.load(Ordering::Relaxed) < j {
                return;
            }
            value = group.step(&value);
        }
        if value != checkpoints[j].residue {
            first_wrong.fetch_min(j, Ordering::Relaxed);
        }
    });
    let j = first_wrong.into_inner();
    require!(
        j == usize::MAX,
        refuted,
        "segment {j} (steps {} to {}): the replay does not arrive at checkpoints[{j}].residue",
        steps(checkpoints, j).start,
        steps(checkpoints, j).end
    );
    Ok(())
}
