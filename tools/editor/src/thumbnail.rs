//! Renders the thumbnails of the furniture library offscreen, on a Vulkan device of their own.

use crate::piece_mesh::PieceMesh;
use egui::{Color32, ColorImage};
use glam::{DAffine3, DVec3, Vec3, Vec4};
use promenade_preprocess::{FurnitureEntry, FurnitureModel, FurnitureSource, Project, Report};
use promenade_render::{Measurements, Offscreen, Output};
use promenade_world::{Eye, Fov, View, look};
use std::sync::mpsc::Sender;

/// The width and height of a thumbnail, in pixels.
const SIZE: usize = 128;
/// The number of samples along each side of a pixel, for antialiasing.
const SUPERSAMPLING: usize = 2;
/// The thumbnail camera's distance, in metres, from furniture scaled to a diagonal of one metre.
const CAMERA_DISTANCE: f32 = 2.5;

/// A rendered thumbnail, or the message that explains why there is none.
pub type Thumbnail = Result<ColorImage, String>;

/// Renders and sends a thumbnail of each furniture model, in order. Stops when the receiver is
/// dropped.
pub fn render_all(sources: &[FurnitureSource], project: &Project, sender: &Sender<Thumbnail>) {
    let mut output = Offscreen::without_world([(SIZE * SUPERSAMPLING) as u32; 2]);
    for source in sources {
        let thumbnail = match &mut output {
            Ok(output) => render(source, project, output).map_err(|error| error.to_string()),
            Err(error) => Err(error.to_string()),
        };
        if sender.send(thumbnail).is_err() {
            return;
        }
    }
}

fn render(
    source: &FurnitureSource,
    project: &Project,
    output: &mut Offscreen,
) -> anyhow::Result<ColorImage> {
    let piece = FurnitureModel::load(source, project, &mut Report::default())?;
    let mesh = PieceMesh::upload(&piece, output.renderer())?;
    let to_unit_diagonal = DAffine3::from_scale(DVec3::splat(piece.size.length_recip()))
        * DAffine3::from_translation(DVec3::NEG_Y * piece.size / 2.0);
    let item = FurnitureEntry::new(source.clone(), DVec3::ZERO, 0.0);
    output.renderer().set_mesh_draws(vec![mesh.draw(&piece, &item, to_unit_diagonal)]);
    let orientation = look(0.55, -0.35);
    let fov = Fov::centred(2.0 * (0.5 / CAMERA_DISTANCE).asin(), [1, 1]);
    let position = orientation * Vec3::Z * CAMERA_DISTANCE;
    let samples = output.measure(&View::mono(Eye { position, orientation, fov }), &[]);
    mesh.free(output.renderer());
    Ok(downsample(&samples?))
}

/// Averages the samples of each pixel. A sample that hit no opaque surface is transparent.
fn downsample(samples: &Measurements) -> ColorImage {
    const N: usize = SUPERSAMPLING;
    let sample = |at: usize| {
        if samples.depth[at] > 0.0 {
            Vec3::from_slice(&samples.radiance[3 * at..]).min(Vec3::ONE).extend(1.0)
        } else {
            Vec4::ZERO
        }
    };
    let pixels = (0..SIZE * SIZE).map(|pixel| {
        let first = (pixel / SIZE * SIZE * N + pixel % SIZE) * N;
        let sum: Vec4 = (0..N * N).map(|i| sample(first + i / N * SIZE * N + i % N)).sum();
        let [red, green, blue, alpha] = (sum / (N * N) as f32).to_array();
        Color32::from(egui::Rgba::from_rgba_premultiplied(red, green, blue, alpha))
    });
    ColorImage::new([SIZE; 2], pixels.collect())
}
