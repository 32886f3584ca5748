//! What a brief asks to be drawn: a whole building or one storey, with the names and the walk on it.

use crate::model::{self, Part};
use crate::priority::{self, Prism};
use crate::view::View;
use crate::{Brief, DrawError, outside, storey};
use glam::{DVec3, Vec3Swizzles};
use promenade_model::Progress;
use promenade_model::planar::is_within_reach;
use promenade_world::{Bounds, Index, WorldFile, printable};
use std::f64::consts::TAU;

/// Past so many triangles, only the outside is drawn: in one view, and on a turntable.
const MAX_IN_STILL: usize = 400_000;
const MAX_ON_TURNTABLE: usize = 60_000;
/// How many of a turntable's views are looked from, to find the outside.
const LOOKS: u32 = 48;

/// A room's name, on its floor.
pub struct Label {
    pub text: String,
    pub at: DVec3,
    /// In metres. It is as tall as fits the room.
    pub size: f64,
}

#[derive(Default)]
pub struct Subject {
    pub parts: Vec<Part>,
    /// Only a storey has these. They do not overlap, and its parts are their faces.
    pub prisms: Vec<Prism>,
    pub labels: Vec<Label>,
    /// The stretches of a walk that are on the storey, on its floor.
    pub trace: Vec<Vec<DVec3>>,
    pub notes: Vec<String>,
}

impl Subject {
    /// `suns` are those that cast shadows.
    pub fn new(
        file: &mut WorldFile,
        brief: &Brief,
        view: View,
        suns: &[View],
        progress: &dyn Progress,
    ) -> Result<Self, DrawError> {
        let mut subject = match brief.storey {
            Some(number) => Self::storey(file, number, brief, progress)?,
            None => Self::whole(file, brief.surroundings, progress)?,
        };
        let before = outside::triangle_count(&subject.parts);
        subject.parts.iter_mut().for_each(|part| {
            part.corners.retain(|corners| is_within_reach(&corners.map(DVec3::from)))
        });
        let far = before - outside::triangle_count(&subject.parts);
        if far == before {
            return Err(DrawError::Empty);
        }
        subject.notes.extend((far > 0).then(|| {
            format!("Left out {far} triangles that reach more than 4 km from the building.")
        }));

        let (looks, most) =
            if brief.is_turntable { (LOOKS, MAX_ON_TURNTABLE) } else { (1, MAX_IN_STILL) };
        let around = (0..looks).map(|look| View {
            azimuth: view.azimuth + TAU * f64::from(look) / f64::from(looks),
            ..view
        });
        let views = Vec::from_iter(around.chain(suns.iter().copied()));
        subject.notes.extend(outside::reduce(&mut subject.parts, most, &views, progress)?);
        Ok(subject)
    }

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

    /// The lowest is number 1.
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
        let prisms =
            priority::apart(&storey::prisms(&parts, plot, floor.into(), &storey::FINE, progress)?);

        let own = storey::stretches(&floors, eyes).into_iter().filter(|(on, _)| on + 1 == number);
        let trace = Vec::from_iter(
            own.map(|(_, points)| Vec::from_iter(points.into_iter().map(DVec3::from))),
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

fn labels(index: &Index, floor: f32) -> Vec<Label> {
    let rooms = index.rooms.iter().filter(|room| (room.point.y - floor).abs() < storey::MIN_STOREY);
    let each = rooms.map(|room| {
        let text = printable(&room.label());
        let corners = room.outline.iter().flatten().map(|corner| corner.extend(0.0));
        let breadth =
            room.area() / f64::from(Bounds::around(corners).size().max_element()).max(1.0);
        let size = (1.6 * breadth / text.chars().count().max(1) as f64).clamp(0.2, 0.45);
        Label { text, at: room.point.into(), size }
    });
    each.collect()
}
