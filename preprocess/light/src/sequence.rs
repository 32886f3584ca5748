//! Evenly spread points in place of random ones (Roberts, "The unreasonable effectiveness of
//! quasirandom sequences", 2018). They depend only on their numbers, so a bake always comes out the same.

use glam::{Vec2, Vec3};
use std::f32::consts::TAU;

/// Fractions of 2³²: the plastic number's inverse powers, and then two square roots that share nothing with them.
const STEPS: [[u32; 2]; 3] = [
    [3_242_174_889, 2_447_445_414],
    [1_779_033_703, 3_144_134_277],
    [2_773_480_762, 1_359_893_119],
];
const GOLDEN: u32 = 2_654_435_769;

/// Where one receiver's points begin. Neighbours begin far apart, so that together they cover more.
#[derive(Clone, Copy)]
pub struct Sequence([u32; 2]);

impl Sequence {
    pub fn of(number: u32) -> Self {
        Self(STEPS[1].map(|step| step.wrapping_mul(number)))
    }

    pub fn at_lattice([across, along]: [i32; 2]) -> Self {
        Self([0, 1].map(|axis| {
            STEPS[axis][0]
                .wrapping_mul(across as u32)
                .wrapping_add(STEPS[axis][1].wrapping_mul(along as u32))
        }))
    }

    /// Another that has nothing in common with it.
    pub fn shifted(self, by: u32) -> Self {
        Self([0, 1].map(|axis| self.0[axis].wrapping_add(STEPS[2][axis].wrapping_mul(by))))
    }

    /// In the unit square. The three kinds are independent of each other.
    #[inline]
    pub fn point(self, kind: usize, number: u32) -> Vec2 {
        Vec2::from([0, 1].map(|axis| {
            fraction(self.0[(axis + kind) % 2].wrapping_add(STEPS[kind][axis].wrapping_mul(number)))
        }))
    }

    /// One of `count` directions about a normal, as dense as their cosine.
    #[inline]
    pub fn direction(self, number: u32, count: u32, normal: Vec3) -> Vec3 {
        let sine_squared = (number as f32 + fraction(self.0[0])) / count as f32;
        let turn = fraction(self.0[1].wrapping_add(GOLDEN.wrapping_mul(number)));
        across(normal, Vec2::new(sine_squared, turn))
            + normal * (1.0 - sine_squared).max(1e-4).sqrt()
    }
}

#[inline]
fn fraction(bits: u32) -> f32 {
    (bits >> 8) as f32 / (1 << 24) as f32
}

/// From the unit square to the unit disc across an axis, evenly.
#[inline]
pub fn across(axis: Vec3, point: Vec2) -> Vec3 {
    let ((u, v), (sine, cosine)) = (axis.any_orthonormal_pair(), (TAU * point.y).sin_cos());
    (u * cosine + v * sine) * point.x.sqrt()
}
