//! The grid that a lightmap's values lie on.

use glam::{IVec2, UVec2, Vec2, Vec3};

/// What overlaps a square by less than this share of it does not need its corners.
const GRAZING: f32 = 0.002;
/// Each way, so that the count of points fits in a byte.
const MAX_SQUARES: i32 = 254;

/// Values at the whole multiples of a spacing, row by row.
#[derive(Clone, Default)]
pub struct Lattice<T> {
    pub first: IVec2,
    pub size: UVec2,
    pub spacing: f32,
    pub values: Vec<T>,
}

impl<T> Lattice<T> {
    /// The least that covers a rectangle.
    pub fn over([min, max]: [Vec2; 2], spacing: f32, value: impl FnMut(IVec2) -> T) -> Self {
        let first = (min / spacing + GRAZING).floor().as_ivec2();
        let squares = (max / spacing - GRAZING).ceil().as_ivec2().saturating_sub(first);
        let size = squares.clamp(IVec2::ZERO, IVec2::splat(MAX_SQUARES)).as_uvec2() + 1;
        let mut lattice = Self { first, size, spacing, values: Vec::new() };
        lattice.values = lattice.points().map(value).collect();
        lattice
    }

    pub fn map<U>(self, change: impl FnMut(T) -> U) -> Lattice<U> {
        let Self { first, size, spacing, values } = self;
        Lattice { first, size, spacing, values: values.into_iter().map(change).collect() }
    }

    pub fn points(&self) -> impl Iterator<Item = IVec2> + use<T> {
        let (first, size) = (self.first, self.size.as_ivec2());
        (0..size.y)
            .flat_map(move |y| (0..size.x).map(move |x| first.saturating_add(IVec2::new(x, y))))
    }

    /// At its nearest point.
    #[inline]
    pub fn get(&self, point: IVec2) -> &T {
        let UVec2 { x, y } =
            point.saturating_sub(self.first).max(IVec2::ZERO).as_uvec2().min(self.size - 1);
        &self.values[(y * self.size.x + x) as usize]
    }

    #[inline]
    pub fn nearest(&self, place: Vec2) -> &T {
        self.get((place / self.spacing + 0.5).floor().as_ivec2())
    }
}

impl Lattice<Vec3> {
    /// Blended from the four points around a place.
    pub fn between(&self, place: Vec2) -> Vec3 {
        let low = (place / self.spacing).floor().as_ivec2();
        let share = (place / self.spacing).fract_gl();
        let corner = |x: i32, y: i32| *self.get(low.saturating_add(IVec2::new(x, y)));
        let row = |y: i32| corner(0, y).lerp(corner(1, y), share.x);
        row(0).lerp(row(1), share.y)
    }
}
