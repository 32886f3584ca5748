//! Reads one drawing as a storey. It chooses the wall layers and the units, and reports those
//! choices to the user.

use super::layers::LayerRoles;
use super::layout::Layout;
use super::linework::{Linework, Polyline};
use super::opening::OpeningKind;
use super::stairs::Stair;
use super::storey_list::StoreyEntry;
use super::units;
use crate::dxf::Drawing;
use crate::keywords::LayerRole;
use crate::{ImportSettings, PlanSettings, ReadError, Units, begin_stage};
use glam::{DAffine2, DVec2};
use promenade_model::{Progress, Report, counted};

/// The maximum number of points in a storey's walls, doors and windows. It is several times the
/// number in the largest real storey.
const MAX_WALL_POINTS: usize = 1_000_000;
/// The number of unclassified layers that are tried as the wall layer when no layer's name suggests
/// walls. Those with the greatest total line length are tried first.
const MAX_LAYERS_TRIED: usize = 6;
/// Layers of foundations are treated as walls, as they are in a basement, if doing so multiplies
/// the enclosed floor area by more than this factor.
const MIN_FOUNDATION_AREA_GAIN: f64 = 1.25;
/// The length in metres above which a plan gets a warning about its units.
const MAX_BUILDING_LENGTH: f64 = 2000.0;

/// One floor plan after analysis. Its geometry is in metres, relative to the building's centre.
pub struct Storey {
    pub name: String,
    /// The plan settings, with this storey's overrides applied.
    pub settings: PlanSettings,
    pub layout: Layout,
    /// The stairs that lead up from this storey.
    pub stairs: Vec<Stair>,
    /// All the drawing's lines, whatever they depict, for display in the SVG preview.
    pub lines: Vec<Polyline>,
    /// The transform from drawing coordinates to metres relative to the building's centre.
    pub placement: DAffine2,
    /// The building's centre, in metres from the reference point that the storeys' drawings share.
    /// It is subtracted from all geometry to keep coordinates small.
    pub centre: DVec2,
    /// The longer side of the walls' bounding box, in metres.
    pub length: f64,
    /// Two messages for the user, which say which units and which layers were chosen.
    pub notes: [String; 2],
    /// A list of the drawing's layers, for use in messages.
    pub layer_names: String,
}

/// The inputs for analysing one floor plan, which may be analysed several times with different
/// guesses at which layers hold the walls.
struct StoreyReader<'a> {
    drawing: &'a Drawing,
    entry: &'a StoreyEntry,
    settings: &'a ImportSettings,
    centre: Option<DVec2>,
    progress: &'a dyn Progress,
}

impl Storey {
    /// Analyses a drawing as a storey. `centre` is the building's centre in metres, or `None` for
    /// the lowest storey, which determines it.
    pub fn read(
        drawing: &Drawing,
        entry: &StoreyEntry,
        settings: &ImportSettings,
        centre: Option<DVec2>,
        progress: &dyn Progress,
    ) -> Result<Self, ReadError> {
        let reader =
            StoreyReader { drawing, entry, settings: &entry.apply_to(settings)?, centre, progress };
        let roles = LayerRoles::new(drawing, &reader.settings.plan)?;
        let with_as_walls = |layers: &[usize]| {
            let mut roles = roles.clone();
            layers.iter().for_each(|&layer| roles.layers[layer] = LayerRole::Wall);
            reader.read_with_roles(&roles)
        };
        let of_role = |role| roles.non_empty(|layer| roles.layers[layer] == role);
        let mut best = with_as_walls(&[])?;
        if !of_role(LayerRole::Foundation).is_empty() {
            let with_foundations = with_as_walls(&of_role(LayerRole::Foundation))?;
            if with_foundations.layout.floor_area()
                > MIN_FOUNDATION_AREA_GAIN * best.layout.floor_area()
            {
                best = with_foundations;
            }
        }
        if best.layout.rooms.is_empty()
            && of_role(LayerRole::Wall).is_empty()
            && reader.settings.plan.walls.is_none()
        {
            let score = |storey: &Self| {
                let rooms = &storey.layout.rooms;
                (
                    storey.layout.count(OpeningKind::Door)
                        + rooms.iter().filter(|room| !room.names.is_empty()).count(),
                    !rooms.is_empty(),
                )
            };
            for &layer in of_role(LayerRole::Unknown).iter().take(MAX_LAYERS_TRIED) {
                let candidate = with_as_walls(&[layer])?;
                if score(&candidate) > score(&best) || best.layout.walls.shapes().is_empty() {
                    best = candidate;
                }
            }
        }
        Ok(best)
    }

