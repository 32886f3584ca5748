//! Flat shading and shadows, as in sections 4 to 6 of Seales and Dyer: what a sun sees of a face is lit.
//!
//! The suns stand still, so shadows are fixed on the faces, and a frame cuts them to what it shows.

use crate::DrawError;
use crate::exposure::exposed;
use crate::model::Colour;
use crate::scene::{SLIVER, Scene, Side};
use crate::view::View;
use glam::{DVec2, DVec3};
use promenade_model::planar::Region;
use promenade_model::{Progress, Stage};

/// The ways to the suns. Together they are as bright as one.
pub struct Suns(Vec<DVec3>);

/// A part of a face that the same suns reach.
pub struct Zone {
    pub region: Region,
    /// A bit for each sun.
    pub sunlit: u32,
    pub colour: Colour,
}

/// Polygons of one colour in a view: outlines and the holes in them.
pub struct Wash {
    pub outlines: Vec<Vec<DVec2>>,
    pub colour: Colour,
    pub side: Side,
    pub sunlit: u32,
}

impl Suns {
    pub fn new(shining: &[View]) -> Self {
        Self(shining.iter().map(|sun| sun.toward()).collect())
    }

    /// A face in shadow still shows its form, and no colour is so dark that ink is lost on it.
    pub fn tone(&self, colour: Colour, normal: DVec3, sunlit: u32) -> Colour {
        let reaching = self.0.iter().enumerate().filter(|(sun, _)| sunlit >> sun & 1 == 1);
        let direct: f64 = reaching.map(|(_, toward)| normal.dot(*toward).max(0.0).sqrt()).sum();
        let light = 0.64
            + 0.06 * normal.y
            + 0.03 * normal.x.abs()
            + 0.36 * direct / self.0.len().max(1) as f64;
        colour.map(|channel| ((40.0 + 0.85 * f64::from(channel)) * light).round() as u8)
    }

    /// They do not overlap, and together they are `region`.
    pub fn zones(&self, scene: &Scene, side: Side, region: Region) -> Vec<Zone> {
        let face = &scene.faces[side.face as usize];
        let (normal, mut zones) =
            (if side.is_front { face.frame.normal } else { -face.frame.normal }, vec![(region, 0)]);
        for (sun, &toward) in
            self.0.iter().enumerate().filter(|(_, toward)| normal.dot(**toward) > 0.0)
        {
            let lit = exposed(scene, side.face as usize, toward);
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
                .for_each(|(region, _)| region.retain(|shape| shape.mean_width() > SLIVER));
            zones.retain(|(region, _)| !region.shapes().is_empty());
        }
        let zone = |(region, sunlit): (Region, u32)| Zone {
            region: region.smoothed(SLIVER),
            sunlit,
            colour: self.tone(face.colour, normal, sunlit),
        };
        zones.into_iter().map(zone).collect()
    }

    /// All that one view shows, with no events. No two overlap.
    pub fn washes(
        &self,
        scene: &Scene,
        view: View,
        progress: &dyn Progress,
    ) -> Result<Vec<Wash>, DrawError> {
        let (toward, projection) = (view.toward(), view.projection());
        let of_face = |(): &mut (), number: usize| {
            let (face, seen) = (&scene.faces[number], exposed(scene, number, toward));
            if seen.shapes().is_empty() {
                return Vec::new();
            }
            let side = Side { face: number as u32, is_front: face.frame.normal.dot(toward) > 0.0 };
            let zones = self.zones(scene, side, seen.intersection(&face.shape.clone().into()));
            Vec::from_iter(zones.into_iter().map(|Zone { region, sunlit, colour }| {
                let outlines = region.shapes().iter().flat_map(|shape| face.frame.outlines(shape));
                Wash {
                    outlines: outlines
                        .map(|corners| {
                            corners.into_iter().map(|corner| projection.of(corner)).collect()
                        })
                        .collect(),
                    colour,
                    side,
                    sunlit,
                }
            }))
        };
        let stage = Stage::begin(progress, "Shading", scene.faces.len())?;
        Ok(stage.map_with(scene.faces.len(), || (), of_face)?.into_iter().flatten().collect())
    }
}
