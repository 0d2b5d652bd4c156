//! Complex numbers whose parts are vectors.

use std::ops::{Add, Mul, Sub};

use super::Vector;

#[derive(Clone, Copy)]
#[repr(C)]
pub(in crate::engine) struct Complex<T> {
    pub(in crate::engine) re: T,
    pub(in crate::engine) im: T,
}

impl<V: Vector> Complex<V> {
    #[inline(always)]
    pub(in crate::engine) fn zero() -> Self {
        Self { re: V::splat(0.0), im: V::splat(0.0) }
    }

    #[inline(always)]
    pub(in crate::engine) fn splat(value: Complex<f64>) -> Self {
        Self { re: V::splat(value.re), im: V::splat(value.im) }
    }

    /// Exchanges the parts. Between two exchanges, every root of unity acts as its inverse.
    #[inline(always)]
    pub(in crate::engine) fn swapped(self) -> Self {
        Self { re: self.im, im: self.re }
    }

    /// `self` times i^quarters.
    #[inline(always)]
    pub(in crate::engine) fn turned(self, quarters: usize) -> Self {
        let (Self { re, im }, zero) = (self, V::splat(-0.0));
        match quarters % 4 {
            0 => self,
            1 => Self { re: zero - im, im: re },
            2 => Self { re: zero - re, im: zero - im },
            _ => Self { re: im, im: zero - re },
        }
    }

    #[inline(always)]
    pub(in crate::engine) fn scaled(self, factor: V) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// See [`Vector::settled`].
    #[inline(always)]
    pub(in crate::engine) fn settled(self) -> Self {
        Self { re: self.re.settled(), im: self.im.settled() }
    }

    /// `self * factor + addend`.
    #[inline(always)]
    pub(in crate::engine) fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self {
            re: self.im.neg_mul_add(factor.im, self.re.mul_add(factor.re, addend.re)),
            im: self.im.mul_add(factor.re, self.re.mul_add(factor.im, addend.im)),
        }
    }
}

/// The memory of `items`, as 32-bit integers.
#[inline(always)]
pub(in crate::engine) fn as_half_words<V: Vector>(items: &mut [Complex<V>]) -> &mut [u32] {
    // SAFETY: the vector types, all in this module, are doubles without padding, and so is a pair of
    // them. Every bit pattern is valid for doubles and for integers.
    unsafe { std::slice::from_raw_parts_mut(items.as_mut_ptr().cast(), size_of_val(items) / 4) }
}

impl<V: Vector> Add for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<V: Vector> Sub for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<V: Vector> Mul for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.im.neg_mul_add(other.im, self.re * other.re),
            im: self.im.mul_add(other.re, self.re * other.im),
        }
    }
}
