//! Builds meshes from vertical prisms, which are 2D shapes extruded along Z.

use promenade_model::planar::{Region, Shape, from_grid};
use promenade_model::{Mesh, Model, Part, Role, matte};
use promenade_world::{AlphaMode, Material};

/// One of the fixed materials of a building that is generated from a floor plan.
#[derive(Clone, Copy, PartialEq)]
pub enum PlanMaterial {
    Plaster,
    Ceiling,
    Floor,
    Roof,
    Frame,
    /// The wood of door panels (leaves) and stair treads.
    Leaf,
    Metal,
    Glass,
}

impl PlanMaterial {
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

/// The mesh of one object that is being built from extruded polygons, with one triangle list for
/// each material.
#[derive(Default)]
pub struct Prisms(Vec<(PlanMaterial, Part)>);

impl Prisms {
    /// Extrudes a set of polygons between two heights, in metres.
    pub fn add(&mut self, region: &Region, heights: [f64; 2], plan_material: PlanMaterial) {
        region.shapes().iter().for_each(|shape| self.add_shape(shape, heights, [plan_material; 3]));
    }

    /// Extrudes a shape between two heights, with separate materials for its bottom, sides and top.
    /// A prism less than 1 mm high is skipped.
    pub fn add_shape(
        &mut self,
        shape: &Shape,
        [low, high]: [f64; 2],
        [bottom, side, top]: [PlanMaterial; 3],
    ) {
        if high - low < 1e-3 {
            return;
        }
        let triangles = shape.triangles();
        for (plan_material, height, order) in [(bottom, low, [0, 2, 1]), (top, high, [0, 1, 2])] {
            let corners = shape.corners().map(|corner| from_grid(corner).extend(height));
            self.add_faces(
                plan_material,
                corners,
                triangles.iter().map(|triangle| order.map(|n| triangle[n])),
            );
        }
        for (a, b) in shape.edges_in_metres() {
            let corners = [a.extend(low), b.extend(low), b.extend(high), a.extend(high)];
            self.add_faces(side, corners, [[0, 1, 2], [0, 2, 3]]);
        }
    }

    fn add_faces(
        &mut self,
        plan_material: PlanMaterial,
        corners: impl IntoIterator<Item = glam::DVec3>,
        triangles: impl IntoIterator<Item = [u32; 3]>,
    ) {
        let index = self.0.iter().position(|part| part.0 == plan_material).unwrap_or_else(|| {
            self.0.push((plan_material, Part::default()));
            self.0.len() - 1
        });
        self.0[index].1.append(corners, triangles);
    }

    /// Adds the mesh to the model as a new object, unless the mesh is empty.
    pub fn add_to(self, model: &mut Model, name: String, role: Role) {
        let parts = self.0.into_iter().filter(|(_, part)| !part.triangles.is_empty());
        let mesh: Mesh = parts
            .map(|(plan_material, part)| Part {
                material: model.material(plan_material.material()),
                ..part
            })
            .collect();
        if !mesh.is_empty() {
            model.add(name, role, mesh);
        }
    }
}
