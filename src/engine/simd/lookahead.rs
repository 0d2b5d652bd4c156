//! Fetching memory before it is needed. A prefetch never faults, whatever its address.

use std::ops::Range;

use super::Vector;

const CACHE_LINE: usize = 64;

/// Asks for the `count` items that start `distance` items after `near`. They need not exist.
#[inline(always)]
pub(in crate::engine) fn prefetch<T>(near: &T, distance: usize, count: usize) {
    let start = std::ptr::from_ref(near).wrapping_add(distance).cast::<i8>();
    for line in 0..(count * size_of::<T>()).div_ceil(CACHE_LINE) {
        prefetch_line(start.wrapping_add(CACHE_LINE * line));
    }
}

#[inline(always)]
fn prefetch_line(_address: *const i8) {
    // SAFETY: SSE is part of x86-64.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address);
    }
}

/// A stretch of memory that is fetched a little at a time, during other work. It borrows nothing.
#[derive(Clone, Default)]
pub(in crate::engine) struct Lookahead {
    addresses: Range<usize>,
    for_writing: bool,
}

impl Lookahead {
    pub(in crate::engine) fn over<T>(items: &[T], for_writing: bool) -> Self {
        let Range { start, end } = items.as_ptr_range();
        Self { addresses: start.addr()..end.addr(), for_writing }
    }

    pub(in crate::engine) fn is_finished(&self) -> bool {
        self.addresses.is_empty()
    }

    /// Fetches the next `vectors`, if any are left.
    #[inline(always)]
    pub(in crate::engine) fn advance<V: Vector>(&mut self, vectors: usize) {
        if self.is_finished() {
            return;
        }
        let (start, bytes) = (self.addresses.start, vectors * size_of::<V>());
        let lines = (0..bytes / CACHE_LINE)
            .map(|line| std::ptr::without_provenance(start + CACHE_LINE * line));
        if self.for_writing {
            lines.for_each(V::claim_line);
        } else {
            lines.for_each(prefetch_line);
        }
        self.addresses.start += bytes;
    }
}

/// Every x86 CPU with AVX2 runs this instruction, if only as a no-op.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) unsafe fn prefetch_for_writing(address: *const i8) {
    unsafe {
        std::arch::asm!("prefetchw [{0}]", in(reg) address, options(readonly, nostack, preserves_flags));
    }
}