    /// Tells the user which units and layers were chosen, and warns of gaps in the walls and of an
    /// implausible size.
    pub fn report(&self, report: &mut Report) {
        let layout = &self.layout;
        report.notes.extend(self.notes.iter().filter(|note| !note.is_empty()).cloned());
        let (exterior_gaps, open_ends) = (
            layout.count(OpeningKind::ExteriorGap),
            layout.loose_ends.iter().filter(|end| !end.1).count(),
        );
        if layout.rooms.is_empty() {
            report.warnings.push(
                "the walls enclose no room, so the storey has no floor or ceiling; \
                 --preview shows where they are open"
                    .into(),
            );
        } else if exterior_gaps + open_ends > 0 {
            let (gaps, ends) =
                (counted(exterior_gaps, "empty gap"), counted(open_ends, "loose end"));
            report.warnings.push(format!(
                "the walls do not close everywhere ({gaps} to the outside, {ends}); --preview \
                 shows where. If walls are missing from it, name their layers with --wall-layers"
            ));
        }
        if !(1.0..=MAX_BUILDING_LENGTH).contains(&self.length) && !layout.walls.shapes().is_empty()
        {
            report.warnings.push(format!(
                "the plan is {:.1} m long, which is unlikely for a building; check --units",
                self.length
            ));
        }
    }
}

impl StoreyReader<'_> {
    /// Builds the storey, taking from `roles` which layers hold walls, doors and windows.
    fn read_with_roles(&self, roles: &LayerRoles) -> Result<Storey, ReadError> {
        begin_stage(self.progress, "Finding walls, doors and rooms")?;
        let (plan, entry) = (&self.settings.plan, self.entry);
        let mut linework = Linework::new(self.drawing, roles, plan.crop);
        if plan.crop.is_some() && linework.lines.is_empty() {
            let [low, high] = Linework::new(self.drawing, roles, None)
                .quantiles([0.0, 1.0])
                .map(|corner| corner.as_vec2());
            return Err(ReadError::Settings(format!(
                "the crop contains none of the drawing, which extends from {},{} to {},{}",
                low.x, low.y, high.x, high.y
            )));
        }
        let relevant = linework
            .lines
            .iter()
            .filter(|line| !matches!(line.role, LayerRole::Ignored | LayerRole::Unknown));
        if relevant.map(|line| line.points.len()).sum::<usize>() > MAX_WALL_POINTS {
            return Err(ReadError::TooLarge(format!(
                "{MAX_WALL_POINTS} points in a storey's walls, doors and windows"
            )));
        }
        let user_scale =
            self.settings.metres_per_unit().map(|scale| (scale, "as you specified".into()));
        let (scale, reason) =
            user_scale.unwrap_or_else(|| units::guess(&linework, self.drawing.unit));
        let to_metres = DAffine2::from_scale_angle_translation(
            DVec2::splat(scale),
            entry.turn.to_radians(),
            DVec2::ZERO,
        ) * DAffine2::from_translation(-entry.origin);
        let [low, median, high] = linework.quantiles([0.0, 0.5, 1.0]);
        let centre = self.centre.unwrap_or_else(|| to_metres.transform_point2(median).round());
        let placement = DAffine2::from_translation(-centre) * to_metres;
        linework.transform(placement);

        let (DVec2 { x, y }, layers) = ((high - low) * scale, roles.describe());
        let stairs =
            entry.stairs.iter().map(|stair| Stair::new(stair, placement, plan.storey_height));
        Ok(Storey {
            name: String::new(),
            settings: plan.clone(),
            stairs: stairs.collect::<Result<_, _>>()?,
            lines: linework.lines.clone(),
            layout: Layout::new(linework, plan.doors.is_some()),
            length: x.max(y),
            placement,
            centre,
            notes: [
                format!(
                    "read as {}, {reason}, which makes it {x:.1} by {y:.1} m; \
                     use --units or --scale to change this",
                    Units::describe(scale)
                ),
                if layers.is_empty() {
                    layers
                } else {
                    format!(
                        "took {layers}; \
                         use --wall-layers, --door-layers or --window-layers to change this"
                    )
                },
            ],
            layer_names: roles.all_names(),
        })
    }
}
