//! Entities as a few kinds of shape, in the coordinates of their block.

use super::curves::{bulged, ellipse, own_axes, spline, through};
use super::hatch;
use super::tags::Record;
use super::text::{Decoder, without_formatting};
use glam::{DAffine3, DVec2, DVec3};

const CLOSED: u32 = 1;
/// A letter is about this wide, for its height.
const LETTER_WIDTH: f64 = 0.7;

pub enum Shape {
    Line {
        points: Vec<DVec3>,
        width: f64,
    },
    /// What an odd number of the loops surround.
    Fill(Vec<Vec<DVec3>>),
    Faces(Vec<Vec<DVec3>>),
    Text {
        middle: DVec3,
        up: DVec3,
        words: String,
    },
    Insert(Insert),
    /// A solid in a closed format.
    Unreadable,
}

/// A grid of copies of a block, mostly of one.
pub struct Insert {
    pub block: String,
    frame: DAffine3,
    scale: DVec3,
    counts: [u32; 2],
    spacing: DVec2,
}

impl Insert {
    pub fn copies(&self) -> impl Iterator<Item = DAffine3> {
        let [columns, rows] = self.counts;
        let places = (0..rows).flat_map(move |row| {
            (0..columns).map(move |column| DVec2::new(column.into(), row.into()))
        });
        places.map(|place| {
            self.frame
                * DAffine3::from_translation((place * self.spacing).extend(0.0))
                * DAffine3::from_scale(self.scale)
        })
    }
}

