//! Tests the drawing of hand controllers and their rays.

use crate::panels::show_red_wall;
use crate::stereo::{Stereo, headset, project};
use glam::{Affine3A, Quat, Vec2, Vec3, vec3};
use promenade_world::{Controller, look};

#[test]
fn a_controller_is_drawn_at_its_grip_over_a_nearer_panel_and_its_ray_ends_in_a_dot() {
    let mut stereo = Stereo::new(headset(Vec3::ZERO, Quat::IDENTITY));
    show_red_wall(&mut stereo, 0.2);
    let position = vec3(0.15, -0.15, -0.4);
    let controller = Controller {
        grip: Affine3A::from_rotation_translation(look(0.0, 1.2), position),
        aim: Affine3A::from_rotation_translation(look(0.5, 0.3), position),
        ..Controller::default()
    };
    let end = position + look(0.5, 0.3) * Vec3::NEG_Z * 1.2;
    let is_covered = |colour: [u8; 3]| colour[2] > 20;

    stereo.renderer().set_controllers([None, Some(controller)], [Some(1.2), None]);
    let (frame, depth) = (stereo.colours(), stereo.depth());
    for (side, eye) in stereo.head.eyes().iter().enumerate() {
        let (grip, covered) = (project(eye, position), frame.find(side, is_covered));
        assert!(covered.len() > 500 && covered.iter().all(|pixel| pixel.distance(grip) < 50.0));
        // The handle's near side, about 2 cm from its axis, hides its far side.
        assert!((0.375..0.39).contains(&depth.at(side, grip)), "{}", depth.at(side, grip));
    }

    stereo.renderer().set_controllers([None, Some(controller)], [None, Some(1.2)]);
    let frame = stereo.colours();
    for (side, eye) in stereo.head.eyes().iter().enumerate() {
        let covered = frame.find(side, is_covered);
        let reaches = |point: Vec2| covered.iter().any(|pixel| pixel.distance(point) < 1.5);
        assert!(reaches(project(eye, position.lerp(end, 0.3))));
        assert!(frame.at(side, project(eye, end))[2] > 180);
        assert!(covered.iter().all(|pixel| pixel.x > project(eye, end).x - 3.0));
    }
}
