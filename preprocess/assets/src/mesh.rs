//! Builds triangle meshes from boxes, extrusions, surfaces of revolution and spheres. Triangles are
//! wound anticlockwise as seen from outside the solid.

use crate::Surface;
use glam::{DAffine3, DVec2, DVec3, dvec2};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};
use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

/// A polygon with holes: an anticlockwise outer contour, followed by clockwise holes.
pub type Outline = Vec<Vec<DVec2>>;
/// A function that divides an [`Outline`] into anticlockwise triangles.
pub type Triangulator = fn(&Outline) -> Vec<[DVec2; 3]>;

/// Unindexed triangles, grouped by material. Solids are added by chaining methods.
#[derive(Clone, Default)]
pub struct Mesh {
    pub(crate) parts: BTreeMap<Surface, Vec<[DVec3; 3]>>,
}

impl Mesh {
    /// Returns every triangle with its material.
    pub fn triangles(&self) -> impl Iterator<Item = (Surface, [DVec3; 3])> {
        self.parts.iter().flat_map(|(&surface, triangles)| {
            triangles.iter().map(move |&triangle| (surface, triangle))
        })
    }

    /// Adds one triangle.
    pub fn triangle(mut self, surface: Surface, corners: [DVec3; 3]) -> Self {
        self.parts.entry(surface).or_default().push(corners);
        self
    }

    /// Adds an axis-aligned box.
    pub fn cuboid(self, surface: Surface, min: [f64; 3], max: [f64; 3]) -> Self {
        let outline = vec![rectangle(dvec2(min[0], min[1]), dvec2(max[0], max[1]))];
        self.prism(surface, &outline, [min[2], max[2]], delaunay)
    }

    /// Adds a solid made by extruding an outline in the xy plane from z = `back` to z = `front`.
    pub fn prism(
        mut self,
        surface: Surface,
        outline: &Outline,
        [back, front]: [f64; 2],
        triangulate: Triangulator,
    ) -> Self {
        let triangles = self.parts.entry(surface).or_default();
        for [a, b, c] in triangulate(outline) {
            triangles
                .extend([[a, b, c].map(|p| p.extend(front)), [a, c, b].map(|p| p.extend(back))]);
        }
        for (a, b) in outline.iter().flat_map(|contour| edges(contour)) {
            triangles.push([a.extend(back), b.extend(back), b.extend(front)]);
            triangles.push([a.extend(back), b.extend(front), a.extend(front)]);
        }
        self
    }

    /// Adds a solid made by extruding an outline in the xz plane between two heights. The contours
    /// may have either winding.
    pub fn slab(self, surface: Surface, outline: &Outline, heights: [f64; 2]) -> Self {
        let contours = outline.iter().enumerate().map(|(index, contour)| {
            let mut contour: Vec<DVec2> =
                contour.iter().map(|point| dvec2(point.x, -point.y)).collect();
            if (edges(&contour).map(|(a, b)| a.perp_dot(b)).sum::<f64>() > 0.0) != (index == 0) {
                contour.reverse();
            }
            contour
        });
        let z_to_y = DAffine3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y, DVec3::ZERO);
        self.merged(
            &Self::default()
                .prism(surface, &contours.collect(), heights, delaunay)
                .transformed(z_to_y),
        )
    }

    /// Adds a surface of revolution about the vertical axis through `origin`. `profile` lists
    /// `(radius, height)` points from bottom to top, and `segments` is the number of sides.
    pub fn lathe(
        mut self,
        surface: Surface,
        origin: DVec3,
        profile: &[DVec2],
        segments: usize,
    ) -> Self {
        let at = |point: DVec2, segment: usize| {
            let offset =
                DVec2::from_angle((segment % segments) as f64 * TAU / segments as f64) * point.x;
            origin + DVec3::new(offset.x, point.y, -offset.y)
        };
        let triangles = self.parts.entry(surface).or_default();
        for (segment, pair) in
            (0..segments).flat_map(|segment| profile.windows(2).map(move |pair| (segment, pair)))
        {
            let [a, b] = [segment, segment + 1].map(|segment| at(pair[0], segment));
            let [d, c] = [segment, segment + 1].map(|segment| at(pair[1], segment));
            triangles.extend((pair[0].x > 0.0).then_some([a, b, c]));
            triangles.extend((pair[1].x > 0.0).then_some([a, c, d]));
        }
        self
    }

    /// Adds a UV sphere with 8 rings and 16 segments.
    pub fn sphere(self, surface: Surface, centre: DVec3, radius: f64) -> Self {
        const RINGS: usize = 8;
        let ring =
            |ring: usize| DVec2::from_angle(PI * (ring as f64 / RINGS as f64 - 0.5)) * radius;
        let mut profile: Vec<DVec2> = (0..=RINGS).map(ring).collect();
        (profile[0].x, profile[RINGS].x) = (0.0, 0.0);
        self.lathe(surface, centre, &profile, 2 * RINGS)
    }

    /// Applies `transform` to every vertex.
    pub fn transformed(mut self, transform: DAffine3) -> Self {
        let corners = self.parts.values_mut().flatten().flatten();
        corners.for_each(|corner| *corner = transform.transform_point3(*corner));
        self
    }

    /// Adds a copy of the triangles of `other`.
    pub fn merged(self, other: &Self) -> Self {
        other.triangles().fold(self, |mesh, (surface, corners)| mesh.triangle(surface, corners))
    }
}

/// Returns the corners of an axis-aligned rectangle, anticlockwise from `min`.
pub fn rectangle(min: DVec2, max: DVec2) -> Vec<DVec2> {
    vec![min, dvec2(max.x, min.y), max, dvec2(min.x, max.y)]
}

/// Returns the endpoints of each edge of a closed contour.
fn edges(contour: &[DVec2]) -> impl Iterator<Item = (DVec2, DVec2)> {
    (0..contour.len()).map(|corner| (contour[corner], contour[(corner + 1) % contour.len()]))
}

/// Returns an outline's constrained Delaunay triangulation, which has no T-junctions. The contours
/// must not cross.
pub fn delaunay(outline: &Outline) -> Vec<[DVec2; 3]> {
    let mut triangulation = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    for contour in outline {
        let points = contour.iter().map(|point| Point2::new(point.x, point.y));
        triangulation.add_constraint_edges(points, true).expect("an outline's corners are finite");
    }
    // Keep the triangles whose centroid is inside the outline by the even-odd rule.
    let is_inside = |[a, b, c]: &[DVec2; 3]| {
        let point = (*a + *b + *c) / 3.0;
        let passes_above = |&(a, b): &(DVec2, DVec2)| {
            (a.x <= point.x) != (b.x <= point.x)
                && a.y + (b.y - a.y) * (point.x - a.x) / (b.x - a.x) > point.y
        };
        outline.iter().flat_map(|contour| edges(contour)).filter(passes_above).count() % 2 == 1
    };
    let faces = triangulation
        .inner_faces()
        .map(|face| face.positions().map(|point| dvec2(point.x, point.y)));
    faces.filter(is_inside).collect()
}
