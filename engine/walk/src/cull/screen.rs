//! The grid of directions that masks are drawn on.
//!
//! A square of the grid stands for those directions *from any eye of the query*. So a box is first
//! taken relative to the box of eyes, which widens it by exactly its own parallax.

use super::footprint::Footprint;
use super::mask::{Extent, SIDE};
use glam::{Mat3, Quat, Vec3, Vec4};
use promenade_world::{Bounds, Fov};

pub struct Screen {
    eyes: Bounds,
    /// Takes (column, row, 1) to a direction in the world.
    to_direction: Mat3,
    /// For each axis of the world, that part of the direction, as a function of (column, row, 1).
    along: [Vec3; 3],
}

impl Screen {
    pub fn new(eyes: Bounds, orientation: Quat, window: Fov) -> Self {
        let to_direction = Mat3::from_quat(orientation)
            * Mat3::from_cols(
                Vec3::X * (window.right - window.left) / SIDE as f32,
                Vec3::Y * (window.up - window.down) / SIDE as f32,
                Vec3::new(window.left, window.down, -1.0),
            );
        Self { eyes, to_direction, along: [0, 1, 2].map(|axis| to_direction.row(axis)) }
    }

    /// Every offset from an eye to a point of the box.
    #[inline]
    pub fn relative(&self, bounds: &Bounds) -> Bounds {
        Bounds::new(bounds.min - self.eyes.max, bounds.max - self.eyes.min)
    }

    /// The directions in which a relative box lies.
    ///
    /// Its outline is the edges between a side that faces the eye and one that does not. A ray
    /// is within such an edge if, when it reaches the first side, it has not yet passed the second.
    #[inline]
    pub fn footprint(&self, relative: &Bounds) -> Footprint {
        let mut footprint = Footprint::EVERYTHING;
        for entry in 0..3 {
            let near = relative.min[entry].max(0.0) + relative.max[entry].min(0.0);
            if near == 0.0 {
                continue;
            }
            let toward = self.along[entry] * near.signum();
            for exit in [(entry + 1) % 3, (entry + 2) % 3] {
                let sideways = self.along[exit] * near.abs();
                if relative.max[exit] >= 0.0 {
                    footprint.keep(toward * relative.max[exit] - sideways);
                }
                if relative.min[exit] <= 0.0 {
                    footprint.keep(sideways - toward * relative.min[exit]);
                }
            }
        }
        footprint
    }

    /// The half of the grid whose directions go the way of `normal`, for [`Footprint::keep`].
    pub fn facing(&self, normal: Vec3) -> Vec3 {
        self.to_direction.transpose() * normal
    }

    pub fn whole_cone(&self) -> Cone {
        self.cone(Extent { columns: [0, SIDE as u32], rows: [0, SIDE as u32] })
    }

    pub fn cone(&self, Extent { columns, rows }: Extent) -> Cone {
        let Mat3 { x_axis: across, y_axis: upward, z_axis: corner } = self.to_direction;
        let [left, right] = columns.map(|column| (corner + across * column as f32).cross(upward));
        let [bottom, top] = rows.map(|row| across.cross(corner + upward * row as f32));
        let inward = [left, -right, bottom, -top];
        Cone([0, 1, 2].map(|axis| Vec4::from_array(inward.map(|normal| normal[axis]))))
    }
}

/// The four planes around a rectangle of the grid, a lane each: a quick first test.
pub struct Cone([Vec4; 3]);

impl Cone {
    #[inline]
    pub fn meets(&self, relative: &Bounds) -> bool {
        let furthest = |axis: usize| {
            (self.0[axis] * relative.min[axis]).max(self.0[axis] * relative.max[axis])
        };
        !(furthest(0) + furthest(1) + furthest(2)).cmplt(Vec4::ZERO).any()
    }
}

#[cfg(test)]
mod tests {
    use super::super::kernel::Kernel;
    use super::super::mask::Mask;
    use super::*;
    use promenade_world::look;

    #[test]
    fn a_footprint_holds_every_ray_to_its_box_and_not_the_whole_screen() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut unit = || Vec3::new(random.f32(), random.f32(), random.f32());
        let (mut rays, mut squares) = (0, 0);
        for _ in 0..3000 {
            let (eyes, turn) = (Bounds::new(Vec3::ZERO, unit() * 0.1), unit() * 6.0);
            let window = Fov { left: -1.2, right: 0.7, down: -1.0, up: 0.9 };
            let screen = Screen::new(eyes, look(turn.x, turn.y), window);
            let corner = unit() * 8.0 - 4.5;
            let bounds = Bounds::new(corner, corner + unit().powf(3.0) * 3.0);
            let (relative, mut mask) = (screen.relative(&bounds), Mask::EMPTY);
            Kernel::best().clip(&Mask::FULL, &screen.footprint(&relative), &mut mask);
            squares += mask.rows().map(u64::count_ones).sum::<u32>();
            for _ in 0..20 {
                let ray =
                    bounds.min + bounds.size() * unit().round() - eyes.size() * unit().round();
                let hit = screen.to_direction.inverse() * ray;
                let (column, row) = (hit.x / hit.z, hit.y / hit.z);
                if hit.z > 0.0 && column.min(row) >= 0.0 && column.max(row) < SIDE as f32 {
                    assert_eq!(mask.rows().nth(row as usize).unwrap() >> column as u32 & 1, 1);
                    assert!(screen.cone(mask.extent()).meets(&relative));
                    rays += 1;
                }
            }
        }
        assert!(rays > 5000 && squares < 3000 * 100, "{rays} rays, {squares} squares");
    }
}
