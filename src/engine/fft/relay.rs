//! Pair steps on two threads. U never feeds back into S, so one thread squares S and hands its
//! split blocks to another, which multiplies U by it. Neither waits at the end of a step.

use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, sync_channel};

use super::inner::{Job, Operands, convolve};
use super::outer::{Ending, Share, outer_pass};
use super::plan::Plan;
use crate::engine::simd::{Complex, Lookahead, Route, Vector, stream_into};

/// A baton should fit the L2 cache beside an operand.
const BATON_BYTES: usize = 512 << 10;

/// A baton holds whole blocks, and all of a step's if it can.
fn baton_len<V>(plan: &Plan<V>) -> usize {
    let fitting = BATON_BYTES / (plan.shape.block_len() * size_of::<Complex<V>>());
    plan.shape.block_len() << fitting.clamp(1, plan.shape.blocks()).ilog2()
}

/// The length of all batons together. Each thread works on one and fetches another. With less than
/// two steps' worth, the leader would also wait for the follower's carries; for the largest n that
/// is too much memory, and a team does as well.
pub(super) fn batons_len<V>(plan: &Plan<V>) -> usize {
    let (step, baton) = (plan.shape.blocks() * plan.shape.block_len(), baton_len(plan));
    (2 * step).clamp(4 * baton, 8 * baton)
}

/// One thread's operand, and what its carries need.
pub(super) struct Runner<'a, V> {
    pub(super) data: &'a mut [Complex<V>],
    pub(super) share: &'a mut Share<V>,
}

/// Runs one pair step for each of `endings`, passing blocks through `batons`. They are the first of
/// those `planned`: the follower learns of an early end only when the batons stop coming.
pub(super) fn relay<V: Vector>(
    plan: &Plan<V>,
    pool: &rayon::ThreadPool,
    route: Route,
    (leader, follower): (Runner<V>, Runner<V>),
    batons: &mut [Complex<V>],
    endings: impl Iterator<Item = Ending>,
    planned: impl Iterator<Item = Ending> + Send,
) {
    let batons = batons.chunks_exact_mut(baton_len(plan));
    let (send_full, full) = sync_channel(batons.len());
    let (send_empty, empty) = sync_channel(batons.len());
    for baton in batons {
        // The channel has room, and its receiver is alive.
        let _ = send_empty.send(baton);
    }
    let without_addend = planned.map(|ending| Ending { addend: 0, ..ending });
    pool.in_place_scope(|scope| {
        scope.spawn(|_| {
            run_leg(plan, Job::Follow, route, follower, full, send_empty, without_addend)
        });
        run_leg(plan, Job::Square, route, leader, empty, send_full, endings);
    });
}

fn run_leg<'a, V: Vector>(
    plan: &Plan<V>,
    job: Job,
    route: Route,
    runner: Runner<V>,
    incoming: Receiver<&'a mut [Complex<V>]>,
    outgoing: SyncSender<&'a mut [Complex<V>]>,
    endings: impl Iterator<Item = Ending>,
) {
    let (block_len, stride) = (plan.shape.block_len(), plan.shape.block_stride());
    let mut batons = std::iter::from_fn(|| receive(&incoming)).peekable();
    for ending in endings {
        let mut blocks = runner.data.chunks_exact_mut(stride).enumerate();
        while blocks.len() > 0 {
            // The leader has ended early, or the partner has panicked, which the scope passes on.
            let Some(baton) = batons.next() else {
                return;
            };
            for (passed, (node, block)) in baton.chunks_exact_mut(block_len).zip(&mut blocks) {
                let (block, nodes) = (&mut block[..block_len], node..node + 1);
                if job == Job::Follow {
                    let operands = Operands { first: passed, second: block };
                    convolve(plan, job, operands, None, 0, 0, nodes);
                } else {
                    let operands = Operands { first: block, second: &mut [] };
                    stream_into(passed, route, |copy| {
                        convolve(plan, job, operands, Some(copy), 0, 0, nodes);
                    });
                }
            }
            // The leader finishes first, and then has no use for the last batons.
            let _ = outgoing.send(baton);
        }
        let leads = job != Job::Follow;
        if let Some(next) = batons.peek().filter(|_| !leads || route == Route::Caches) {
            runner.share.lookahead = Lookahead::over(next, leads);
        }
        outer_pass(plan, runner.data, std::slice::from_mut(runner.share), ending);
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
