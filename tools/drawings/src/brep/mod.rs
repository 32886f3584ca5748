//! Converts triangles into a boundary representation (B-rep): planar faces and the edges between
//! them.
//!
//! Exported models have rounded vertex positions, so exact arithmetic would find cracks and slivers
//! that the author never intended. Three tolerances decide instead which features touch and which
//! are too small to draw.

mod edges;
mod faces;
mod intersections;

pub use edges::{Edge, Wing};
pub use faces::{Face, FacePolygon};

use crate::DrawError;
use crate::box_tree::BoxTree;
use crate::model::Part;
use crate::polygon::polygon_area;
use crate::segments;
use promenade_model::planar::edges as sides;
use promenade_model::{Progress, Stage};
use promenade_world::DBounds;
use std::ops::Range;

/// The distance within which a point counts as lying on a plane or a line, in metres.
pub const CONTACT_TOLERANCE: f64 = 1e-4;
/// The margin by which a face is enlarged when it occludes, in metres. The margin closes the cracks
/// that rounding leaves between faces.
pub const OCCLUDER_MARGIN: f64 = 4e-5;
/// Lines shorter than this and regions narrower than this, in metres, are left out of a drawing.
pub const MIN_LENGTH: f64 = 2e-4;
/// Polygons with at least this area, in square metres, are tested as occluders first, because
/// they cause most occlusion.
const LARGE_AREA: f64 = 0.2;

/// The faces and edges of a model, with a spatial index for occlusion queries.
pub struct Brep {
    /// The faces, in ascending order of depth priority: where two coplanar faces overlap, the later
    /// one is visible.
    pub faces: Vec<Face>,
    pub edges: Vec<Edge>,
    /// The convex polygons of all faces, sorted by face index.
    pub(crate) polygons: Vec<FacePolygon>,
    /// Two R-trees of the faces' polygons: the large ones, which are tested as occluders first, and
    /// the small ones.
    pub(crate) trees: [BoxTree; 2],
}

impl Brep {
    /// Builds the faces and edges of `parts`, including edges where faces intersect.
    pub fn new(parts: &[Part], progress: &dyn Progress) -> Result<Self, DrawError> {
        let mut sorted = Vec::from_iter(parts);
        sorted.sort_by_key(|part| (part.object, part.material));
        let groups = Vec::from_iter(
            sorted.chunk_by(|a, b| (a.object, a.material) == (b.object, b.material)),
        );
        let stage = Stage::begin(progress, "Finding the faces", groups.len())?;
        let found = stage.map_with(
            groups.len(),
            || (),
            |(), surface_id| faces::find(groups[surface_id], surface_id),
        )?;
        let mut faces = Vec::from_iter(found.into_iter().flatten());
        faces.sort_by_key(|face| face.layer);
        let polygons =
            Vec::from_iter(faces.iter().enumerate().flat_map(|(index, face)| face.polygons(index)));
        let is_large = |polygon: &FacePolygon| polygon_area(&polygon.corners) >= LARGE_AREA;
        let trees = [true, false].map(|wanted| {
            let selected =
                polygons.iter().enumerate().filter(|(_, polygon)| is_large(polygon) == wanted);
            BoxTree::new(selected.map(|(index, polygon)| (index, polygon.bounds())))
        });
        let mut brep = Self { faces, edges: Vec::new(), polygons, trees };

        let stage = Stage::begin(progress, "Finding where faces cross", brep.faces.len())?;
        let crossed = stage.map_with(
            brep.faces.len(),
            || (),
            |(), face| intersections::of_face(&brep, face),
        )?;
        let borders = brep
            .faces
            .iter()
            .flat_map(|face| &face.outlines)
            .flat_map(|outline| sides(outline).map(Into::into));
        let lines = segments::merge_collinear(
            borders.chain(crossed.into_iter().flatten()).collect(),
            CONTACT_TOLERANCE,
        );
        let stage = Stage::begin(progress, "Finding the edges", lines.len())?;
        brep.edges = stage
            .map(&lines, |&line| edges::split_segment(&brep, line))?
            .into_iter()
            .flatten()
            .collect();
        Ok(brep)
    }

    /// Returns the indices in [`Brep::polygons`] of the convex polygons that make up a face.
    pub(crate) fn polygons_of(&self, face: usize) -> Range<usize> {
        self.polygons.partition_point(|polygon| polygon.face < face)
            ..self.polygons.partition_point(|polygon| polygon.face <= face)
    }

    /// Returns the polygons whose bounding boxes overlap `bounds`.
    fn overlapping(&self, bounds: DBounds) -> impl Iterator<Item = &FacePolygon> {
        self.trees
            .iter()
            .flat_map(move |tree| tree.overlapping(bounds))
            .map(|polygon| &self.polygons[polygon])
    }
}

/// One side of a two-sided face.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FaceSide {
    pub face: u32,
    /// Whether this is the side that the face's normal points out of.
    pub is_front: bool,
}
