//! Upright prisms in a few finishes, with Z up.

use promenade_model::planar::{Region, Shape, from_grid};
use promenade_model::{Mesh, Model, Part, Role, matte};
use promenade_world::{AlphaMode, Material};

#[derive(Clone, Copy, PartialEq)]
pub enum Paint {
    Plaster,
    Ceiling,
    Floor,
    Roof,
    Frame,
    Leaf,
    Metal,
    Glass,
}

impl Paint {
    fn material(self) -> Material {
        match self {
            Self::Plaster => matte([0.78, 0.75, 0.69]),
            Self::Ceiling => matte([0.88, 0.88, 0.87]),
            Self::Floor => Material { roughness: 0.35, ..matte([0.42, 0.33, 0.24]) },
            Self::Roof => matte([0.3, 0.3, 0.3]),
            Self::Frame => matte([0.9, 0.9, 0.88]),
            Self::Leaf => matte([0.33, 0.18, 0.08]),
            Self::Metal => matte([0.1, 0.1, 0.11]),
            Self::Glass => Material {
                colour: [0.45, 0.62, 0.7, 0.22],
                alpha_mode: AlphaMode::Blend,
                ..matte([0.0; 3])
            },
        }
    }
}

/// One object, as it is being made.
#[derive(Default)]
pub struct Prisms(Vec<(Paint, Part)>);

impl Prisms {
    pub fn add(&mut self, region: &Region, heights: [f64; 2], paint: Paint) {
        region.shapes().iter().for_each(|shape| self.add_shape(shape, heights, [paint; 3]));
    }

    /// The paints are for its underside, its sides and its top.
    pub fn add_shape(
        &mut self,
        shape: &Shape,
        [low, high]: [f64; 2],
        [under, around, over]: [Paint; 3],
    ) {
        if high - low < 1e-3 {
            return;
        }
        let triangles = shape.triangles();
        for (paint, height, order) in [(under, low, [0, 2, 1]), (over, high, [0, 1, 2])] {
            let corners = shape.corners().map(|corner| from_grid(corner).extend(height));
            self.add_faces(
                paint,
                corners,
                triangles.iter().map(|triangle| order.map(|n| triangle[n])),
            );
        }
        for (a, b) in shape.edges_in_metres() {
            let corners = [a.extend(low), b.extend(low), b.extend(high), a.extend(high)];
            self.add_faces(around, corners, [[0, 1, 2], [0, 2, 3]]);
        }
    }

    fn add_faces(
        &mut self,
        paint: Paint,
        corners: impl IntoIterator<Item = glam::DVec3>,
        triangles: impl IntoIterator<Item = [u32; 3]>,
    ) {
        let slot = self.0.iter().position(|part| part.0 == paint).unwrap_or_else(|| {
            self.0.push((paint, Part::default()));
            self.0.len() - 1
        });
        self.0[slot].1.append(corners, triangles);
    }

    /// Unless it is empty.
    pub fn add_to(self, model: &mut Model, name: String, role: Role) {
        let parts = self.0.into_iter().filter(|(_, part)| !part.triangles.is_empty());
        let mesh: Mesh = parts
            .map(|(paint, part)| Part { material: model.material(paint.material()), ..part })
            .collect();
        if !mesh.is_empty() {
            model.add(name, role, mesh);
        }
    }
}
