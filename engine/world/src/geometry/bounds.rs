use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

macro_rules! bounds {
    ($(#[$doc:meta])* $name:ident, $vector:ty, $scalar:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        pub struct $name {
            pub min: $vector,
            pub max: $vector,
        }

        impl $name {
            pub const EMPTY: Self = Self::new(<$vector>::INFINITY, <$vector>::NEG_INFINITY);

            #[inline]
pub const fn new(min: $vector, max: $vector) -> Self {
                Self { min, max }
            }

            pub fn around(points: impl IntoIterator<Item = $vector>) -> Self {
                points.into_iter().fold(Self::EMPTY, |bounds, p| bounds.union(&Self::new(p, p)))
            }

            pub fn enclosing(boxes: impl IntoIterator<Item = Self>) -> Self {
                boxes.into_iter().fold(Self::EMPTY, |all, each| all.union(&each))
            }

            #[inline]
            pub fn is_empty(&self) -> bool {
                self.min.cmpgt(self.max).any()
            }

            #[inline]
            pub fn centre(&self) -> $vector {
                (self.min + self.max) / 2.0
            }

            #[inline]
            pub fn size(&self) -> $vector {
                self.max - self.min
            }

            #[inline]
            pub fn grown(&self, margin: $scalar) -> Self {
                Self::new(self.min - margin, self.max + margin)
            }

            #[inline]
            pub fn union(&self, other: &Self) -> Self {
                Self::new(self.min.min(other.min), self.max.max(other.max))
            }

            #[inline]
            pub fn intersection(&self, other: &Self) -> Self {
                Self::new(self.min.max(other.min), self.max.min(other.max))
            }

            /// Whether the two share a point, be it only on their surfaces.
            #[inline]
            pub fn touches(&self, other: &Self) -> bool {
                !self.intersection(other).is_empty()
            }

            pub fn contains(&self, point: $vector) -> bool {
                self.touches(&Self::new(point, point))
            }

            pub fn nearest(&self, point: $vector) -> $vector {
                point.max(self.min).min(self.max)
            }

            pub fn distance(&self, point: $vector) -> $scalar {
                self.nearest(point).distance(point)
            }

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
    /// A closed, axis-aligned box, at the precision of the walk.
    Bounds, Vec3, f32
);
bounds!(
    /// A closed, axis-aligned box, at the precision of the bake.
    DBounds, DVec3, f64
);

impl Bounds {
    /// The ends of each edge, as positions among the [corners](Self::corners).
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
    /// The single-precision box that contains this one.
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
