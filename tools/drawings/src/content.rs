//! Selects what a drawing shows: the triangles of the building or of one storey, with room labels
//! and the path of a walk.

use crate::model::{self, Part};
use crate::priority::{self, Prism};
use crate::view::View;
use crate::{Brief, DrawError, budget, storey};
use glam::{DVec3, Vec3Swizzles};
use promenade_model::Progress;
use promenade_model::planar::fits_grid;
use promenade_world::{Bounds, Index, WorldFile, printable};
use std::f64::consts::TAU;

/// The triangle budget for a single view. A larger model is reduced to its most visible parts.
const MAX_STILL_TRIANGLES: usize = 400_000;
/// The triangle budget for a turntable, the HTML page on which the user can rotate the drawing.
const MAX_TURNTABLE_TRIANGLES: usize = 60_000;
/// The number of view azimuths sampled to find which parts of a model a rotatable drawing shows.
const TURNTABLE_SAMPLES: u32 = 48;

/// A room's name, placed on the room's floor.
pub struct Label {
    pub text: String,
    /// The anchor of the text, in world space.
    pub at: DVec3,
    /// The font size in metres, chosen so that the text fits the room.
    pub size: f64,
}

/// The geometry and annotations that one drawing shows.
#[derive(Default)]
pub struct DrawingContent {
    pub parts: Vec<Part>,
    /// The disjoint extruded polygons that approximate a storey in a cutaway drawing. Their faces
    /// make up [`Self::parts`]. Empty for other drawings.
    pub prisms: Vec<Prism>,
    pub labels: Vec<Label>,
    /// The stretches of a user's path that are on the drawn storey, projected onto its floor.
    pub trace: Vec<Vec<DVec3>>,
    /// Warnings for the user, as complete sentences.
    pub notes: Vec<String>,
}

impl DrawingContent {
    /// Reads the geometry and labels that the drawing options select. A model with too many
    /// triangles is reduced to the parts that are most visible from the viewer or from `suns`, the
    /// directional lights that cast the drawing's shadows.
    pub fn new(
        file: &mut WorldFile,
        brief: &Brief,
        view: View,
        suns: &[View],
        progress: &dyn Progress,
    ) -> Result<Self, DrawError> {
        let mut content = match brief.storey {
            Some(number) => Self::storey(file, number, brief, progress)?,
            None => Self::whole(file, brief.surroundings, progress)?,
        };
        let before = budget::triangle_count(&content.parts);
        content
            .parts
            .iter_mut()
            .for_each(|part| part.corners.retain(|corners| fits_grid(&corners.map(DVec3::from))));
        let far = before - budget::triangle_count(&content.parts);
        if far == before {
            return Err(DrawError::Empty);
        }
        content.notes.extend((far > 0).then(|| {
            format!("Left out {far} triangles that reach more than 4 km from the building.")
        }));

        let (view_count, max_triangles) = if brief.is_turntable {
            (TURNTABLE_SAMPLES, MAX_TURNTABLE_TRIANGLES)
        } else {
            (1, MAX_STILL_TRIANGLES)
        };
        let orbit = (0..view_count).map(|step| View {
            azimuth: view.azimuth + TAU * f64::from(step) / f64::from(view_count),
            ..view
        });
        let views = Vec::from_iter(orbit.chain(suns.iter().copied()));
        content.notes.extend(budget::reduce(&mut content.parts, max_triangles, &views, progress)?);
        Ok(content)
    }

    /// Reads the whole model, cropped to `surroundings` metres around the rooms if that is given.
    fn whole(
        file: &mut WorldFile,
        surroundings: Option<f64>,
        progress: &dyn Progress,
    ) -> Result<Self, DrawError> {
        let mut parts = model::read(file, [f32::MIN, f32::MAX], progress)?;
        if let Some(plot) = surroundings.map(|metres| storey::plot(file.index(), metres)) {
            parts.iter_mut().for_each(|part| part.crop(plot));
        }
        Ok(Self { parts, ..Self::default() })
    }

    /// Builds the cutaway of storey `number`, counting from 1 at the lowest.
    fn storey(
        file: &mut WorldFile,
        number: usize,
        Brief { trace: eyes, surroundings, .. }: &Brief,
        progress: &dyn Progress,
    ) -> Result<Self, DrawError> {
        let (index, floors) = (file.index().clone(), storey::floors(file.index()));
        let &floor = floors
            .get(number.wrapping_sub(1))
            .ok_or(DrawError::NoSuchStorey { number, count: floors.len() })?;
        let parts = model::read(file, [floor - 0.5, floor + 1.5], progress)?;
        let plot = storey::plot(&index, surroundings.unwrap_or(storey::SURROUNDINGS));
        let prisms = priority::make_disjoint(&storey::prisms(
            &parts,
            plot,
            floor.into(),
            &storey::FINE_LEVELS,
            progress,
        )?);

        let sections =
            storey::split_by_storey(&floors, eyes).into_iter().filter(|(on, _)| on + 1 == number);
        let trace = Vec::from_iter(
            sections.map(|(_, points)| Vec::from_iter(points.into_iter().map(DVec3::from))),
        );
        let is_on_plot = |point: &DVec3| point.xz().clamp(plot[0], plot[1]) == point.xz();
        let notes = Vec::from_iter(
            (!eyes.is_empty() && !trace.iter().flatten().any(is_on_plot))
                .then(|| format!("None of the path is on storey {number}.")),
        );
        Ok(Self {
            parts: storey::surfaces(&prisms),
            labels: labels(&index, floor),
            prisms,
            trace,
            notes,
        })
    }
}

/// Returns a label for each room on the storey whose floor is at height `floor`.
fn labels(index: &Index, floor: f32) -> Vec<Label> {
    let rooms =
        index.rooms.iter().filter(|room| (room.point.y - floor).abs() < storey::MIN_STOREY_HEIGHT);
    let labels = rooms.map(|room| {
        let text = printable(&room.label());
        let corners = room.outline.iter().flatten().map(|corner| corner.extend(0.0));
        let width = room.area() / f64::from(Bounds::around(corners).size().max_element()).max(1.0);
        let size = (1.6 * width / text.chars().count().max(1) as f64).clamp(0.2, 0.45);
        Label { text, at: room.point.into(), size }
    });
    labels.collect()
}
