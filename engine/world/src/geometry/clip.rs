//! Clips a convex polygon against one plane (Sutherland and Hodgman, "Reentrant polygon clipping",
//! 1974).

use glam::DVec3;

/// Clips a convex polygon against a plane, and replaces the contents of `clipped` with the result.
///
/// `distance` returns a point's signed distance from the plane, at any scale. The part where it is
/// zero or positive is kept, so a polygon that only touches the plane keeps the touching vertices.
pub fn clip_polygon(polygon: &[DVec3], distance: impl Fn(DVec3) -> f64, clipped: &mut Vec<DVec3>) {
    clipped.clear();
    let Some(&last) = polygon.last() else { return };
    let (mut from, mut from_distance) = (last, distance(last));
    for &to in polygon {
        let to_distance = distance(to);
        if from_distance * to_distance < 0.0 {
            clipped.push(from + (to - from) * (from_distance / (from_distance - to_distance)));
        }
        if to_distance >= 0.0 {
            clipped.push(to);
        }
        (from, from_distance) = (to, to_distance);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::dvec3;

    const TRIANGLE: [DVec3; 3] = [DVec3::ZERO, dvec3(4.0, 0.0, 0.0), dvec3(0.0, 4.0, 0.0)];

    fn clip_triangle(distance: impl Fn(DVec3) -> f64) -> Vec<DVec3> {
        let mut clipped = Vec::new();
        clip_polygon(&TRIANGLE, distance, &mut clipped);
        clipped
    }

    #[test]
    fn clipping_gives_exact_vertices() {
        let expected = [DVec3::ZERO, dvec3(1.0, 0.0, 0.0), dvec3(1.0, 3.0, 0.0), TRIANGLE[2]];
        assert_eq!(clip_triangle(|p| 1.0 - p.x), expected);
    }

    #[test]
    fn a_touching_vertex_is_kept_and_a_polygon_behind_the_plane_is_removed() {
        assert_eq!(clip_triangle(|p| p.x - 4.0), [TRIANGLE[1]]);
        assert_eq!(clip_triangle(|p| p.x - 5.0), []);
    }
}