/// `vertices` are those that follow a POLYLINE. Dimensions, leaders and the like give nothing.
pub fn shapes(entity: Record, vertices: &[Record], decoder: Decoder) -> Vec<Shape> {
    let axes = own_axes(entity);
    let placed = |points: Vec<DVec3>| {
        Vec::from_iter(points.into_iter().map(|point| axes.transform_point3(point)))
    };
    let line = |points| Shape::Line { points, width: 0.0 };
    let all = |code| Vec::from_iter(entity.numbers(code));
    vec![match entity.kind() {
        b"LINE" => line(vec![entity.point(10), entity.point(11)]),
        b"ARC" | b"CIRCLE" => {
            let radii = [DVec3::X, DVec3::Y].map(|axis| axis * entity.number(40));
            line(placed(ellipse(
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
                through(&points)
            }
            controls => spline(controls, &all(41), &all(40), entity.number(71) as usize),
        }),
        b"LWPOLYLINE" => {
            let corners = entity
                .split(10)
                .map(|corner| (corner.point(10).with_z(entity.number(38)), corner.number(42)));
            let points = placed(bulged(&Vec::from_iter(corners), entity.has_flag(70, CLOSED)));
            Shape::Line {
                points,
                width: entity.number(43).max(entity.number(40).min(entity.number(41))),
            }
        }
        b"POLYLINE" => polyline(entity, vertices, placed),
        b"MLINE" => return parallel_lines(entity).into_iter().map(line).collect(),
        b"HATCH" => Shape::Fill(hatch::loops(entity).into_iter().map(placed).collect()),
        b"SOLID" | b"TRACE" => Shape::Fill(vec![placed(corners(entity, [10, 11, 13, 12]))]),
        b"3DFACE" => Shape::Faces(vec![corners(entity, [10, 11, 12, 13])]),
        b"MESH" => Shape::Faces(mesh(entity)),
        b"3DSOLID" | b"BODY" | b"EXTRUDEDSURFACE" => Shape::Unreadable,
        b"ATTRIB" if entity.has_flag(70, 1) => return Vec::new(),
        b"TEXT" | b"ATTRIB" => text(entity, axes, decoder),
        b"MTEXT" => paragraph(entity, decoder),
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

/// Three or four.
fn corners(entity: Record, codes: [u16; 4]) -> Vec<DVec3> {
    let stated = codes.into_iter().filter(|&code| entity.numbers(code).next().is_some());
    let mut corners = Vec::from_iter(stated.map(|code| entity.point(code)));
    corners.dedup();
    corners
}

fn polyline(
    entity: Record,
    vertices: &[Record],
    placed: impl Fn(Vec<DVec3>) -> Vec<DVec3>,
) -> Shape {
    const IS_3D: u32 = 8;
    const IS_GRID: u32 = 16;
    const IS_CLOSED_ACROSS: u32 = 32;
    const IS_POLYFACE: u32 = 64;
    // These two are flags of a vertex.
    const IS_SPLINE_FRAME: u32 = 16;
    const IS_MESH_POINT: u32 = 64;

    let flag = |flag| entity.has_flag(70, flag);
    let vertices = vertices.iter().filter(|vertex| !vertex.has_flag(70, IS_SPLINE_FRAME));
    if flag(IS_POLYFACE) {
        let (points, faces): (Vec<&Record>, Vec<_>) =
            vertices.partition(|vertex| vertex.has_flag(70, IS_MESH_POINT));
        // Corners count from 1, and a minus sign hides an edge.
        let corner =
            |number: f64| Some(points.get((number.abs() as usize).checked_sub(1)?)?.point(10));
        return Shape::Faces(
            faces
                .iter()
                .map(|face| (71..=74).filter_map(|code| corner(face.number(code))).collect())
                .collect(),
        );
    }
    if flag(IS_GRID) {
        let points = Vec::from_iter(vertices.map(|vertex| vertex.point(10)));
        let rows = Vec::from_iter(points.chunks_exact((entity.number(72) as usize).max(1)));
        let pairs = |count: usize, is_closed: bool| {
            (0..count.saturating_sub(usize::from(!is_closed))).map(move |n| (n, (n + 1) % count))
        };
        let quads = pairs(rows.len(), flag(CLOSED)).map(|(a, b)| (rows[a], rows[b])).flat_map(
            |(near, far)| {
                pairs(near.len(), flag(IS_CLOSED_ACROSS))
                    .map(|(a, b)| vec![near[a], far[a], far[b], near[b]])
            },
        );
        return Shape::Faces(quads.collect());
    }
    let points = bulged(
        &Vec::from_iter(vertices.map(|vertex| (vertex.point(10), vertex.number(42)))),
        flag(CLOSED),
    );
    Shape::Line {
        points: if flag(IS_3D) { points } else { placed(points) },
        width: entity.number(40).min(entity.number(41)),
    }
}

/// Each corner of an MLINE has, for each of its lines, how far along the mitre that lies.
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

/// Each face of a MESH is a count, and then that many corners.
fn mesh(entity: Record) -> Vec<Vec<DVec3>> {
    let points = entity.since(92).before(93).points(10);
    let mut numbers = entity.since(93).before(94).numbers(90).map(|number| number as usize);
    let faces = std::iter::from_fn(|| {
        let count = numbers.next()?;
        Some(
            numbers.by_ref().take(count).filter_map(|corner| points.get(corner).copied()).collect(),
        )
    });
    faces.collect()
}

fn text(entity: Record, axes: DAffine3, decoder: Decoder) -> Shape {
    let words = decoder.decode(entity.text(1));
    let along = DVec2::from_angle(entity.number(50).to_radians()).extend(0.0) * entity.number(40);
    let (up, half) =
        (DVec3::Z.cross(along), along * LETTER_WIDTH * words.chars().count() as f64 / 2.0);
    let is_anchored = entity.numbers(11).next().is_some() && entity.point(11) != DVec3::ZERO;
    let middle = match entity.number(72) as u32 {
        1 | 4 if is_anchored => entity.point(11),
        2 if is_anchored => entity.point(11) - half,
        _ => entity.point(10) + half + up / 2.0,
    };
    Shape::Text { middle: axes.transform_point3(middle), up: axes.transform_vector3(up), words }
}

fn paragraph(entity: Record, decoder: Decoder) -> Shape {
    let pieces =
        entity.0.iter().filter(|tag| tag.code == 3).map(|tag| tag.text).chain([entity.text(1)]);
    let words = without_formatting(&decoder.decode(&Vec::from_iter(pieces).concat()));
    let turned = DVec2::from_angle(entity.number(50).to_radians()).extend(0.0);
    let along = entity.point(11).try_normalize().unwrap_or(turned) * entity.number(40);
    let up = DVec3::Z.cross(along);
    // The anchor is one of nine points, counted in rows from the top left.
    let anchor = (entity.number(71) as u32).clamp(1, 9) - 1;
    let width =
        LETTER_WIDTH * words.lines().map(|line| line.chars().count()).max().unwrap_or(0) as f64;
    let shift = along * width * (1.0 - f64::from(anchor % 3))
        + up * words.lines().count() as f64 * (f64::from(anchor / 3) - 1.0);
    Shape::Text { middle: entity.point(10) + shift / 2.0, up, words }
}
