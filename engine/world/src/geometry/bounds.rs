//! Axis-aligned bounding boxes in single and double precision.

use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

macro_rules! bounds {
    ($(#[$doc:meta])* $name:ident, $vector:ty, $scalar:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        pub struct $name {
            /// The corner with the smallest coordinates.
            pub min: $vector,
            /// The corner with the largest coordinates.
            pub max: $vector,
        }

        impl $name {
            /// The box that contains no points. Its union with any box is that box.
            pub const EMPTY: Self = Self::new(<$vector>::INFINITY, <$vector>::NEG_INFINITY);

            /// Creates a box from its minimum and maximum corners.
            #[inline]
            pub const fn new(min: $vector, max: $vector) -> Self {
                Self { min, max }
            }

            /// Returns the smallest box that contains all the points, or [`Self::EMPTY`] if there
            /// are none.
            pub fn around(points: impl IntoIterator<Item = $vector>) -> Self {
                points.into_iter().fold(Self::EMPTY, |bounds, p| bounds.union(&Self::new(p, p)))
            }

            /// Returns the smallest box that contains all the boxes, or [`Self::EMPTY`] if there
            /// are none.
            pub fn enclosing(boxes: impl IntoIterator<Item = Self>) -> Self {
                boxes.into_iter().fold(Self::EMPTY, |all, each| all.union(&each))
            }

            /// Returns whether `min` exceeds `max` on any axis. A flat box or a single point is not
            /// empty.
            #[inline]
            pub fn is_empty(&self) -> bool {
                self.min.cmpgt(self.max).any()
            }

            /// Returns the point midway between the two corners.
            #[inline]
            pub fn centre(&self) -> $vector {
                (self.min + self.max) / 2.0
            }

            /// Returns the length of the box along each axis.
            #[inline]
            pub fn size(&self) -> $vector {
                self.max - self.min
            }

            /// Returns the box expanded by `margin` on every side. A negative margin shrinks it.
            #[inline]
            pub fn grown(&self, margin: $scalar) -> Self {
                Self::new(self.min - margin, self.max + margin)
            }

            /// Returns the smallest box that contains both boxes.
            #[inline]
            pub fn union(&self, other: &Self) -> Self {
                Self::new(self.min.min(other.min), self.max.max(other.max))
            }

            /// Returns the overlap of the two boxes, which is empty if they do not touch.
            #[inline]
            pub fn intersection(&self, other: &Self) -> Self {
                Self::new(self.min.max(other.min), self.max.min(other.max))
            }

            /// Returns whether the two boxes overlap or touch.
            #[inline]
            pub fn touches(&self, other: &Self) -> bool {
                !self.intersection(other).is_empty()
            }

            /// Returns whether a point is inside the box or on its surface.
            pub fn contains(&self, point: $vector) -> bool {
                self.touches(&Self::new(point, point))
            }

            /// Returns the point of the box that is nearest to `point`. A point inside the box is
            /// returned unchanged.
            pub fn nearest(&self, point: $vector) -> $vector {
                point.max(self.min).min(self.max)
            }

            /// Returns the distance from a point to the box, which is zero for a point inside.
            pub fn distance(&self, point: $vector) -> $scalar {
                self.nearest(point).distance(point)
            }

            /// Returns the eight corners. Bits 0, 1 and 2 of a corner's index are set if it has the
            /// maximum x, y and z respectively.
            pub fn corners(&self) -> [$vector; 8] {
                std::array::from_fn(|corner| {
                    <$vector>::from_array(std::array::from_fn(|axis| {
                        if corner >> axis & 1 == 0 { self.min[axis] } else { self.max[axis] }
                    }))
                })
            }
        }
    };
}

bounds!(
    /// An axis-aligned bounding box in single precision. The box includes its surface.
    Bounds, Vec3, f32
);
bounds!(
    /// An axis-aligned bounding box in double precision, which the bake uses. The box includes its
    /// surface.
    DBounds, DVec3, f64
);

impl Bounds {
    /// The twelve edges of a box, each as a pair of indices into [`Self::corners`].
    pub const EDGES: [[usize; 2]; 12] = [
        [0, 1],
        [2, 3],
        [4, 5],
        [6, 7],
        [0, 2],
        [1, 3],
        [4, 6],
        [5, 7],
        [0, 4],
        [1, 5],
        [2, 6],
        [3, 7],
    ];
}

impl DBounds {
    /// Returns the smallest single-precision box that contains this box.
    pub fn rounded_outward(&self) -> Bounds {
        let down = |x: f64| if f64::from(x as f32) > x { (x as f32).next_down() } else { x as f32 };
        Bounds::new(
            Vec3::from_array(self.min.to_array().map(down)),
            Vec3::from_array(self.max.to_array().map(|x| -down(-x))),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_never_shrinks_a_box() {
        let exact = DBounds::new(DVec3::new(0.1, -0.1, 2.0), DVec3::new(0.7, 1e6 + 0.01, 2.0));
        let rounded = exact.rounded_outward();
        assert!(rounded.min.as_dvec3().cmple(exact.min).all());
        assert!(rounded.max.as_dvec3().cmpge(exact.max).all());
        assert_eq!(rounded.size().z, 0.0);
    }
}
