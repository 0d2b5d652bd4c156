//! Splitting polynomials into remainders, and merging them again.

use std::f64::consts::FRAC_1_SQRT_2;

use super::plan::{Level, Plan};
use crate::engine::simd::{Complex, Grid, MAX_LANES, Vector};

pub(super) const SPLIT: bool = false;
pub(super) const MERGE: bool = true;

/// The operands of one butterfly; a smaller radix uses the first few.
type Legs<V> = [Complex<V>; MAX_LANES];

/// a + i b and a - i b.
#[inline(always)]
fn quarter_turn<V: Vector>(a: Complex<V>, b: Complex<V>) -> (Complex<V>, Complex<V>) {
    (Complex { re: a.re - b.im, im: a.im + b.re }, Complex { re: a.re + b.im, im: a.im - b.re })
}

/// a + c b and a - c b, for c = 1/sqrt(2).
#[inline(always)]
fn scaled_pair<V: Vector>(a: Complex<V>, b: Complex<V>) -> (Complex<V>, Complex<V>) {
    let c = V::splat(FRAC_1_SQRT_2);
    (
        Complex { re: b.re.mul_add(c, a.re), im: b.im.mul_add(c, a.im) },
        Complex { re: b.re.neg_mul_add(c, a.re), im: b.im.neg_mul_add(c, a.im) },
    )
}

/// A twiddle as a table holds it: one for all lanes, or one for each.
trait Twiddle<V>: Copy {
    fn widen(self) -> Complex<V>;
}

impl<V: Vector> Twiddle<V> for Complex<f64> {
    #[inline(always)]
    fn widen(self) -> Complex<V> {
        Complex::splat(self)
    }
}

impl<V: Vector> Twiddle<V> for Complex<V> {
    #[inline(always)]
    fn widen(self) -> Self {
        self
    }
}

#[inline(always)]
fn sum_and_difference<V: Vector>(a: Complex<V>, b: Complex<V>) -> (Complex<V>, Complex<V>) {
    (a + b, a - b)
}

/// The same for a and b t, in six operations instead of eight.
#[inline(always)]
fn twisted_pair<V: Vector>(
    a: Complex<V>,
    b: Complex<V>,
    t: Complex<V>,
) -> (Complex<V>, Complex<V>) {
    let (sum, two) = (b.mul_add(t, a), V::splat(2.0));
    (sum, Complex { re: a.re.mul_sub(two, sum.re), im: a.im.mul_sub(two, sum.im) })
}

/// A discrete Fourier transform, with the twiddles on its inputs for a split and on its outputs for
/// a merge. A merge's operands have their parts exchanged, which reverses every rotation.
///
/// Outputs go to `emit` as they are ready: a burst of stores at the end would stall the arithmetic.
#[inline(always)]
fn butterfly<V: Vector, const MERGING: bool>(
    x: &Legs<V>,
    radix: usize,
    twiddles: &[impl Twiddle<V>],
    mut emit: impl FnMut(usize, Complex<V>),
) {
    macro_rules! finish {
        ($j:literal, $k:literal, $pair:expr) => {
            let (a, b) = $pair;
            emit($j, if MERGING { twist(a, $j, twiddles) } else { a });
            emit($k, if MERGING { twist(b, $k, twiddles) } else { b });
        };
    }
    let (a, b) = first_stage::<V, MERGING>(x, 0, radix, twiddles);
    if radix == 2 {
        finish!(0, 1, (a, b));
        return;
    }
    let (c, d) = first_stage::<V, MERGING>(x, radix / 4, radix, twiddles);
    if radix == 4 {
        finish!(0, 2, sum_and_difference(a, c));
        finish!(1, 3, quarter_turn(b, d));
        return;
    }
    let (e, f) = first_stage::<V, MERGING>(x, 1, radix, twiddles);
    let (g, h) = first_stage::<V, MERGING>(x, 3, radix, twiddles);
    let (even, odd) = (sum_and_difference(a, c), sum_and_difference(e, g));
    finish!(0, 4, sum_and_difference(even.0, odd.0));
    finish!(2, 6, quarter_turn(even.1, odd.1));
    // An eighth of a turn is (1 + i)/sqrt(2), and three eighths are -(1 - i)/sqrt(2).
    let (even, odd) = (quarter_turn(b, d), quarter_turn(f, h));
    finish!(1, 5, scaled_pair(even.0, quarter_turn(odd.0, odd.0).0));
    finish!(7, 3, scaled_pair(even.1, quarter_turn(odd.1, odd.1).1));
}

/// The transform of length 2 on input j and the one opposite.
#[inline(always)]
fn first_stage<V: Vector, const MERGING: bool>(
    x: &Legs<V>,
    j: usize,
    radix: usize,
    twiddles: &[impl Twiddle<V>],
) -> (Complex<V>, Complex<V>) {
    let gap = radix / 2;
    if MERGING {
        return sum_and_difference(x[j], x[j + gap]);
    }
    twisted_pair(twist(x[j], j, twiddles), x[j + gap], twiddles[j + gap - 1].widen())
}

