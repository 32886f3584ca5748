//! Draws the small pictures of the library's pieces, on a device of their own.

use crate::props::Props;
use egui::{Color32, ColorImage};
use glam::{DAffine3, DVec3, Vec3, Vec4};
use promenade_preprocess::{Item, Piece, Project, Report, Source};
use promenade_render::{Measurements, Offscreen, Output};
use promenade_world::{Eye, Fov, Index, View, look};
use std::sync::mpsc::Sender;

/// In pixels. It is drawn finer, to smooth its edges.
const SIDE: usize = 128;
const FINER: usize = 2;
/// From a piece that is scaled to one metre across its diagonal.
const DISTANCE: f32 = 2.5;

/// Or why there is none.
pub type Picture = Result<ColorImage, String>;

/// Sends one for each source in turn, until nobody listens. `index` is any world's.
pub fn draw_all(sources: &[Source], project: &Project, index: Index, sender: &Sender<Picture>) {
    let bare = Index {
        lighting: None,
        mirrors: Vec::new(),
        chunks: Vec::new(),
        materials: Vec::new(),
        ..index
    };
    let mut camera = Offscreen::new(bare.clone().into(), [(SIDE * FINER) as u32; 2], false);
    for source in sources {
        let picture = match &mut camera {
            Ok(camera) => draw(source, project, camera, &bare).map_err(|error| error.to_string()),
            Err(error) => Err(error.to_string()),
        };
        if sender.send(picture).is_err() {
            return;
        }
    }
}

fn draw(
    source: &Source,
    project: &Project,
    camera: &mut Offscreen,
    bare: &Index,
) -> anyhow::Result<ColorImage> {
    let piece = Piece::load(source, project, &mut Report::default())?;
    let (mut props, mut draws) = (Props::new(bare.clone(), Vec::new()), Vec::new());
    let to_unit_ball = DAffine3::from_scale(DVec3::splat(piece.size.length_recip()))
        * DAffine3::from_translation(DVec3::NEG_Y * piece.size / 2.0);
    props.draw(&piece, &Item::new(source.clone(), DVec3::ZERO, 0.0), to_unit_ball, &mut draws);
    props.publish(camera.renderer())?;
    let orientation = look(0.55, -0.35);
    let fov = Fov::centred(2.0 * (0.5 / DISTANCE).asin(), [1, 1]);
    let view = View::mono(Eye { position: orientation * Vec3::Z * DISTANCE, orientation, fov });
    Ok(shrunk(&camera.measure(&view, &draws)?))
}

/// Each pixel is the mean of its samples. One that met nothing is clear.
fn shrunk(seen: &Measurements) -> ColorImage {
    let sample = |at: usize| {
        if seen.depth[at] > 0.0 {
            Vec3::from_slice(&seen.radiance[3 * at..]).min(Vec3::ONE).extend(1.0)
        } else {
            Vec4::ZERO
        }
    };
    let pixels = (0..SIDE * SIDE).map(|pixel| {
        let first = (pixel / SIDE * SIDE * FINER + pixel % SIDE) * FINER;
        let sum: Vec4 = (0..FINER * FINER)
            .map(|part| sample(first + part / FINER * SIDE * FINER + part % FINER))
            .sum();
        let [red, green, blue, alpha] = (sum / (FINER * FINER) as f32).to_array();
        Color32::from(egui::Rgba::from_rgba_premultiplied(red, green, blue, alpha))
    });
    ColorImage::new([SIDE; 2], pixels.collect())
}
