//! The pass within tiles: split to the leaves, multiply, and merge, depth first so that the data
//! stay in cache.

use std::iter::repeat_with;
use std::ops::Range;

use super::butterfly::{MERGE, SPLIT, sweep};
use super::job::{Job, Operands};
use super::leaf::convolve_leaves;
use super::plan::{Level, Plan};
use super::team::Team;
use crate::engine::simd::{Complex, Grid, Stream, Vector};

/// Runs `job` on every tile.
pub(super) fn inner_pass<V: Vector>(
    plan: &Plan<V>,
    job: Job,
    operands: Operands<V>,
    team: &mut Team,
) {
    let (tiles, stride) = (plan.shape.tiles(), plan.shape.tile_stride());
    if team.size() == 1 {
        return convolve(plan, job, operands, None, 0, stride, 0..tiles);
    }
    // Spare pieces let a thread that is ahead take work from one that is behind.
    let each = (tiles / (4 * team.size()).next_power_of_two()).max(1);
    let firsts = operands.first.chunks_mut(each * stride);
    let seconds = operands.second.chunks_mut(each * stride).chain(repeat_with(Default::default));
    team.share(firsts.zip(seconds).zip((0..).step_by(each)), |((first, second), tile)| {
        convolve(plan, job, Operands { first, second }, None, 0, stride, tile..tile + each);
    });
}

/// Runs `job` on consecutive nodes of the inner level `depth`, which start `stride` apart. A square
/// sends its operand's split form to `copy`.
pub(super) fn convolve<V: Vector>(
    plan: &Plan<V>,
    job: Job,
    mut operands: Operands<V>,
    mut copy: Option<&mut Stream<V>>,
    depth: usize,
    stride: usize,
    nodes: Range<usize>,
) {
    if depth + 1 == plan.inner.len() {
        return convolve_leaves(plan, job, operands, copy, stride, nodes);
    }
    let level = &plan.inner[depth];
    let len = if depth == 0 { plan.shape.tile_len() } else { stride };
    let child_len = len >> level.radix.trailing_zeros();
    for (place, node) in nodes.enumerate() {
        let Operands { first, second } = operands.part(place * stride, len);
        if job.splits_first() {
            sweep_node::<V, SPLIT>(first, level, node);
        }
        if job.changes_second() {
            sweep_node::<V, SPLIT>(second, level, node);
        }
        let children = node * level.radix..(node + 1) * level.radix;
        let (operands, copy) = (Operands { first, second }, copy.as_deref_mut());
        convolve(plan, job, operands, copy, depth + 1, child_len, children);
        if job.changes_second() {
            sweep_node::<V, MERGE>(second, level, node);
        }
        if job.changes_first() {
            sweep_node::<V, MERGE>(first, level, node);
        }
    }
}

fn sweep_node<V: Vector, const MERGING: bool>(
    data: &mut [Complex<V>],
    level: &Level<V>,
    node: usize,
) {
    let child_len = data.len() >> level.radix.trailing_zeros();
    let mut legs = Grid::new(data, level.radix, child_len, child_len);
    sweep::<V, MERGING>(&mut legs, level, node..node + 1);
}
