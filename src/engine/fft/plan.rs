//! The twiddle factors of one transform, computed once.

use super::shape::Shape;
use crate::engine::simd::{Complex, Vector};

/// One depth of the splitting tree. The children of node j are the nodes j r + k of the next level.
pub(super) struct Level {
    pub(super) radix: usize,
    twiddles: Vec<Complex<f64>>,
}

impl Level {
    /// t, t^2, ..., t^(r-1), where the node's modulus is y^(rl) - t^r.
    #[inline(always)]
    pub(super) fn twiddles(&self, node: usize) -> &[Complex<f64>] {
        &self.twiddles[node * (self.radix - 1)..][..self.radix - 1]
    }
}

pub(super) struct Plan<V> {
    pub(super) shape: Shape,
    pub(super) outer: Vec<Level>,
    pub(super) inner: Vec<Level>,
    /// The split of a leaf into its rows.
    pub(super) leaf_rows: Level,
    /// The split of those rows into points, a row to a lane.
    leaf_lanes: Vec<Complex<V>>,
}

impl<V: Vector> Plan<V> {
    pub(super) fn new(shape: Shape) -> Option<Self> {
        // The constant of each node's modulus, as a fraction of a turn; dyadic, and so exact.
        let mut angles = vec![0.25];
        let mut split = |&radix: &usize| {
            let powers = |angle: f64| (1..radix).map(move |j| twiddle(angle, j, radix));
            let twiddles = angles.iter().copied().flat_map(powers).collect();
            let children = |angle: f64| (0..radix).map(move |k| (angle + k as f64) / radix as f64);
            angles = angles.iter().copied().flat_map(children).collect();
            Level { radix, twiddles }
        };
        let outer = shape.outer_radices.iter().map(&mut split).collect();
        let inner = shape.inner_radices.iter().map(&mut split).collect();
        let leaf_rows = split(&V::LANES);

        let mut leaf_lanes = Vec::new();
        leaf_lanes.try_reserve_exact(angles.len() / V::LANES * (V::LANES - 1)).ok()?;
        for leaf in angles.chunks_exact(V::LANES) {
            leaf_lanes.extend((1..V::LANES).map(|j| {
                let mut vector = Complex::<V>::zero();
                for (lane, &angle) in leaf.iter().enumerate() {
                    let Complex { re, im } = twiddle(angle, j, V::LANES);
                    (vector.re.lanes_mut()[lane], vector.im.lanes_mut()[lane]) = (re, im);
                }
                vector
            }));
        }
        Some(Self { shape, outer, inner, leaf_rows, leaf_lanes })
    }

    #[inline(always)]
    pub(super) fn lane_twiddles(&self, leaf: usize) -> &[Complex<V>] {
        &self.leaf_lanes[leaf * (V::LANES - 1)..][..V::LANES - 1]
    }
}

/// The j-th power of the principal radix-th root of the point at `angle` turns.
fn twiddle(angle: f64, j: usize, radix: usize) -> Complex<f64> {
    let turns = angle * j as f64 / radix as f64;
    // Within an eighth of a turn of an axis, rounding the argument costs least.
    let quadrant = (4.0 * turns).round();
    let (sin, cos) = (std::f64::consts::TAU * (turns - quadrant / 4.0)).sin_cos();
    let (re, im) = [(cos, sin), (-sin, cos), (-cos, -sin), (sin, -cos)][quadrant as usize % 4];
    Complex { re, im }
}
