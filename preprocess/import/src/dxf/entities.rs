//! Converts DXF entities to a few kinds of shape, such as polylines, filled areas and faces. The
//! shapes of an entity in a block (a reusable group of entities) stay in the block's coordinates.

use super::curves::{bulged_polyline, catmull_rom, ellipse, object_axes, spline};
use super::hatch;
use super::tags::Record;
use super::text::{Decoder, without_formatting};
use glam::{DAffine3, DVec2, DVec3};

/// The bit that marks a polyline or spline as closed, in an entity's flags (DXF group code 70).
const CLOSED: u32 = 1;
/// The approximate width of a letter, as a fraction of its height.
const LETTER_WIDTH: f64 = 0.7;

/// The geometry of an entity, with curves flattened to polylines.
pub enum Shape {
    Line {
        points: Vec<DVec3>,
        width: f64,
    },
    /// A filled area, bounded by its loops under the even-odd rule.
    Fill(Vec<Vec<DVec3>>),
    /// A list of 3D polygons.
    Faces(Vec<Vec<DVec3>>),
    /// A piece of text. `up` is the vector from the baseline of a letter to its top.
    Text {
        centre: DVec3,
        up: DVec3,
        text: String,
    },
    Insert(Insert),
    /// A 3D solid or surface stored in the proprietary ACIS format, which the importer cannot read.
    AcisSolid,
}

/// A DXF INSERT entity, which places one copy, or a grid of copies, of a block (a reusable group of
/// entities).
pub struct Insert {
    pub block: String,
    /// The position and rotation of the first copy of the DXF block (a reusable group of entities).
    frame: DAffine3,
    scale: DVec3,
    /// The numbers of columns and rows when a DXF block (a reusable group of entities) is repeated
    /// in a grid. Both are 1 for a single copy.
    counts: [u32; 2],
    spacing: DVec2,
}

impl Insert {
    /// Returns the transform of each copy that this INSERT entity makes of its block (a reusable
    /// group of entities).
    pub fn copies(&self) -> impl Iterator<Item = DAffine3> {
        let [columns, rows] = self.counts;
        let cells = (0..rows).flat_map(move |row| {
            (0..columns).map(move |column| DVec2::new(column.into(), row.into()))
        });
        cells.map(|cell| {
            self.frame
                * DAffine3::from_translation((cell * self.spacing).extend(0.0))
                * DAffine3::from_scale(self.scale)
        })
    }
}

