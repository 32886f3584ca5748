//! The meshes of a hand controller, its pointing ray and the ray's dot. Each is made of surfaces of
//! revolution.

use glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3};
use promenade_world::Vertex;
use std::f32::consts::{PI, TAU};
use std::ops::Range;

/// The number of segments around the axis of a surface of revolution.
const SEGMENTS: usize = 20;

// These colours are linear.
const SHELL: [u8; 4] = [150, 156, 168, 255];
const FACE: [u8; 4] = [14, 16, 20, 255];
const BUTTON: [u8; 4] = [84, 90, 102, 255];
const WHITE: [u8; 4] = [255; 4];

/// The range of each mesh in one triangle list.
pub struct ControllerMeshes {
    /// The controller, in metres in OpenXR's grip space. Its handle runs along Z, with the head at
    /// the negative end.
    pub controller: Range<u32>,
    /// A white tube of radius 1 from the origin to z = −1.
    pub ray: Range<u32>,
    /// A white sphere of radius 1 around the origin.
    pub dot: Range<u32>,
}

impl ControllerMeshes {
    /// Generates the meshes, and returns them with their vertices.
    pub fn generate() -> (Self, Vec<Vertex>) {
        let mut vertices = Vec::new();
        let mut mesh = |add: fn(&mut Vec<Vertex>)| {
            let start = vertices.len() as u32;
            add(&mut vertices);
            start..vertices.len() as u32
        };
        let meshes = Self {
            controller: mesh(add_controller),
            ray: mesh(|out| revolve(out, &[vec2(1.0, -1.0), Vec2::X], Affine3A::IDENTITY, WHITE)),
            dot: mesh(|out| revolve(out, &ellipse(1.0, 1.0), Affine3A::IDENTITY, WHITE)),
        };
        (meshes, vertices)
    }
}

fn add_controller(out: &mut Vec<Vertex>) {
    let handle = [
        vec2(0.0, -0.056),
        vec2(0.016, -0.048),
        vec2(0.019, -0.025),
        vec2(0.0175, 0.01),
        vec2(0.015, 0.042),
        vec2(0.0125, 0.053),
        vec2(0.007, 0.059),
        vec2(0.0, 0.061),
    ];
    revolve(out, &handle, Affine3A::IDENTITY, SHELL);

    // The head's Z axis is the normal of its face, which leans back towards the thumb.
    let tilt = Quat::from_rotation_x(-145_f32.to_radians());
    let head = Affine3A::from_rotation_translation(tilt, vec3(0.0, -0.008, -0.056));
    let at = |x, y, z| head * Affine3A::from_translation(vec3(x, y, z));
    revolve(out, &ellipse(0.034, 0.015), head, SHELL);
    revolve(out, &ellipse(0.028, 0.006), at(0.0, 0.0, 0.0105), FACE);
    revolve(out, &ellipse(0.004, 0.008), at(0.0, 0.009, 0.018), BUTTON);
    revolve(out, &ellipse(0.009, 0.003), at(0.0, 0.009, 0.025), BUTTON);
    for x in [-0.01, 0.01] {
        revolve(out, &ellipse(0.005, 0.0025), at(x, -0.011, 0.0158), BUTTON);
    }
    // The trigger.
    revolve(out, &ellipse(0.008, 0.014), at(0.0, 0.02, -0.016), FACE);
}

/// Returns the profile of a spheroid with the given radii across and along its axis.
fn ellipse(across: f32, along: f32) -> [Vec2; 9] {
    std::array::from_fn(|step| {
        let (sin, cos) = (step as f32 * PI / 8.0).sin_cos();
        vec2(across * sin, -along * cos)
    })
}

/// Appends the smooth surface that `profile` sweeps around the Z axis. Each of its points is a
/// radius and a z, in order of ascending z. `transform` must not scale.
fn revolve(out: &mut Vec<Vertex>, profile: &[Vec2], transform: Affine3A, colour: [u8; 4]) {
    let vertex = |ring: usize, segment: usize| {
        let tangent = profile[(ring + 1).min(profile.len() - 1)] - profile[ring.saturating_sub(1)];
        let around = Vec2::from_angle((segment % SEGMENTS) as f32 * TAU / SEGMENTS as f32);
        let swept = |point: Vec2| -> Vec3 { (around * point.x).extend(point.y) };
        let normal = transform.transform_vector3(swept(-tangent.perp().normalize()));
        Vertex {
            position: transform.transform_point3(swept(profile[ring])).into(),
            uv: [0.0; 2],
            normal: normal.to_array().map(|part| (part * 127.0).round() as i8),
            chart: 0,
            colour,
        }
    };
    for ring in 0..profile.len() - 1 {
        for segment in 0..SEGMENTS {
            let corners = [(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)];
            out.extend(corners.map(|(up, along)| vertex(ring + up, segment + along)));
        }
    }
}
