//! Builds a 3D building from 2D floor plans, which need no manual clean-up.
//!
//! Each drawing passes through these modules in order:
//!
//! 1. `layers` decides which layers hold walls, doors and windows.
//! 2. `linework` collects the lines and labels, and `units` guesses their scale.
//! 3. `swings` finds the doors that are drawn open, and erases their symbols.
//! 4. `walls` turns the wall lines into solid regions.
//! 5. `find_openings` finds the windows and the other doors.
//! 6. `layout` finds and names the rooms.
//! 7. `extrude` builds the model, or `preview` draws the result as SVG.

mod arcs;
mod extrude;
mod find_openings;
mod gaps;
mod joinery;
mod labels;
mod layers;
mod layout;
mod linework;
mod open_air;
mod opening;
mod preview;
mod prisms;
mod segment;
mod segment_index;
mod stairs;
mod storey;
mod storey_list;
mod swings;
mod units;
mod walls;

use crate::dxf::{self, Drawing};
use crate::format::Format;
use crate::{ImportSettings, ReadError, read_file};
use glam::DAffine3;
use promenade_model::{Model, Progress, Report, Z_UP};
use std::path::{Path, PathBuf};
use storey::Storey;
use storey_list::{StoreyEntry, StoreyList};

/// A stack of storeys, each read from a floor plan.
pub struct Building {
    /// The storeys, from the lowest up. There is always at least one.
    storeys: Vec<Storey>,
    /// The path of each storey's drawing, as the list of storeys gives it. It is empty for a
    /// building that was read from a single drawing.
    files: Vec<PathBuf>,
    /// The height of the lowest floor, in metres.
    elevation: f64,
}

impl Building {
    /// Builds a single-storey building from one drawing.
    pub fn from_drawing(
        path: &Path,
        drawing: &Drawing,
        settings: &ImportSettings,
        progress: &dyn Progress,
        report: &mut Report,
    ) -> Result<Self, ReadError> {
        let storey = Storey {
            name: stem(path),
            ..Storey::read(drawing, &StoreyEntry::default(), settings, None, progress)?
        };
        storey.report(report);
        Ok(Self { storeys: vec![storey], files: Vec::new(), elevation: 0.0 })
    }

    /// Builds a building from a TOML list of storeys. `bytes` is the contents of the file at
    /// `path`.
    pub fn from_storey_list(
        path: &Path,
        bytes: &[u8],
        settings: &ImportSettings,
        progress: &dyn Progress,
        report: &mut Report,
    ) -> Result<Self, ReadError> {
        let storey_list = StoreyList::parse(bytes)?;
        let mut building =
            Self { storeys: Vec::new(), files: Vec::new(), elevation: storey_list.elevation };
        for entry in &storey_list.storeys {
            let (file, centre) =
                (PathBuf::from(&entry.file), building.storeys.first().map(|lowest| lowest.centre));
            let storey = report.about(&file, |report| {
                let full_path = super::resolve_relative(path, &entry.file)?;
                report.sources.push(full_path.clone());
                let bytes = read_file(&full_path)?;
                let drawing = (Format::detect(&file, &bytes)? == Format::Dxf)
                    .then(|| dxf::read(&bytes, progress, report));
                let drawing = drawing
                    .transpose()?
                    .filter(|drawing| !drawing.is_model())
                    .ok_or(ReadError::NotAPlan)?;
                Storey::read(&drawing, entry, settings, centre, progress)
                    .inspect(|storey| storey.report(report))
            });
            let storey = storey.map_err(|error| ReadError::InFile(file.clone(), error.into()))?;
            building
                .storeys
                .push(Storey { name: entry.name.clone().unwrap_or_else(|| stem(&file)), ..storey });
            building.files.push(file);
        }
        building.warn_of_misalignment(report);
        Ok(building)
    }

    /// Warns of storeys that barely overlap, and of stairs that are missing, misplaced or blocked.
    fn warn_of_misalignment(&self, report: &mut Report) {
        for [below, above] in self.storeys.array_windows() {
            let (lower, upper) = (&below.layout.footprint, &above.layout.footprint);
            let mut warn = |problem: &str| {
                report.warnings.push(format!("the storey `{}` {problem}", above.name))
            };
            if lower.intersection(upper).area() < 0.5 * lower.area().min(upper.area()) {
                warn("barely overlaps the storey below; set `origin` for each to line them up");
            } else if below.stairs.is_empty() {
                warn("has no stairs up to it; add `stairs` to the storey below");
            }
            for stair in &below.stairs {
                let is_blocked = |storey: &Storey, is_at_top: bool| {
                    let route = stair.stairwell().union(&stair.approach(is_at_top)).shrunk(0.25);
                    route.intersection(&storey.layout.walls).area() > 0.005
                };
                if stair.stairwell().intersection(upper).area() < 0.05
                    && stair.approach(true).intersection(upper).area() < 0.05
                {
                    warn(
                        "is not reached by the stair from below; give its `path` in drawing units",
                    );
                } else if is_blocked(below, false) || is_blocked(above, true) {
                    warn("is reached by a stair that runs through a wall; --preview shows where");
                }
            }
        }
    }

    /// Extrudes the storeys into a model in metres with Y up. Fails if a storey has no walls.
    pub fn model(&self) -> Result<Model, ReadError> {
        if let Some(without_walls) =
            self.storeys.iter().position(|storey| storey.layout.walls.shapes().is_empty())
        {
            let error = ReadError::NoWalls(self.storeys[without_walls].layer_names.clone());
            return Err(match self.files.get(without_walls) {
                Some(file) => ReadError::InFile(file.clone(), error.into()),
                None => error,
            });
        }
        let mut model = extrude::model(&self.storeys, self.elevation);
        model.transform(Z_UP * DAffine3::from_translation(self.storeys[0].centre.extend(0.0)));
        Ok(model)
    }

    /// Returns an SVG image of the walls, openings and rooms found on each storey.
    pub fn preview(&self) -> String {
        preview::draw(&self.storeys)
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