/// Returns the shapes of an entity. `vertices` are the VERTEX records that follow a POLYLINE.
/// Annotations such as dimensions and leaders have no shapes.
pub fn shapes(entity: Record, vertices: &[Record], decoder: Decoder) -> Vec<Shape> {
    let axes = object_axes(entity);
    let to_block = |points: Vec<DVec3>| {
        Vec::from_iter(points.into_iter().map(|point| axes.transform_point3(point)))
    };
    let line = |points| Shape::Line { points, width: 0.0 };
    let all = |code| Vec::from_iter(entity.numbers(code));
    vec![match entity.kind() {
        b"LINE" => line(vec![entity.point(10), entity.point(11)]),
        b"ARC" | b"CIRCLE" => {
            let radii = [DVec3::X, DVec3::Y].map(|axis| axis * entity.number(40));
            line(to_block(ellipse(
                entity.point(10),
                radii,
                [50, 51].map(|code| entity.number(code).to_radians()),
            )))
        }
        b"ELLIPSE" => {
            let (major, angles) = (entity.point(11), [41, 42].map(|code| entity.number(code)));
            line(ellipse(
                entity.point(10),
                [major, axes.z_axis.cross(major) * entity.number(40)],
                angles,
            ))
        }
        b"SPLINE" => line(match entity.points(10) {
            controls if controls.is_empty() => {
                let mut points = entity.points(11);
                points.extend(points.first().copied().filter(|_| entity.has_flag(70, CLOSED)));
                catmull_rom(&points)
            }
            controls => spline(controls, &all(41), &all(40), entity.number(71) as usize),
        }),
        b"LWPOLYLINE" => {
            let corners = entity
                .split(10)
                .map(|corner| (corner.point(10).with_z(entity.number(38)), corner.number(42)));
            let points =
                to_block(bulged_polyline(&Vec::from_iter(corners), entity.has_flag(70, CLOSED)));
            Shape::Line {
                points,
                width: entity.number(43).max(entity.number(40).min(entity.number(41))),
            }
        }
        b"POLYLINE" => polyline(entity, vertices, to_block),
        b"MLINE" => return parallel_lines(entity).into_iter().map(line).collect(),
        b"HATCH" => Shape::Fill(hatch::loops(entity).into_iter().map(to_block).collect()),
        b"SOLID" | b"TRACE" => Shape::Fill(vec![to_block(corners(entity, [10, 11, 13, 12]))]),
        b"3DFACE" => Shape::Faces(vec![corners(entity, [10, 11, 12, 13])]),
        b"MESH" => Shape::Faces(mesh(entity)),
        b"3DSOLID" | b"BODY" | b"EXTRUDEDSURFACE" => Shape::AcisSolid,
        b"ATTRIB" if entity.has_flag(70, 1) => return Vec::new(),
        b"TEXT" | b"ATTRIB" => single_line_text(entity, axes, decoder),
        b"MTEXT" => multiline_text(entity, decoder),
        b"INSERT" => Shape::Insert(Insert {
            block: decoder.decode(entity.text(2)),
            frame: axes
                * DAffine3::from_translation(entity.point(10))
                * DAffine3::from_rotation_z(entity.number(50).to_radians()),
            scale: DVec3::from_array([41, 42, 43].map(|code| entity.number_or(code, 1.0))),
            counts: [70, 71].map(|code| (entity.number(code) as u32).max(1)),
            spacing: DVec2::new(entity.number(44), entity.number(45)),
        }),
        _ => return Vec::new(),
    }]
}

/// Returns the corners of a triangle or quadrilateral, without consecutive duplicates. `codes` are
/// the DXF group codes (field numbers) of the corners' X coordinates.
fn corners(entity: Record, codes: [u16; 4]) -> Vec<DVec3> {
    let present = codes.into_iter().filter(|&code| entity.numbers(code).next().is_some());
    let mut corners = Vec::from_iter(present.map(|code| entity.point(code)));
    corners.dedup();
    corners
}

/// Converts a DXF POLYLINE entity, which may be a 2D or 3D polyline or a mesh. `to_block` converts
/// points from the entity's own axes to those of the drawing or group that contains it.
fn polyline(
    entity: Record,
    vertices: &[Record],
    to_block: impl Fn(Vec<DVec3>) -> Vec<DVec3>,
) -> Shape {
    const IS_3D: u32 = 8;
    const IS_POLYGON_MESH: u32 = 16;
    const IS_CLOSED_IN_N: u32 = 32;
    const IS_POLYFACE: u32 = 64;
    // These two flags belong to VERTEX records.
    const IS_SPLINE_FRAME: u32 = 16;
    const IS_MESH_POINT: u32 = 64;

    let flag = |flag| entity.has_flag(70, flag);
    let vertices = vertices.iter().filter(|vertex| !vertex.has_flag(70, IS_SPLINE_FRAME));
    if flag(IS_POLYFACE) {
        let (points, faces): (Vec<&Record>, Vec<_>) =
            vertices.partition(|vertex| vertex.has_flag(70, IS_MESH_POINT));
        // Vertex indices start at 1, and a negative index marks an invisible edge.
        let corner =
            |number: f64| Some(points.get((number.abs() as usize).checked_sub(1)?)?.point(10));
        return Shape::Faces(
            faces
                .iter()
                .map(|face| (71..=74).filter_map(|code| corner(face.number(code))).collect())
                .collect(),
        );
    }
    if flag(IS_POLYGON_MESH) {
        let points = Vec::from_iter(vertices.map(|vertex| vertex.point(10)));
        let rows = Vec::from_iter(points.chunks_exact((entity.number(72) as usize).max(1)));
        let pairs = |count: usize, is_closed: bool| {
            (0..count.saturating_sub(usize::from(!is_closed))).map(move |n| (n, (n + 1) % count))
        };
        let quads = pairs(rows.len(), flag(CLOSED)).map(|(a, b)| (rows[a], rows[b])).flat_map(
            |(near, far)| {
                pairs(near.len(), flag(IS_CLOSED_IN_N))
                    .map(|(a, b)| vec![near[a], far[a], far[b], near[b]])
            },
        );
        return Shape::Faces(quads.collect());
    }
    let points = bulged_polyline(
        &Vec::from_iter(vertices.map(|vertex| (vertex.point(10), vertex.number(42)))),
        flag(CLOSED),
    );
    Shape::Line {
        points: if flag(IS_3D) { points } else { to_block(points) },
        width: entity.number(40).min(entity.number(41)),
    }
}

