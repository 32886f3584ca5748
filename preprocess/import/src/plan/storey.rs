//! Reads one drawing as a storey: chooses its layers and its units, and says what it chose.

use super::description::Entry;
use super::layers::Roles;
use super::layout::Layout;
use super::opening::Kind;
use super::sketch::{Line, Sketch};
use super::stairs::Stair;
use super::units;
use crate::dxf::Drawing;
use crate::vocabulary::Role;
use crate::{Fault, ImportSettings, PlanSettings, Units, go_on};
use glam::{DAffine2, DVec2};
use promenade_model::{Progress, Report, counted};

/// Several times what the largest real storey has.
const MAX_WALL_POINTS: usize = 1_000_000;
/// Where no layer is named for walls, this many are tried, the longest first.
const MAX_LAYERS_TRIED: usize = 6;
/// Foundations are walls if they enclose this many times the floor that the walls alone do.
const FOUNDATIONS_GAIN: f64 = 1.25;
const LONGEST_BUILDING: f64 = 2000.0;

pub struct Storey {
    pub name: String,
    pub settings: PlanSettings,
    pub layout: Layout,
    pub stairs: Vec<Stair>,
    /// All of the drawing, for the preview.
    pub lines: Vec<Line>,
    /// From the drawing's own coordinates to metres about the building's middle.
    pub placement: DAffine2,
    /// Where that middle is, in metres.
    pub middle: DVec2,
    /// In metres.
    pub length: f64,
    /// What was guessed.
    pub notes: [String; 2],
    pub layer_names: String,
}

/// What is the same however the layers are read.
struct Reading<'a> {
    drawing: &'a Drawing,
    entry: &'a Entry,
    settings: &'a ImportSettings,
    middle: Option<DVec2>,
    progress: &'a dyn Progress,
}

impl Storey {
    /// `middle` is that of the storeys below.
    pub fn read(
        drawing: &Drawing,
        entry: &Entry,
        settings: &ImportSettings,
        middle: Option<DVec2>,
        progress: &dyn Progress,
    ) -> Result<Self, Fault> {
        let reading =
            Reading { drawing, entry, settings: &entry.over(settings)?, middle, progress };
        let roles = Roles::new(drawing, &reading.settings.plan)?;
        let with_as_walls = |layers: &[usize]| {
            let mut roles = roles.clone();
            layers.iter().for_each(|&layer| roles.layers[layer] = Role::Wall);
            reading.with(&roles)
        };
        let of_role = |role| roles.used(|layer| roles.layers[layer] == role);
        let mut best = with_as_walls(&[])?;
        if !of_role(Role::Foundation).is_empty() {
            let founded = with_as_walls(&of_role(Role::Foundation))?;
            if founded.layout.floor_area() > FOUNDATIONS_GAIN * best.layout.floor_area() {
                best = founded;
            }
        }
        if best.layout.rooms.is_empty()
            && of_role(Role::Wall).is_empty()
            && reading.settings.plan.walls.is_none()
        {
            let merit = |storey: &Self| {
                let rooms = &storey.layout.rooms;
                (
                    storey.layout.count(Kind::Door)
                        + rooms.iter().filter(|room| !room.names.is_empty()).count(),
                    !rooms.is_empty(),
                )
            };
            for &layer in of_role(Role::Unknown).iter().take(MAX_LAYERS_TRIED) {
                let tried = with_as_walls(&[layer])?;
                if merit(&tried) > merit(&best) || best.layout.walls.shapes().is_empty() {
                    best = tried;
                }
            }
        }
        Ok(best)
    }

    pub fn report(&self, report: &mut Report) {
        let layout = &self.layout;
        report.notes.extend(self.notes.iter().filter(|note| !note.is_empty()).cloned());
        let (breaches, open_ends) =
            (layout.count(Kind::Breach), layout.loose_ends.iter().filter(|end| !end.1).count());
        if layout.rooms.is_empty() {
            report.warnings.push("its walls enclose no room, so it has no floor or ceiling; --preview shows where they are open".into());
        } else if breaches + open_ends > 0 {
            let (gaps, ends) = (counted(breaches, "empty gap"), counted(open_ends, "loose end"));
            report.warnings.push(format!(
                "its walls do not close everywhere ({gaps} to the outside, {ends}); --preview shows where. \
                 If it shows walls that were left out, name their layers with --wall-layers"
            ));
        }
        if !(1.0..=LONGEST_BUILDING).contains(&self.length) && !layout.walls.shapes().is_empty() {
            report.warnings.push(format!(
                "it is {:.1} m long, which no building is; check --units",
                self.length
            ));
        }
    }
}

impl Reading<'_> {
    fn with(&self, roles: &Roles) -> Result<Storey, Fault> {
        go_on(self.progress, "Finding walls, doors and rooms")?;
        let (plan, entry) = (&self.settings.plan, self.entry);
        let mut sketch = Sketch::new(self.drawing, roles, plan.crop);
        if plan.crop.is_some() && sketch.lines.is_empty() {
            let [low, high] = Sketch::new(self.drawing, roles, None)
                .quantiles([0.0, 1.0])
                .map(|corner| corner.as_vec2());
            return Err(Fault::Settings(format!(
                "the crop holds none of the drawing, which reaches from {},{} to {},{}",
                low.x, low.y, high.x, high.y
            )));
        }
        let matters =
            sketch.lines.iter().filter(|line| !matches!(line.role, Role::Other | Role::Unknown));
        if matters.map(|line| line.points.len()).sum::<usize>() > MAX_WALL_POINTS {
            return Err(Fault::TooLarge(format!(
                "{MAX_WALL_POINTS} points in a storey's walls, doors and windows"
            )));
        }
        let stated = self.settings.stated_scale().map(|scale| (scale, "as you said".into()));
        let (scale, reason) = stated.unwrap_or_else(|| units::guess(&sketch, self.drawing.unit));
        let to_metres = DAffine2::from_scale_angle_translation(
            DVec2::splat(scale),
            entry.turn.to_radians(),
            DVec2::ZERO,
        ) * DAffine2::from_translation(-entry.origin);
        let [low, median, high] = sketch.quantiles([0.0, 0.5, 1.0]);
        let middle = self.middle.unwrap_or_else(|| to_metres.transform_point2(median).round());
        let placement = DAffine2::from_translation(-middle) * to_metres;
        sketch.transform(placement);

        let (DVec2 { x, y }, layers) = ((high - low) * scale, roles.describe());
        let stairs =
            entry.stairs.iter().map(|stair| Stair::new(stair, placement, plan.storey_height));
        Ok(Storey {
            name: String::new(),
            settings: plan.clone(),
            stairs: stairs.collect::<Result<_, _>>()?,
            lines: sketch.lines.clone(),
            layout: Layout::of(sketch, plan.doors.is_some()),
            length: x.max(y),
            placement,
            middle,
            notes: [
                format!(
                    "read as {}, {reason}, which makes it {x:.1} by {y:.1} m; --units or --scale changes that",
                    Units::describe(scale)
                ),
                if layers.is_empty() {
                    layers
                } else {
                    format!(
                        "took {layers}; --wall-layers, --door-layers and --window-layers change that"
                    )
                },
            ],
            layer_names: roles.all_names(),
        })
    }
}
