//! The pass across tiles: merge, carry and split again, one narrow strip of columns at a time.

use std::ops::Range;

use super::butterfly::{MERGE, SPLIT, sweep};
use super::carry::{ABSORBING_DIGITS, UNIT, Watch, absorb, no_carry, unbiased};
use super::plan::{Legs, Plan};
use super::root::{carry_columns, carry_in_three_loops, split_columns};
use super::shape::Shape;
use super::team::Team;
use crate::engine::simd::{Complex, Grid, Lookahead, MAX_LANES, Vector, short_of_registers};

/// What one thread needs to carry through its share of the columns.
pub(super) struct Share<V> {
    /// The biased carries: by tile within its section, then by section.
    carries: Vec<Legs<V>>,
    watch: Watch<V>,
    /// Fetched during the carries, which leave the memory system idle.
    pub(super) lookahead: Lookahead,
}

impl<V: Vector> Share<V> {
    pub(super) fn new(shape: &Shape) -> Self {
        Self {
            carries: vec![[no_carry(); MAX_LANES]; shape.tiles_per_section],
            watch: Watch::new(),
            lookahead: Lookahead::default(),
        }
    }

    pub(super) fn round_off(&self) -> f64 {
        self.watch.round_off(self.carries.as_flattened())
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
    Grid::new(data, shape.tiles(), shape.tile_stride(), shape.tile_len())
}

fn split_sections<V: Vector>(plan: &Plan<V>, strip: &mut Grid<Complex<V>>) {
    let mut nodes = V::LANES;
    for level in &plan.outer {
        sweep::<V, SPLIT>(strip, level, 0..nodes);
        nodes *= level.radix;
    }
}

fn merge_sections<V: Vector>(plan: &Plan<V>, strip: &mut Grid<Complex<V>>) {
    let mut nodes = plan.shape.tiles();
    for level in plan.outer.iter().rev() {
        nodes >>= level.radix.trailing_zeros();
        sweep::<V, MERGE>(strip, level, 0..nodes);
    }
}

fn split_digits<V: Vector>(plan: &Plan<V>, strip: &mut Grid<Complex<V>>) {
    let tiles_per_section = plan.shape.tiles_per_section;
    for tile in 0..tiles_per_section {
        split_columns(&plan.root, &mut strip.every(tile, tiles_per_section, V::LANES));
    }
    split_sections(plan, strip);
}

fn strips(shape: &Shape, width: usize) -> impl Iterator<Item = Range<usize>> {
    let strip_width = shape.strip_rows * shape.row_len();
    (0..width).step_by(strip_width).map(move |start| start..width.min(start + strip_width))
}

/// Readies digits for their first inner pass.
pub(super) fn first_pass<V: Vector>(plan: &Plan<V>, data: &mut [Complex<V>]) {
    let mut grid = as_grid(&plan.shape, data);
    for columns in strips(&plan.shape, grid.width()) {
        split_digits(plan, &mut grid.columns(columns));
    }
}

/// Completes a product. The columns are divided between `shares`, for the team to take.
pub(super) fn outer_pass<V: Vector>(
    plan: &Plan<V>,
    data: &mut [Complex<V>],
    shares: &mut [Share<V>],
    ending: Ending,
    team: &mut Team,
) {
    let (shape, count) = (&plan.shape, shares.len());
    let start_of = |share: usize| share * shape.rows_per_tile / count * shape.row_len();
    let mut rest = as_grid(shape, data);
    let columns = (0..count).map(|share| rest.take_columns(start_of(share + 1) - start_of(share)));
    team.share(columns.zip(&mut *shares), |(grid, share)| {
        carry_share(plan, grid, share, ending.continues);
    });

    // Each share's first digits waited for the carries out of the share before.
    let mut grid = as_grid(shape, data);
    for share in 0..count {
        let mut waiting = grid.columns(start_of(share)..start_of(share) + ABSORBING_DIGITS);
        let before = &shares[share.checked_sub(1).unwrap_or(count - 1)].carries;
        absorb_carries(shape, &mut waiting, before, (share == 0).then_some(ending.addend));
        if ending.continues {
            split_digits(plan, &mut waiting);
        }
    }
}

/// With an addend, `waiting` starts the tiles, and `carries` left their ends. Each then goes to the
/// next tile; from the last, to the next lane or section; and from the top, times 2^(m/2) = i, to the
/// bottom.
fn absorb_carries<V: Vector>(
    shape: &Shape,
    waiting: &mut Grid<Complex<V>>,
    carries: &[Legs<V>],
    addend: Option<i8>,
) {
    V::compiled(
        #[inline(always)]
        || {
            let last = &carries[shape.tiles_per_section - 1];
            let top = unbiased(last[V::LANES - 1]);
            let addend_or_zero = V::splat(f64::from(addend.unwrap_or(0)) * UNIT);
            let mut below = Complex { re: addend_or_zero - top.im, im: top.re };
            for section in 0..V::LANES {
                for tile in 0..shape.tiles_per_section {
                    let incoming = match tile.checked_sub(usize::from(addend.is_some())) {
                        Some(source) => unbiased(carries[source][section]),
                        None => {
                            let own = unbiased(last[section]);
                            let Complex { re, im } = std::mem::replace(&mut below, own);
                            Complex { re: own.re.shift_in(re), im: own.im.shift_in(im) }
                        }
                    };
                    absorb(shape, waiting.line(section * shape.tiles_per_section + tile), incoming);
                }
            }
        },
    );
}

fn carry_share<V: Vector>(
    plan: &Plan<V>,
    mut grid: Grid<Complex<V>>,
    share: &mut Share<V>,
    continues: bool,
) {
    V::compiled(
        #[inline(always)]
        || share.carries.fill([no_carry(); MAX_LANES]),
    );
    for columns in strips(&plan.shape, grid.width()) {
        let (mut strip, width) = (grid.columns(columns.clone()), columns.len());
        let left_as_digits = match columns.start {
            _ if !continues => width,
            0 => ABSORBING_DIGITS,
            _ => 0,
        };
        merge_sections(plan, &mut strip);
        let Share { carries, watch, lookahead } = share;
        for (tile, carries) in carries.iter_mut().enumerate() {
            let lines = &mut strip.every(tile, plan.shape.tiles_per_section, V::LANES);
            if left_as_digits > 0 {
                let finish = carry_columns::<V, false, false>;
                finish(plan, lines, 0..left_as_digits, carries, watch, lookahead);
            }
            if continues {
                let carry = match (short_of_registers(V::LANES), lookahead.is_finished()) {
                    (true, true) => carry_in_three_loops::<V, false>,
                    (true, false) => carry_in_three_loops::<V, true>,
                    (false, true) => carry_columns::<V, true, false>,
                    (false, false) => carry_columns::<V, true, true>,
                };
                carry(plan, lines, left_as_digits..width, carries, watch, lookahead);
            }
        }
        if continues {
            split_sections(plan, &mut strip.columns(left_as_digits..width));
        }
    }
}
