//! What a pass does, and on what.

use crate::engine::simd::Complex;

/// What a pass does with its two operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Job {
    /// Squares the first. The second is empty.
    Square,
    /// Multiplies the second by the first, and leaves the first split.
    Product,
    /// Multiplies the second by the first, and squares the first.
    Pair,
    /// Multiplies the second by the first, which is split already.
    Consume,
}

impl Job {
    pub(super) fn splits_first(self) -> bool {
        self != Self::Consume
    }

    pub(super) fn changes_first(self) -> bool {
        matches!(self, Self::Square | Self::Pair)
    }

    pub(super) fn changes_second(self) -> bool {
        matches!(self, Self::Product | Self::Pair | Self::Consume)
    }
}

/// The same stretch of both operands.
pub(super) struct Operands<'a, V> {
    pub(super) first: &'a mut [Complex<V>],
    pub(super) second: &'a mut [Complex<V>],
}

impl<V> Operands<'_, V> {
    pub(super) fn part(&mut self, start: usize, len: usize) -> Operands<'_, V> {
        let second = self.second.get_mut(start..start + len).unwrap_or_default();
        Operands { first: &mut self.first[start..start + len], second }
    }
}
