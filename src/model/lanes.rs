//! Plane vectors with one person in each lane of a SIMD vector.

use std::ops::{Add, AddAssign, Mul, Sub};

use fearless_simd::prelude::*;
use glam::Vec2;

use super::records::{END_OVERLAP, Edge};

/// Of the widest vector.
pub(crate) const MOST_LANES: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Pair<S: Simd> {
    pub x: S::f32s,
    pub y: S::f32s,
}

impl<S: Simd> Pair<S> {
    #[inline(always)]
    pub fn splat(simd: S, vector: Vec2) -> Self {
        Self { x: S::f32s::splat(simd, vector.x), y: S::f32s::splat(simd, vector.y) }
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, Vec2::ZERO)
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Vec2 {
        Vec2::new(self.x[lane], self.y[lane])
    }

    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, vector: Vec2) {
        (self.x[lane], self.y[lane]) = (vector.x, vector.y);
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> S::f32s {
        self.x.mul_add(other.x, self.y * other.y)
    }

    #[inline(always)]
    pub fn perp_dot(self, other: Self) -> S::f32s {
        self.x.mul_sub(other.y, self.y * other.x)
    }

    #[inline(always)]
    pub fn perp(self) -> Self {
        Self { x: -self.y, y: self.x }
    }

    #[inline(always)]
    pub fn length(self) -> S::f32s {
        self.dot(self).sqrt()
    }

    /// `self + other * factor`.
    #[inline(always)]
    pub fn plus(self, other: Self, factor: S::f32s) -> Self {
        Self { x: other.x.mul_add(factor, self.x), y: other.y.mul_add(factor, self.y) }
    }

    #[inline(always)]
    pub fn scaled(self, factor: f32) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }

    /// Of length one, or zero where too short to have a direction.
    #[inline(always)]
    pub fn unit(self) -> Self {
        let squared = self.dot(self);
        (self * squared.max(1e-12).sqrt().recip()).or_zero(squared.simd_gt(1e-12))
    }

    #[inline(always)]
    pub fn at_most(self, length: f32) -> Self {
        self * (self.length() / length).max(1.0).recip()
    }

    #[inline(always)]
    pub fn or_else(self, keeps: S::mask32s, other: Self) -> Self {
        Self { x: keeps.select(self.x, other.x), y: keeps.select(self.y, other.y) }
    }

    #[inline(always)]
    pub fn or_zero(self, keeps: S::mask32s) -> Self {
        self.or_else(keeps, Self::zero(self.x.token()))
    }
}

impl<S: Simd> Add for Pair<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl<S: Simd> AddAssign for Pair<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> Sub for Pair<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

impl<S: Simd> Mul<S::f32s> for Pair<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: S::f32s) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}

/// What the formulas need of a vector of numbers.
pub(crate) trait Numbers<S: Simd>: SimdFloat<S, Element = f32> {
    #[inline(always)]
    fn saturate(self) -> Self {
        self.max(0.0).min(1.0)
    }

    /// `1 - self * factor`.
    #[inline(always)]
    fn off_one(self, factor: f32) -> Self {
        self.mul_add(-factor, 1.0)
    }

    /// Close to exp(-self / range), but zero from 8 ranges on.
    #[inline(always)]
    fn falloff(self, range: f32) -> Self {
        let base = self.max(0.0).off_one(0.125 / range).max(0.0);
        let squared = base * base;
        let fourth = squared * squared;
        fourth * fourth
    }

    #[inline(always)]
    fn or_zero(self, keeps: Self::Mask) -> Self {
        keeps.select(self, Self::splat(self.token(), 0.0))
    }
}

impl<S: Simd, T: SimdFloat<S, Element = f32>> Numbers<S> for T {}

/// The numbers of the bits that are set.
#[inline(always)]
pub(crate) fn bits_in(mut bits: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then_some(bits.trailing_zeros());
        bits &= bits.wrapping_sub(1);
        bit
    })
}

/// The lanes whose bits are set.
#[inline(always)]
pub(crate) fn lanes_in(bits: u64) -> impl Iterator<Item = usize> {
    bits_in(bits).map(|bit| bit as usize % MOST_LANES)
}

/// `Edge::is_crossed`, from `eye` to each offset from it.
#[inline(always)]
pub(crate) fn crosses<S: Simd>(edge: &Edge, eye: Vec2, Pair { x, y }: Pair<S>) -> S::mask32s {
    let (start, end) = (edge.start - eye, edge.end - eye);
    let (first, second) = (x.mul_sub(start.y, y * start.x), x.mul_sub(end.y, y * end.x));
    let own_side = start.perp_dot(end);
    let changes_side = ((first - second + own_side) * 1_f32.copysign(own_side)).simd_lt(0.0);
    let slack = (x.abs() + y.abs()) * END_OVERLAP;
    changes_side & first.min(second).simd_le(slack) & first.max(second).simd_ge(-slack)
}
