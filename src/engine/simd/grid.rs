//! A two-dimensional exclusive borrow. Slices cannot give two threads different columns of one array.

use std::marker::PhantomData;
use std::ops::Range;

/// `lines` runs of `width` items, whose starts lie `stride` apart.
///
/// Invariant: the runs do not overlap, and this value borrows them exclusively for `'a`.
pub(in crate::engine) struct Grid<'a, T> {
    start: *mut T,
    lines: usize,
    stride: usize,
    width: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: a grid is an exclusive borrow, like `&mut [T]`.
unsafe impl<T: Send> Send for Grid<'_, T> {}

impl<'a, T> Grid<'a, T> {
    /// The first `width` items of each of `lines` runs of `stride` items.
    #[inline(always)]
    pub(in crate::engine) fn new(
        items: &'a mut [T],
        lines: usize,
        stride: usize,
        width: usize,
    ) -> Self {
        assert!(width <= stride && lines.checked_mul(stride).is_some_and(|len| len <= items.len()));
        Self { start: items.as_mut_ptr(), lines, stride, width, borrow: PhantomData }
    }

    #[inline(always)]
    pub(in crate::engine) fn lines(&self) -> usize {
        self.lines
    }

    #[inline(always)]
    pub(in crate::engine) fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    pub(in crate::engine) fn line(&mut self, index: usize) -> &mut [T] {
        assert!(index < self.lines);
        // SAFETY: by the invariant, and `self` stays borrowed while the slice lives.
        unsafe { std::slice::from_raw_parts_mut(self.start.add(index * self.stride), self.width) }
    }

    /// `count` lines, `step` apart, from line `first`.
    #[inline(always)]
    pub(in crate::engine) fn every(
        &mut self,
        first: usize,
        step: usize,
        count: usize,
    ) -> Grid<'_, T> {
        let last = step.saturating_mul(count.saturating_sub(1)).saturating_add(first);
        assert!(step > 0 && last < self.lines);
        let start = self.start.wrapping_add(first * self.stride);
        Grid { start, lines: count, stride: self.stride.wrapping_mul(step), ..*self }
    }

    #[inline(always)]
    pub(in crate::engine) fn columns(&mut self, range: Range<usize>) -> Grid<'_, T> {
        assert!(range.start <= range.end && range.end <= self.width);
        Grid { start: self.start.wrapping_add(range.start), width: range.len(), ..*self }
    }

    /// Gives away the first `count` columns.
    pub(in crate::engine) fn take_columns(&mut self, count: usize) -> Self {
        assert!(count <= self.width);
        let taken = Self { width: count, ..*self };
        (self.start, self.width) = (self.start.wrapping_add(count), self.width - count);
        taken
    }
}
