//! Floor plans to a building, with no cleaning by hand.
//!
//! ```text
//! drawing ─ layers ─▶ sketch ─ units ─▶ swings ─▶ walls ─▶ openings ─▶ layout ─┬─▶ extrude
//!                                                                              └─▶ preview
//! ```

mod arcs;
mod description;
mod extrude;
mod gaps;
mod joinery;
mod labels;
mod layers;
mod layout;
mod nearby;
mod open_air;
mod opening;
mod openings;
mod preview;
mod prisms;
mod segment;
mod sketch;
mod stairs;
mod storey;
mod swings;
mod units;
mod walls;

use crate::dxf::{self, Drawing};
use crate::format::Format;
use crate::{Fault, ImportSettings, read_file};
use description::{Description, Entry};
use glam::DAffine3;
use promenade_model::{Model, Progress, Report, Z_UP};
use std::path::{Path, PathBuf};
use storey::Storey;

pub struct Building {
    /// From the lowest up. There is always one.
    storeys: Vec<Storey>,
    /// The file of each, where a description names it.
    files: Vec<PathBuf>,
    elevation: f64,
}

impl Building {
    pub fn of_one(
        path: &Path,
        drawing: &Drawing,
        settings: &ImportSettings,
        progress: &dyn Progress,
        report: &mut Report,
    ) -> Result<Self, Fault> {
        let storey = Storey {
            name: stem(path),
            ..Storey::read(drawing, &Entry::default(), settings, None, progress)?
        };
        storey.report(report);
        Ok(Self { storeys: vec![storey], files: Vec::new(), elevation: 0.0 })
    }

    /// From the TOML file at `path`, which holds these bytes.
    pub fn described(
        path: &Path,
        bytes: &[u8],
        settings: &ImportSettings,
        progress: &dyn Progress,
        report: &mut Report,
    ) -> Result<Self, Fault> {
        let description = Description::parse(bytes)?;
        let mut building =
            Self { storeys: Vec::new(), files: Vec::new(), elevation: description.elevation };
        for entry in &description.storeys {
            let (file, middle) =
                (PathBuf::from(&entry.file), building.storeys.first().map(|lowest| lowest.middle));
            let storey = report.about(&file, |report| {
                let place = super::beside(path, &entry.file)?;
                report.sources.push(place.clone());
                let bytes = read_file(&place)?;
                let drawing = (Format::of(&file, &bytes)? == Format::Dxf)
                    .then(|| dxf::read(&bytes, progress, report));
                let drawing = drawing
                    .transpose()?
                    .filter(|drawing| !drawing.is_model())
                    .ok_or(Fault::NotAPlan)?;
                Storey::read(&drawing, entry, settings, middle, progress)
                    .inspect(|storey| storey.report(report))
            });
            let storey = storey.map_err(|fault| Fault::InFile(file.clone(), fault.into()))?;
            building
                .storeys
                .push(Storey { name: entry.name.clone().unwrap_or_else(|| stem(&file)), ..storey });
            building.files.push(file);
        }
        building.warn_of_misfits(report);
        Ok(building)
    }

    fn warn_of_misfits(&self, report: &mut Report) {
        for [below, above] in self.storeys.array_windows() {
            let (lower, upper) = (&below.layout.footprint, &above.layout.footprint);
            let mut warn =
                |trouble: &str| report.warnings.push(format!("`{}` {trouble}", above.name));
            if lower.intersection(upper).area() < 0.5 * lower.area().min(upper.area()) {
                warn("hardly lies over the storey below; give each its `origin`");
            } else if below.stairs.is_empty() {
                warn("has no stairs up to it; give the storey below its `stairs`");
            }
            for stair in &below.stairs {
                let is_blocked = |storey: &Storey, is_at_top: bool| {
                    let way = stair.well().union(&stair.approach(is_at_top)).shrunk(0.25);
                    way.intersection(&storey.layout.walls).area() > 0.005
                };
                if stair.well().intersection(upper).area() < 0.05
                    && stair.approach(true).intersection(upper).area() < 0.05
                {
                    warn(
                        "is missed by the stair up to it; a stair's path is in the drawing's own units",
                    );
                } else if is_blocked(below, false) || is_blocked(above, true) {
                    warn("is reached by a stair that runs through a wall; --preview shows it");
                }
            }
        }
    }

    /// In metres, with Y up.
    pub fn model(&self) -> Result<Model, Fault> {
        if let Some(bare) =
            self.storeys.iter().position(|storey| storey.layout.walls.shapes().is_empty())
        {
            let fault = Fault::NoWalls(self.storeys[bare].layer_names.clone());
            return Err(match self.files.get(bare) {
                Some(file) => Fault::InFile(file.clone(), fault.into()),
                None => fault,
            });
        }
        let mut model = extrude::model(&self.storeys, self.elevation);
        model.transform(Z_UP * DAffine3::from_translation(self.storeys[0].middle.extend(0.0)));
        Ok(model)
    }

    pub fn preview(&self) -> String {
        preview::draw(&self.storeys)
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
