//! Sutherland and Hodgman, "Reentrant polygon clipping" (1974), one plane at a time.

use glam::DVec3;

/// Replaces `kept` with the part of a convex polygon where the affine function `height` is not
/// negative. Corners at height zero stay, so a polygon that only touches the plane is not lost.
pub fn clip_polygon(polygon: &[DVec3], height: impl Fn(DVec3) -> f64, kept: &mut Vec<DVec3>) {
    kept.clear();
    let Some(&last) = polygon.last() else { return };
    let (mut from, mut from_height) = (last, height(last));
    for &to in polygon {
        let to_height = height(to);
        if from_height * to_height < 0.0 {
            kept.push(from + (to - from) * (from_height / (from_height - to_height)));
        }
        if to_height >= 0.0 {
            kept.push(to);
        }
        (from, from_height) = (to, to_height);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::dvec3;

    const TRIANGLE: [DVec3; 3] = [DVec3::ZERO, dvec3(4.0, 0.0, 0.0), dvec3(0.0, 4.0, 0.0)];

    fn clipped(height: impl Fn(DVec3) -> f64) -> Vec<DVec3> {
        let mut kept = Vec::new();
        clip_polygon(&TRIANGLE, height, &mut kept);
        kept
    }

    #[test]
    fn a_cut_has_exact_corners() {
        let expected = [DVec3::ZERO, dvec3(1.0, 0.0, 0.0), dvec3(1.0, 3.0, 0.0), TRIANGLE[2]];
        assert_eq!(clipped(|p| 1.0 - p.x), expected);
    }

    #[test]
    fn a_touching_corner_stays_and_a_distant_polygon_goes() {
        assert_eq!(clipped(|p| p.x - 4.0), [TRIANGLE[1]]);
        assert_eq!(clipped(|p| p.x - 5.0), []);
    }
}
