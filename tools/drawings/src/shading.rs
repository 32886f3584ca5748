//! Flat shading with hard shadows, following sections 4 to 6 of Seales and Dyer, "Using the Asp for
//! the Interactive Viewing of Polyhedral Scenes" (1989).
//!
//! The lit part of a face is the part that is visible from a sun. Suns do not move, so shadows are
//! fixed on the faces, and each frame only clips them to the visible region.

use crate::DrawError;
use crate::brep::{Brep, FaceSide, MIN_LENGTH};
use crate::model::Colour;
use crate::view::View;
use crate::visibility::visible_region;
use glam::{DVec2, DVec3};
use promenade_model::planar::Region;
use promenade_model::{Progress, Stage};

/// A set of directional lights, stored as unit vectors towards each sun. The suns share the total
/// brightness equally.
pub struct Suns(Vec<DVec3>);

/// A region of a face in which every point is lit by the same subset of the directional lights.
pub struct LightZone {
    /// The part of a face that is lit by one set of lights, as polygons in the face's own plane.
    pub region: Region,
    /// A mask with one bit for each of the drawing's directional lights, set if it reaches the
    /// region.
    pub sunlit: u32,
    pub colour: Colour,
}

/// A visible, uniformly shaded region of one face, projected onto the view plane.
pub struct ShadedRegion {
    /// The outer boundaries and holes of the region.
    pub outlines: Vec<Vec<DVec2>>,
    pub colour: Colour,
    pub side: FaceSide,
    /// A mask with one bit for each of the drawing's directional lights, set if it reaches the
    /// region.
    pub sunlit: u32,
}

impl Suns {
    pub fn new(directions: &[View]) -> Self {
        Self(directions.iter().map(|sun| sun.to_viewer()).collect())
    }

    /// Returns the shaded colour of a surface. `sunlit` has a bit set for each directional light
    /// that reaches the surface.
    ///
    /// The ambient term varies with the normal, so that faces in shadow stay distinguishable. Dark
    /// colours are lightened, so that black lines stay visible on them.
    pub fn shade(&self, colour: Colour, normal: DVec3, sunlit: u32) -> Colour {
        let lighting = self.0.iter().enumerate().filter(|(sun, _)| sunlit >> sun & 1 == 1);
        let direct: f64 = lighting.map(|(_, to_sun)| normal.dot(*to_sun).max(0.0).sqrt()).sum();
        let light = 0.64
            + 0.06 * normal.y
            + 0.03 * normal.x.abs()
            + 0.36 * direct / self.0.len().max(1) as f64;
        colour.map(|channel| ((40.0 + 0.85 * f64::from(channel)) * light).round() as u8)
    }

    /// Partitions `region`, a part of one side of a face, by which directional lights reach it.
    pub fn zones(&self, brep: &Brep, side: FaceSide, region: Region) -> Vec<LightZone> {
        let face = &brep.faces[side.face as usize];
        let (normal, mut zones) =
            (if side.is_front { face.frame.normal } else { -face.frame.normal }, vec![(region, 0)]);
        for (sun, &to_sun) in
            self.0.iter().enumerate().filter(|(_, to_sun)| normal.dot(**to_sun) > 0.0)
        {
            let lit = visible_region(brep, side.face as usize, to_sun);
            zones = zones
                .iter()
                .flat_map(|(region, sunlit)| {
                    [
                        (region.intersection(&lit), sunlit | 1 << sun),
                        (region.difference(&lit), *sunlit),
                    ]
                })
                .collect();
            zones
                .iter_mut()
                .for_each(|(region, _)| region.retain(|shape| shape.mean_width() > MIN_LENGTH));
            zones.retain(|(region, _)| !region.shapes().is_empty());
        }
        let zone = |(region, sunlit): (Region, u32)| LightZone {
            region: region.simplified(MIN_LENGTH),
            sunlit,
            colour: self.shade(face.colour, normal, sunlit),
        };
        zones.into_iter().map(zone).collect()
    }

    /// Returns the shaded regions that are visible in one view. No two regions overlap.
    pub fn shade_view(
        &self,
        brep: &Brep,
        view: View,
        progress: &dyn Progress,
    ) -> Result<Vec<ShadedRegion>, DrawError> {
        let (to_viewer, projection) = (view.to_viewer(), view.projection());
        let of_face = |(): &mut (), index: usize| {
            let (face, visible) = (&brep.faces[index], visible_region(brep, index, to_viewer));
            if visible.shapes().is_empty() {
                return Vec::new();
            }
            let side =
                FaceSide { face: index as u32, is_front: face.frame.normal.dot(to_viewer) > 0.0 };
            let zones = self.zones(brep, side, visible.intersection(&face.shape.clone().into()));
            Vec::from_iter(zones.into_iter().map(|LightZone { region, sunlit, colour }| {
                let outlines = region.shapes().iter().flat_map(|shape| face.frame.outlines(shape));
                ShadedRegion {
                    outlines: outlines
                        .map(|corners| {
                            corners.into_iter().map(|corner| projection.project(corner)).collect()
                        })
                        .collect(),
                    colour,
                    side,
                    sunlit,
                }
            }))
        };
        let stage = Stage::begin(progress, "Shading", brep.faces.len())?;
        Ok(stage.map_with(brep.faces.len(), || (), of_face)?.into_iter().flatten().collect())
    }
}