#[inline(always)]
fn twist<V: Vector>(x: Complex<V>, power: usize, twiddles: &[impl Twiddle<V>]) -> Complex<V> {
    if power == 0 { x } else { x * twiddles[power - 1].widen() }
}

#[inline(always)]
fn load<V: Vector, const MERGING: bool>(legs: &mut Grid<Complex<V>>, column: usize) -> Legs<V> {
    let mut x = [Complex::zero(); MAX_LANES];
    unrolled!(j < legs.lines(), {
        let value = legs.line(j)[column];
        x[j] = if MERGING { value.swapped() } else { value };
    });
    x
}

#[inline(always)]
fn butterfly_into<V: Vector, const MERGING: bool>(
    legs: &mut Grid<Complex<V>>,
    column: usize,
    x: &Legs<V>,
    twiddles: &[impl Twiddle<V>],
) {
    butterfly::<V, MERGING>(
        x,
        legs.lines(),
        twiddles,
        #[inline(always)]
        |j, value| {
            legs.line(j)[column] = if MERGING { value.swapped() } else { value };
        },
    );
}

/// Splits or merges consecutive nodes of `level`, which share the lines of `grid` equally.
#[inline(never)]
pub(super) fn sweep<V: Vector, const MERGING: bool>(
    grid: &mut Grid<Complex<V>>,
    level: &Level,
    nodes: std::ops::Range<usize>,
) {
    match level.radix {
        2 => sweep_radix::<V, MERGING, 2>(grid, level, nodes),
        4 => sweep_radix::<V, MERGING, 4>(grid, level, nodes),
        _ => sweep_radix::<V, MERGING, 8>(grid, level, nodes),
    }
}

#[inline(always)]
fn sweep_radix<V: Vector, const MERGING: bool, const RADIX: usize>(
    grid: &mut Grid<Complex<V>>,
    level: &Level,
    nodes: std::ops::Range<usize>,
) {
    V::compiled(
        #[inline(always)]
        || {
            let step = (grid.lines() / RADIX) >> nodes.len().trailing_zeros();
            for (place, node) in nodes.enumerate() {
                let stored = &level.twiddles(node)[..RADIX - 1];
                let mut twiddles = [Complex::<V>::zero(); MAX_LANES];
                unrolled!(j < RADIX - 1, {
                    twiddles[j] = stored[j].widen();
                });
                for offset in 0..step {
                    let mut legs = grid.every(place * step * RADIX + offset, step, RADIX);
                    for column in 0..legs.width() {
                        let x = load::<V, MERGING>(&mut legs, column);
                        butterfly_into::<V, MERGING>(&mut legs, column, &x, &twiddles);
                    }
                }
            }
        },
    );
}

#[inline(always)]
fn butterfly_transposed<V: Vector, const MERGING: bool>(
    mut x: Legs<V>,
    twiddles: &[impl Twiddle<V>],
) -> Legs<V> {
    let (mut re, mut im) = ([x[0].re; MAX_LANES], [x[0].im; MAX_LANES]);
    butterfly::<V, MERGING>(
        &x,
        V::LANES,
        twiddles,
        #[inline(always)]
        |j, value| (re[j], im[j]) = (value.re, value.im),
    );
    V::transpose(&mut re);
    V::transpose(&mut im);
    unrolled!(j < V::LANES, {
        x[j] = Complex { re: re[j], im: im[j] };
    });
    x
}

/// The last two splits of consecutive leaves, or their first two merges. Transposing between them
/// turns the split along the lanes into one across vectors.
#[inline(never)]
pub(super) fn sweep_leaves<V: Vector, const MERGING: bool>(
    leaves: &mut [Complex<V>],
    plan: &Plan<V>,
    nodes: std::ops::Range<usize>,
) {
    V::compiled(
        #[inline(always)]
        || {
            let row_len = plan.shape.row_len();
            for (place, node) in nodes.enumerate() {
                let leaf = &mut leaves[place * V::LANES * row_len..];
                let mut legs = Grid::new(leaf, V::LANES, row_len, row_len);
                let for_rows = &plan.leaf_rows.twiddles(node)[..V::LANES - 1];
                let for_lanes = plan.lane_twiddles(node);
                for column in 0..row_len {
                    let x = load::<V, MERGING>(&mut legs, column);
                    if MERGING {
                        let x = butterfly_transposed::<V, MERGE>(x, for_lanes);
                        butterfly_into::<V, MERGE>(&mut legs, column, &x, for_rows);
                    } else {
                        let x = butterfly_transposed::<V, SPLIT>(x, for_rows);
                        butterfly_into::<V, SPLIT>(&mut legs, column, &x, for_lanes);
                    }
                }
            }
        },
    );
}
