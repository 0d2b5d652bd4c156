//! Pair steps on two threads. U never feeds back into S, so one thread squares S and hands each
//! split block to another, which multiplies U by it. Neither waits at the end of a step.

use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, sync_channel};

use super::inner::{Job, Operands, convolve};
use super::outer::{Ending, Share, outer_pass};
use super::plan::Plan;
use crate::engine::simd::{Complex, Vector, stream_into};

/// How many blocks the leader may be ahead. A lead of more than a step lets each thread ride out the
/// other's delays, and pays while the batons take little of the cache.
pub(super) fn baton_count<V>(plan: &Plan<V>) -> usize {
    let affordable = (3 << 19) / (plan.shape.block_len() * size_of::<Complex<V>>());
    affordable.min(plan.shape.blocks() * 3 / 2).max(4)
}

/// One thread's operand, and what its carries need.
pub(super) struct Runner<'a, V> {
    pub(super) data: &'a mut [Complex<V>],
    pub(super) share: &'a mut [Share<V>],
}

/// Runs one pair step for each of `endings`, passing blocks through `batons`.
pub(super) fn relay<V: Vector>(
    plan: &Plan<V>,
    pool: &rayon::ThreadPool,
    (leader, follower): (Runner<V>, Runner<V>),
    batons: &mut [Complex<V>],
    endings: impl Iterator<Item = Ending> + Clone + Send,
) {
    let batons = batons.chunks_exact_mut(plan.shape.block_len());
    let (send_full, full) = sync_channel(batons.len());
    let (send_empty, empty) = sync_channel(batons.len());
    for baton in batons {
        // The channel has room, and its receiver is alive.
        let _ = send_empty.send(baton);
    }
    let without_addend = endings.clone().map(|ending| Ending { addend: 0, ..ending });
    pool.in_place_scope(|scope| {
        scope.spawn(|_| run_leg(plan, Job::Follow, follower, full, send_empty, without_addend));
        run_leg(plan, Job::Square, leader, empty, send_full, endings);
    });
}

fn run_leg<'a, V: Vector>(
    plan: &Plan<V>,
    job: Job,
    runner: Runner<V>,
    incoming: Receiver<&'a mut [Complex<V>]>,
    outgoing: SyncSender<&'a mut [Complex<V>]>,
    endings: impl Iterator<Item = Ending>,
) {
    for ending in endings {
        for (node, block) in runner.data.chunks_exact_mut(plan.shape.block_stride()).enumerate() {
            // Only a partner's panic closes the channel early, and the scope passes that on.
            let Some(baton) = receive(&incoming) else {
                return;
            };
            let block = &mut block[..plan.shape.block_len()];
            let nodes = node..node + 1;
            if job == Job::Follow {
                convolve(plan, job, Operands { first: baton, second: block }, None, 0, 0, nodes);
            } else {
                let operands = Operands { first: block, second: &mut [] };
                stream_into(baton, |copy| convolve(plan, job, operands, Some(copy), 0, 0, nodes));
            }
            // The leader finishes first, and then has no use for the last batons.
            let _ = outgoing.send(baton);
        }
        outer_pass(plan, runner.data, runner.share, ending);
    }
}

/// Waking from sleep takes longer than a block does, so this only offers the core to other programs.
fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    loop {
        match channel.try_recv() {
            Err(TryRecvError::Empty) => std::thread::yield_now(),
            outcome => return outcome.ok(),
        }
    }
}
