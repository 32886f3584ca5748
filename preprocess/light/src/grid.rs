//! The regular grid that holds a lightmap's texels.

use glam::{IVec2, UVec2, Vec2, Vec3};

/// The fraction of a texel by which a lightmap's rectangle may extend past a grid line without
/// needing another row or column of texels.
const OVERLAP_EPSILON: f32 = 0.002;
/// The maximum number of steps from the first texel of a row or column to the last, so that a
/// lightmap's width and height each fit in a byte.
const MAX_INTERVALS: i32 = 254;

/// A rectangular grid of lightmap texels in a plane. Their 2D coordinates are whole multiples of
/// the distance between texels, so that neighbouring grids line up.
#[derive(Clone, Default)]
pub struct TexelGrid<T> {
    /// The integer coordinates of the first texel, counted in texels from the origin of the
    /// lightmap's plane. Its position in metres is `first * spacing`.
    pub first: IVec2,
    /// The number of columns and rows.
    pub size: UVec2,
    /// The distance between texels, in metres.
    pub spacing: f32,
    /// The texels, row by row.
    pub values: Vec<T>,
}

impl<T> TexelGrid<T> {
    /// Creates the smallest grid that covers a rectangle. `value` is called with each texel's grid
    /// coordinates.
    pub fn covering([min, max]: [Vec2; 2], spacing: f32, value: impl FnMut(IVec2) -> T) -> Self {
        let first = (min / spacing + OVERLAP_EPSILON).floor().as_ivec2();
        let intervals = (max / spacing - OVERLAP_EPSILON).ceil().as_ivec2().saturating_sub(first);
        let size = intervals.clamp(IVec2::ZERO, IVec2::splat(MAX_INTERVALS)).as_uvec2() + 1;
        let mut grid = Self { first, size, spacing, values: Vec::new() };
        grid.values = grid.points().map(value).collect();
        grid
    }

    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> TexelGrid<U> {
        let Self { first, size, spacing, values } = self;
        TexelGrid { first, size, spacing, values: values.into_iter().map(convert).collect() }
    }

    /// Returns the grid coordinates of every texel, row by row.
    pub fn points(&self) -> impl Iterator<Item = IVec2> + use<T> {
        let (first, size) = (self.first, self.size.as_ivec2());
        (0..size.y)
            .flat_map(move |y| (0..size.x).map(move |x| first.saturating_add(IVec2::new(x, y))))
    }

    /// Returns the texel at the given grid coordinates, which are clamped to the grid.
    #[inline]
    pub fn get(&self, point: IVec2) -> &T {
        let UVec2 { x, y } =
            point.saturating_sub(self.first).max(IVec2::ZERO).as_uvec2().min(self.size - 1);
        &self.values[(y * self.size.x + x) as usize]
    }

    /// Returns the texel that is nearest to a position in the plane, in metres.
    #[inline]
    pub fn nearest(&self, position: Vec2) -> &T {
        self.get((position / self.spacing + 0.5).floor().as_ivec2())
    }
}

impl TexelGrid<Vec3> {
    /// Interpolates bilinearly between the four texels around a position in the plane, in metres.
    pub fn bilinear(&self, position: Vec2) -> Vec3 {
        let low = (position / self.spacing).floor().as_ivec2();
        let fraction = (position / self.spacing).fract_gl();
        let corner = |x: i32, y: i32| *self.get(low.saturating_add(IVec2::new(x, y)));
        let row = |y: i32| corner(0, y).lerp(corner(1, y), fraction.x);
        row(0).lerp(row(1), fraction.y)
    }
}