/// Returns the parallel polylines of a DXF MLINE (multiline) entity, such as the two faces of a
/// wall. Each vertex stores a direction, and the offset of each line along that direction.
fn parallel_lines(entity: Record) -> Vec<Vec<DVec3>> {
    const MAX_LINES: usize = 16;
    let mut lines = vec![Vec::new(); (entity.number(73) as usize).min(MAX_LINES)];
    for corner in entity.split(11) {
        for (line, element) in lines.iter_mut().zip(corner.split(74)) {
            line.push(corner.point(11) + corner.point(13) * element.number(41));
        }
    }
    for line in lines.iter_mut().filter(|_| entity.has_flag(71, 2)) {
        line.extend(line.first().copied());
    }
    lines
}

/// Returns the faces of a MESH entity. Each face is stored as a vertex count followed by that many
/// vertex indices.
fn mesh(entity: Record) -> Vec<Vec<DVec3>> {
    let points = entity.starting_at(92).before(93).points(10);
    let mut numbers = entity.starting_at(93).before(94).numbers(90).map(|number| number as usize);
    let faces = std::iter::from_fn(|| {
        let count = numbers.next()?;
        Some(
            numbers.by_ref().take(count).filter_map(|corner| points.get(corner).copied()).collect(),
        )
    });
    faces.collect()
}

/// Converts a TEXT or ATTRIB entity to a label, estimating its centre from its alignment.
fn single_line_text(entity: Record, axes: DAffine3, decoder: Decoder) -> Shape {
    let text = decoder.decode(entity.text(1));
    let along = DVec2::from_angle(entity.number(50).to_radians()).extend(0.0) * entity.number(40);
    let (up, half) =
        (DVec3::Z.cross(along), along * LETTER_WIDTH * text.chars().count() as f64 / 2.0);
    let is_anchored = entity.numbers(11).next().is_some() && entity.point(11) != DVec3::ZERO;
    let centre = match entity.number(72) as u32 {
        1 | 4 if is_anchored => entity.point(11),
        2 if is_anchored => entity.point(11) - half,
        _ => entity.point(10) + half + up / 2.0,
    };
    Shape::Text { centre: axes.transform_point3(centre), up: axes.transform_vector3(up), text }
}

/// Converts an MTEXT entity to a label, estimating its centre from its attachment point.
fn multiline_text(entity: Record, decoder: Decoder) -> Shape {
    let pieces =
        entity.0.iter().filter(|tag| tag.code == 3).map(|tag| tag.text).chain([entity.text(1)]);
    let text = without_formatting(&decoder.decode(&Vec::from_iter(pieces).concat()));
    let rotated = DVec2::from_angle(entity.number(50).to_radians()).extend(0.0);
    let along = entity.point(11).try_normalize().unwrap_or(rotated) * entity.number(40);
    let up = DVec3::Z.cross(along);
    // The attachment point is one of a 3 by 3 grid, numbered in rows from the top left.
    let anchor = (entity.number(71) as u32).clamp(1, 9) - 1;
    let width =
        LETTER_WIDTH * text.lines().map(|line| line.chars().count()).max().unwrap_or(0) as f64;
    let shift = along * width * (1.0 - f64::from(anchor % 3))
        + up * text.lines().count() as f64 * (f64::from(anchor / 3) - 1.0);
    Shape::Text { centre: entity.point(10) + shift / 2.0, up, text }
}
