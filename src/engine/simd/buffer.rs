//! An aligned array, in huge pages where the system has them.

use std::alloc::{Layout, alloc, dealloc};
use std::ptr::NonNull;

const HUGE_PAGE: usize = 2 << 20;

/// Beyond this size, small pages overflow the TLB and scatter unevenly over the L2 cache.
const WORTH_A_HUGE_PAGE: usize = 96 << 10;

pub(in crate::engine) struct Buffer<T: Copy> {
    start: NonNull<T>,
    len: usize,
    layout: Layout,
}

// SAFETY: a buffer owns its items, as a Vec does.
unsafe impl<T: Copy + Send> Send for Buffer<T> {}
// SAFETY: as above.
unsafe impl<T: Copy + Sync> Sync for Buffer<T> {}

impl<T: Copy> Buffer<T> {
    /// `len` copies of `item`, or `None` if the memory cannot be had.
    pub(in crate::engine) fn filled(item: T, len: usize) -> Option<Self> {
        let bytes = len.checked_mul(size_of::<T>())?.max(1);
        let alignment = if bytes >= WORTH_A_HUGE_PAGE { HUGE_PAGE } else { 64 };
        let layout = Layout::from_size_align(bytes, alignment.max(align_of::<T>())).ok()?;
        let layout = layout.pad_to_align();
        // SAFETY: the layout's size is not zero.
        let start = NonNull::new(unsafe { alloc(layout) })?.cast::<T>();
        #[cfg(target_os = "linux")]
        if alignment == HUGE_PAGE {
            use rustix::mm::{Advice, madvise};
            // SAFETY: the range is this allocation, and the advice changes no contents. If it is
            // refused, only speed is lost.
            let _ = unsafe { madvise(start.as_ptr().cast(), layout.size(), Advice::LinuxHugepage) };
        }
        for index in 0..len {
            // SAFETY: the allocation holds `len` items.
            unsafe { start.add(index).write(item) };
        }
        Some(Self { start, len, layout })
    }
}

impl<T: Copy> std::ops::Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: `filled` initialised `len` items.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T: Copy> std::ops::DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as above, and `self` is borrowed exclusively.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<T: Copy> Drop for Buffer<T> {
    fn drop(&mut self) {
        // SAFETY: `filled` allocated this pointer with this layout.
        unsafe { dealloc(self.start.as_ptr().cast(), self.layout) }
    }
}
