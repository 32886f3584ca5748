//! The form of geometry in a world file: one array for each vertex attribute. Positions and texture
//! coordinates are quantised and delta-encoded.

use crate::{Geometry, Vertex};
use serde::{Deserialize, Serialize};

/// Positions and texture coordinates are stored as integers, after being multiplied by this. For a
/// position in metres, one step is about 15 µm.
const STEPS_PER_UNIT: f64 = 65_536.0;
const NO_NORMAL: [i8; 3] = [0; 3];
const WHITE: [u8; 4] = [u8::MAX; 4];

/// A geometry chunk as it is stored, with one array for each vertex attribute. An optional
/// attribute's array is empty if every vertex has the default: white for colours, otherwise zero.
#[derive(Serialize, Deserialize)]
pub struct StoredGeometry {
    positions: Vec<[i64; 3]>,
    uvs: Vec<[i64; 2]>,
    normals: Vec<[i8; 3]>,
    charts: Vec<u8>,
    colours: Vec<[u8; 4]>,
    /// The index buffer, with each vertex index stored as its difference from the previous one.
    indices: Vec<i16>,
}

pub fn store(Geometry { vertices, indices }: &Geometry) -> StoredGeometry {
    let mut last = 0;
    let delta = |&index: &u16| index.wrapping_sub(std::mem::replace(&mut last, index)) as i16;
    StoredGeometry {
        positions: to_steps(vertices.iter().map(|vertex| vertex.position)).collect(),
        uvs: column(to_steps(vertices.iter().map(|vertex| vertex.uv)), [0; 2]),
        normals: column(vertices.iter().map(|vertex| vertex.normal), NO_NORMAL),
        charts: column(vertices.iter().map(|vertex| vertex.chart), 0),
        colours: column(vertices.iter().map(|vertex| vertex.colour), WHITE),
        indices: indices.iter().map(delta).collect(),
    }
}

pub fn load(stored: &StoredGeometry) -> Geometry {
    let (mut uvs, mut normals, mut colours) =
        (from_steps(&stored.uvs), stored.normals.iter().copied(), stored.colours.iter().copied());
    let mut charts = stored.charts.iter().copied();
    let vertices = from_steps(&stored.positions).map(|position| Vertex {
        position,
        uv: uvs.next().unwrap_or_default(),
        normal: normals.next().unwrap_or(NO_NORMAL),
        chart: charts.next().unwrap_or(0),
        colour: colours.next().unwrap_or(WHITE),
    });
    let mut last = 0_u16;
    let indices = stored.indices.iter().map(|&delta| {
        last = last.wrapping_add_signed(delta);
        last
    });
    Geometry { vertices: vertices.collect(), indices: indices.collect() }
}

/// Collects one vertex attribute's values, or returns an empty list if they all equal `default`.
fn column<T: PartialEq>(values: impl Iterator<Item = T>, default: T) -> Vec<T> {
    let values: Vec<T> = values.collect();
    if values.iter().all(|value| *value == default) { Vec::new() } else { values }
}

/// Quantises the points, and returns the difference of each from the previous one.
fn to_steps<const N: usize>(
    points: impl Iterator<Item = [f32; N]>,
) -> impl Iterator<Item = [i64; N]> {
    let mut last = [0; N];
    points.map(move |point| {
        std::array::from_fn(|axis| {
            let steps = (f64::from(point[axis]) * STEPS_PER_UNIT).round() as i64;
            steps.wrapping_sub(std::mem::replace(&mut last[axis], steps))
        })
    })
}

/// Decodes the points that [`to_steps`] quantised and delta-encoded. The differences are summed as
/// integers, so no rounding error builds up.
fn from_steps<const N: usize>(steps: &[[i64; N]]) -> impl Iterator<Item = [f32; N]> {
    let mut last = [0_i64; N];
    steps.iter().map(move |steps| {
        last = std::array::from_fn(|axis| last[axis].wrapping_add(steps[axis]));
        last.map(|steps| (steps as f64 / STEPS_PER_UNIT) as f32)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vertex_decodes_to_the_same_value_whatever_precedes_it() {
        let at = |position| Vertex {
            position,
            uv: [0.25, -7.5],
            normal: [1; 3],
            chart: 2,
            colour: WHITE,
        };
        let corner = at([0.123_456_7, -1e7, 300.000_1]);
        let [first, second] = [at([0.0; 3]), at([0.333_333_3, 1e-9, -2e6])].map(|before| {
            let geometry = Geometry { vertices: vec![before, corner], indices: vec![1, 65_535, 0] };
            load(&store(&geometry))
        });
        assert_eq!(first.vertices[1], at([8091.0 / 65_536.0, -1e7, 300.000_1]));
        assert_eq!((first.vertices[1], first.indices), (second.vertices[1], vec![1, 65_535, 0]));
    }
}
