//! The pass across blocks: merge, carry and split again, one narrow strip of columns at a time.

use super::butterfly::{MERGE, SPLIT, sweep};
use super::carry::{Watch, absorb_late, carry_strip};
use super::plan::Plan;
use super::shape::Shape;
use super::team::join;
use crate::engine::simd::{Complex, Grid, Vector};

/// What one thread needs to carry through its share of the columns.
pub(super) struct Share<V> {
    carries: Vec<Complex<V>>,
    pub(super) watch: Watch<V>,
}

impl<V: Vector> Share<V> {
    pub(super) fn new(shape: &Shape) -> Self {
        Self { carries: vec![Complex::zero(); shape.blocks], watch: Watch::new() }
    }
}

/// How an outer pass ends.
#[derive(Clone, Copy)]
pub(super) struct Ending {
    /// Added to the product.
    pub(super) addend: i8,
    /// Whether to split for another step, or to leave digits.
    pub(super) continues: bool,
}

fn as_grid<'a, V>(shape: &Shape, data: &'a mut [Complex<V>]) -> Grid<'a, Complex<V>> {
    Grid::new(data, shape.blocks, shape.block_stride(), shape.block_len())
}

fn split<V: Vector>(plan: &Plan<V>, strip: &mut Grid<Complex<V>>) {
    let mut nodes = 1;
    for level in &plan.outer {
        sweep::<V, SPLIT>(strip, level, 0..nodes);
        nodes *= level.radix;
    }
}

fn merge<V: Vector>(plan: &Plan<V>, strip: &mut Grid<Complex<V>>) {
    let mut nodes = plan.shape.blocks;
    for level in plan.outer.iter().rev() {
        nodes >>= level.radix.trailing_zeros();
        sweep::<V, MERGE>(strip, level, 0..nodes);
    }
}

fn strips(shape: &Shape, width: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let strip_width = shape.strip_rows * shape.row_len();
    (0..width).step_by(strip_width).map(move |start| start..width.min(start + strip_width))
}

/// Readies digits for their first inner pass.
pub(super) fn first_pass<V: Vector>(plan: &Plan<V>, data: &mut [Complex<V>]) {
    let mut grid = as_grid(&plan.shape, data);
    for columns in strips(&plan.shape, grid.width()) {
        split(plan, &mut grid.columns(columns));
    }
}

/// Completes a product. With several `shares`, the threads of the current pool may take them.
pub(super) fn outer_pass<V: Vector>(
    plan: &Plan<V>,
    data: &mut [Complex<V>],
    shares: &mut [Share<V>],
    ending: Ending,
) {
    let (shape, count) = (&plan.shape, shares.len());
    let start_of = |share: usize| share * (shape.rows_per_block / 2) / count * 2 * shape.row_len();
    carry_shares(plan, as_grid(shape, data), shares, 0, &start_of, ending.continues);

    // Each share's first row waited for the carries out of the share before.
    let mut grid = as_grid(shape, data);
    for share in 0..count {
        let mut first_rows = grid.columns(start_of(share)..start_of(share) + shape.row_len());
        let before = &shares[(share + count - 1) % count].carries;
        for block in 0..shape.blocks {
            let previous = match (share, block) {
                (0, 0) => wrap_round(before[shape.blocks - 1], ending.addend),
                (0, _) => before[block - 1],
                _ => before[block],
            };
            absorb_late(shape, first_rows.line(block), previous);
        }
        if ending.continues {
            split(plan, &mut first_rows);
        }
    }
}

/// The carry out of the top, times 2^(m/2) = i, plus the addend.
fn wrap_round<V: Vector>(top: Complex<V>, addend: i8) -> Complex<V> {
    V::compiled(
        #[inline(always)]
        || Complex { re: V::splat(f64::from(addend)) - top.im, im: top.re },
    )
}

fn carry_shares<V: Vector>(
    plan: &Plan<V>,
    mut grid: Grid<Complex<V>>,
    shares: &mut [Share<V>],
    first_share: usize,
    start_of: &(impl Fn(usize) -> usize + Sync),
    continues: bool,
) {
    let [share] = shares else {
        let (left_shares, right_shares) = shares.split_at_mut(shares.len() / 2);
        let middle = first_share + left_shares.len();
        let (left, right) = grid.split_columns(start_of(middle) - start_of(first_share));
        join(
            || carry_shares(plan, left, left_shares, first_share, start_of, continues),
            || carry_shares(plan, right, right_shares, middle, start_of, continues),
        );
        return;
    };
    V::compiled(
        #[inline(always)]
        || share.carries.fill(Complex::zero()),
    );
    for columns in strips(&plan.shape, grid.width()) {
        let mut strip = grid.columns(columns.clone());
        merge(plan, &mut strip);
        carry_strip(&plan.shape, &mut strip, &mut share.carries, &mut share.watch);
        if continues {
            split(plan, &mut grid.columns(columns.start.max(plan.shape.row_len())..columns.end));
        }
    }
}
