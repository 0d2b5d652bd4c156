//! Splitting polynomials into remainders, and merging them again.

use std::f64::consts::FRAC_1_SQRT_2;

use super::complex::Complex;
use super::plan::{Level, Plan};
use crate::engine::simd::{Grid, MAX_LANES, Vector};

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

#[inline(always)]
fn dft4<V: Vector>([a, b, c, d]: [Complex<V>; 4]) -> [Complex<V>; 4] {
    let (even, odd) = (a + c, b + d);
    let (first, third) = quarter_turn(a - c, b - d);
    [even + odd, first, even - odd, third]
}

#[inline(always)]
fn dft<V: Vector>(x: &mut Legs<V>, radix: usize) {
    match radix {
        2 => (x[0], x[1]) = (x[0] + x[1], x[0] - x[1]),
        4 => [x[0], x[1], x[2], x[3]] = dft4([x[0], x[1], x[2], x[3]]),
        _ => {
            let even = dft4([x[0], x[2], x[4], x[6]]);
            let odd = dft4([x[1], x[3], x[5], x[7]]);
            // An eighth of a turn is (1 + i)/sqrt(2), and three eighths are -(1 - i)/sqrt(2).
            let (first, _) = quarter_turn(odd[1], odd[1]);
            let (_, third) = quarter_turn(odd[3], odd[3]);
            (x[0], x[4]) = (even[0] + odd[0], even[0] - odd[0]);
            (x[1], x[5]) = scaled_pair(even[1], first);
            (x[2], x[6]) = quarter_turn(even[2], odd[2]);
            (x[7], x[3]) = scaled_pair(even[3], third);
        }
    }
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

/// A merge is a split's two stages in reverse order, on operands whose parts are exchanged.
#[inline(always)]
fn butterfly<V: Vector, const MERGING: bool>(x: &mut Legs<V>, radix: usize, twiddles: &[impl Twiddle<V>]) {
    if MERGING {
        dft(x, radix);
    }
    unrolled!(j < radix, {
        if j > 0 {
            x[j] = x[j] * twiddles[j - 1].widen();
        }
    });
    if !MERGING {
        dft(x, radix);
    }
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
fn store<V: Vector, const MERGING: bool>(legs: &mut Grid<Complex<V>>, column: usize, x: &Legs<V>) {
    unrolled!(j < legs.lines(), {
        legs.line(j)[column] = if MERGING { x[j].swapped() } else { x[j] };
    });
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
                let twiddles = &level.twiddles(node)[..RADIX - 1];
                for offset in 0..step {
                    let mut legs = grid.every(place * step * RADIX + offset, step, RADIX);
                    for column in 0..legs.width() {
                        let mut x = load::<V, MERGING>(&mut legs, column);
                        butterfly::<V, MERGING>(&mut x, RADIX, twiddles);
                        store::<V, MERGING>(&mut legs, column, &x);
                    }
                }
            }
        },
    );
}

#[inline(always)]
fn transpose<V: Vector>(x: &mut Legs<V>) {
    let (mut re, mut im) = ([x[0].re; MAX_LANES], [x[0].im; MAX_LANES]);
    unrolled!(j < V::LANES, {
        (re[j], im[j]) = (x[j].re, x[j].im);
    });
    V::transpose(&mut re);
    V::transpose(&mut im);
    unrolled!(j < V::LANES, {
        x[j] = Complex { re: re[j], im: im[j] };
    });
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
                    let mut x = load::<V, MERGING>(&mut legs, column);
                    if MERGING {
                        butterfly::<V, MERGE>(&mut x, V::LANES, for_lanes);
                        transpose(&mut x);
                        butterfly::<V, MERGE>(&mut x, V::LANES, for_rows);
                    } else {
                        butterfly::<V, SPLIT>(&mut x, V::LANES, for_rows);
                        transpose(&mut x);
                        butterfly::<V, SPLIT>(&mut x, V::LANES, for_lanes);
                    }
                    store::<V, MERGING>(&mut legs, column, &x);
                }
            }
        },
    );
}
