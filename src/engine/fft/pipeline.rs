//! Pair steps on two threads. U never feeds back into S, so the producer squares S and hands its
//! split tiles, in buffers, to the consumer, which multiplies U by it. Neither waits at the end of
//! a step.
//!
//! The two cannot wait for each other at once: a stage that waits holds no buffer, and its channel
//! is empty, so the other has them all. A stage that ends or panics closes its channels.

use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, sync_channel};

use super::inner::convolve;
use super::job::{Job, Operands};
use super::outer::{Ending, Share, outer_pass};
use super::plan::Plan;
use super::team::Team;
use crate::engine::simd::{Complex, Lookahead, Route, Vector, stream_into};

/// A buffer should fit the L2 cache beside an operand.
const BUFFER_BYTES: usize = 512 << 10;

/// A buffer holds whole tiles, and all of a step's if it can.
fn buffer_len<V>(plan: &Plan<V>) -> usize {
    let fitting = BUFFER_BYTES / (plan.shape.tile_len() * size_of::<Complex<V>>());
    plan.shape.tile_len() << fitting.clamp(1, plan.shape.tiles()).ilog2()
}

/// The length of all buffers together. Each thread works on one and fetches another. With less than
/// two steps' worth, the producer would also wait for the consumer's carries; for the largest n that
/// is too much memory, and a team does as well.
pub(super) fn buffers_len<V>(plan: &Plan<V>) -> usize {
    let (step, buffer) = (plan.shape.tiles() * plan.shape.tile_len(), buffer_len(plan));
    (2 * step).clamp(4 * buffer, 8 * buffer)
}

/// One thread's operand, and what its carries need.
pub(super) struct Stage<'a, V> {
    pub(super) data: &'a mut [Complex<V>],
    pub(super) share: &'a mut Share<V>,
}

/// Runs one pair step for each of `endings`, passing tiles through `buffers`. They are the first of
/// those `planned`: the consumer learns of an early end only when the buffers stop coming.
pub(super) fn pipeline<V: Vector>(
    plan: &Plan<V>,
    pool: &rayon::ThreadPool,
    route: Route,
    (producer, consumer): (Stage<V>, Stage<V>),
    buffers: &mut [Complex<V>],
    endings: impl Iterator<Item = Ending>,
    planned: impl Iterator<Item = Ending> + Send,
) {
    let buffers = buffers.chunks_exact_mut(buffer_len(plan));
    let (send_full, full) = sync_channel(buffers.len());
    let (send_empty, empty) = sync_channel(buffers.len());
    for buffer in buffers {
        // The channel has room, and its receiver is alive.
        let _ = send_empty.send(buffer);
    }
    let without_addend = planned.map(|ending| Ending { addend: 0, ..ending });
    pool.in_place_scope(|scope| {
        scope.spawn(|_| {
            run_stage(plan, Job::Consume, route, consumer, full, send_empty, without_addend)
        });
        run_stage(plan, Job::Square, route, producer, empty, send_full, endings);
    });
}

fn run_stage<'a, V: Vector>(
    plan: &Plan<V>,
    job: Job,
    route: Route,
    stage: Stage<V>,
    incoming: Receiver<&'a mut [Complex<V>]>,
    outgoing: SyncSender<&'a mut [Complex<V>]>,
    endings: impl Iterator<Item = Ending>,
) {
    let (tile_len, stride) = (plan.shape.tile_len(), plan.shape.tile_stride());
    let mut buffers = std::iter::from_fn(|| receive(&incoming)).peekable();
    for ending in endings {
        let mut tiles = stage.data.chunks_exact_mut(stride).enumerate();
        while tiles.len() > 0 {
            // The producer has ended early, or the partner has panicked, which the scope passes on.
            let Some(buffer) = buffers.next() else {
                return;
            };
            for (passed, (node, tile)) in buffer.chunks_exact_mut(tile_len).zip(&mut tiles) {
                let (tile, nodes) = (&mut tile[..tile_len], node..node + 1);
                if job == Job::Consume {
                    let operands = Operands { first: passed, second: tile };
                    convolve(plan, job, operands, None, 0, 0, nodes);
                } else {
                    let operands = Operands { first: tile, second: &mut [] };
                    stream_into(passed, route, |copy| {
                        convolve(plan, job, operands, Some(copy), 0, 0, nodes);
                    });
                }
            }
            // The producer finishes first, and then has no use for the last buffers.
            let _ = outgoing.send(buffer);
        }
        let produces = job != Job::Consume;
        if let Some(next) = buffers.peek().filter(|_| !produces || route == Route::Caches) {
            stage.share.lookahead = Lookahead::over(next, produces);
        }
        outer_pass(plan, stage.data, std::slice::from_mut(stage.share), ending, &mut Team::alone());
    }
}

/// Waking from sleep takes longer than a tile does, so this only offers the core to other programs.
fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    loop {
        match channel.try_recv() {
            Err(TryRecvError::Empty) => std::thread::yield_now(),
            outcome => return outcome.ok(),
        }
    }
}
