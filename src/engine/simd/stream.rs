//! Writing data that only another core will read.

use super::{Complex, Vector};

/// The way from one core to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) enum Route {
    /// Each line must first be taken back from the core that last read it. Between cores that share
    /// no cache, that takes longer than the arithmetic on the line.
    Caches,
    Memory,
}

/// Fills a slice from its start. Nothing else can touch the slice until the stores are fenced.
pub(in crate::engine) struct Stream<'a, V> {
    unwritten: &'a mut [Complex<V>],
    route: Route,
    /// Only the thread that stored can fence.
    stays_on_its_thread: std::marker::PhantomData<*const ()>,
}

/// Lends `write` a stream into `destination`.
pub(in crate::engine) fn stream_into<V>(
    destination: &mut [Complex<V>],
    route: Route,
    write: impl FnOnce(&mut Stream<V>),
) {
    write(&mut Stream {
        unwritten: destination,
        route,
        stays_on_its_thread: std::marker::PhantomData,
    });
}

impl<V: Vector> Stream<'_, V> {
    #[inline(always)]
    pub(in crate::engine) fn append(&mut self, values: &[Complex<V>]) {
        let (places, rest) = std::mem::take(&mut self.unwritten).split_at_mut(values.len());
        self.unwritten = rest;
        if self.route == Route::Caches {
            for (place, value) in places.iter_mut().zip(values) {
                *place = value.settled();
            }
            return;
        }
        for (place, value) in places.iter_mut().zip(values) {
            // SAFETY: the stream passes each place once, and fences before it gives the slice back.
            unsafe {
                value.re.store_uncached(&mut place.re);
                value.im.store_uncached(&mut place.im);
            }
        }
    }
}

impl<V> Drop for Stream<'_, V> {
    fn drop(&mut self) {
        // SAFETY: SSE is part of x86-64.
        #[cfg(target_arch = "x86_64")]
        if self.route == Route::Memory {
            unsafe { std::arch::x86_64::_mm_sfence() };
        }
    }
}
