//! Extrudes the 2D walls, doors and windows found in each storey's floor plan into a 3D model.
//!
//! The method follows section 3.1 of Chan, Tse and Wang, "Design of a Walkthrough System for Indoor
//! Environments from Floor Plans". They build one surface for each cell. This module builds closed
//! solids, which the bake divides into cells as it does for any other model.

use super::joinery;
use super::opening::{Opening, OpeningKind};
use super::prisms::{PlanMaterial, Prisms};
use super::segment::on_grid;
use super::stairs::{RAIL_THICKNESS, Stair};
use super::storey::Storey;
use super::walls::SMOOTHING_TOLERANCE;
use glam::DVec3;
use promenade_model::planar::{Region, from_grid};
use promenade_model::{Model, Role, Room};
use rustc_hash::FxHashMap;

/// The thickness of floor and roof slabs, in metres.
const SLAB_THICKNESS: f64 = 0.25;
/// The height of low walls and railings, in metres.
const LOW_WALL_HEIGHT: f64 = 1.0;
/// The height of the metal rails at the top and bottom of floor-to-ceiling glass, in metres.
const GLAZING_RAIL_HEIGHT: f64 = 0.06;
/// The distance from the top of a tread to its underside, in metres. Stairs are open underneath, so
/// that one can run below another.
const TREAD_THICKNESS: f64 = 0.3;

/// Builds the model in metres with Z up, relative to the building's centre. `elevation` is the
/// height of the lowest floor.
pub fn model(storeys: &[Storey], elevation: f64) -> Model {
    let (mut builder, mut floor, mut below) = (ModelBuilder::default(), elevation, None);
    for storey in storeys {
        builder.add_slab(below, Some(storey), floor);
        builder.add_storey(storey, floor);
        if below.is_some() {
            builder.add_shapes(
                "Low wall",
                &storey.layout.open_air_edges,
                [floor, floor + LOW_WALL_HEIGHT],
                [PlanMaterial::Plaster; 3],
            );
        }
        (floor, below) = (floor + storey.settings.storey_height, Some(storey));
    }
    builder.add_slab(below, None, floor);
    builder.model
}

#[derive(Default)]
struct ModelBuilder {
    model: Model,
    /// The number of objects of each kind so far, for numbering names such as `Wall 3`.
    counts: FxHashMap<&'static str, usize>,
}

impl ModelBuilder {
    /// Returns the next name for a kind of object, such as `Wall 3`.
    fn numbered(&mut self, kind: &'static str) -> String {
        let count = self.counts.entry(kind).or_default();
        *count += 1;
        format!("{kind} {count}")
    }

    fn add(&mut self, kind: &'static str, prisms: Prisms) {
        let name = self.numbered(kind);
        prisms.add_to(&mut self.model, name, if kind == "Door" { Role::Door } else { Role::Fixed });
    }

    /// Extrudes each polygon of `region` as a separate object. `materials` are for the bottom, the
    /// sides and the top.
    fn add_shapes(
        &mut self,
        kind: &'static str,
        region: &Region,
        heights: [f64; 2],
        materials: [PlanMaterial; 3],
    ) {
        for shape in region.shapes() {
            let mut prisms = Prisms::default();
            prisms.add_shape(shape, heights, materials);
            self.add(kind, prisms);
        }
    }

    /// Adds the floor or roof slab between two storeys, with its top at the height `level`. `below`
    /// is `None` for the lowest floor, and `above` for the roof. Each stair from below gets a hole
    /// with a railing.
    fn add_slab(&mut self, below: Option<&Storey>, above: Option<&Storey>, level: f64) {
        let roofed =
            [below, above].into_iter().flatten().filter(|storey| !storey.layout.rooms.is_empty());
        let slab = Region::union_of(roofed.flat_map(|storey| storey.layout.footprint.shapes()));
        let stairs = |storey: Option<&Storey>, part: fn(&Stair) -> Region| {
            let parts = storey.into_iter().flat_map(|storey| &storey.stairs).map(part);
            parts.fold(Region::default(), |all, part| all.union(&part))
        };
        let stairwells = stairs(below, Stair::stairwell);
        let (kind, top) = if above.is_some() {
            ("Floor", PlanMaterial::Floor)
        } else {
            ("Roof", PlanMaterial::Roof)
        };
        self.add_shapes(
            kind,
            &slab.difference(&stairwells),
            [level - SLAB_THICKNESS, level],
            [PlanMaterial::Ceiling, PlanMaterial::Plaster, top],
        );

        let access = stairs(below, |stair| stair.approach(true))
            .union(&stairs(above, |stair| stair.stairwell().union(&stair.approach(false))));
        let railings = stairwells
            .grown(RAIL_THICKNESS)
            .difference(&stairwells)
            .difference(&access)
            .intersection(&slab);
        self.add_shapes(
            "Railing",
            &railings.opened(0.01),
            [level, level + LOW_WALL_HEIGHT],
            [PlanMaterial::Frame; 3],
        );
    }

    /// Adds a storey's walls, doors, windows, stairs and rooms, with its floor at the height
    /// `floor`.
    fn add_storey(&mut self, storey: &Storey, floor: f64) {
        let (layout, settings, plaster) =
            (&storey.layout, &storey.settings, [PlanMaterial::Plaster; 3]);
        let ceiling = floor + settings.storey_height - SLAB_THICKNESS;
        let above_floor = |height: f64| (floor + height).min(ceiling);
        let door_heights = [floor, above_floor(settings.door_height)];
        let head = above_floor(settings.window_head_height);
        let window = [above_floor(settings.sill_height).min(head - 0.2), head];
        let cuts = |is_wanted: fn(&&Opening) -> bool| {
            Region::from_convex(
                layout
                    .openings
                    .iter()
                    .filter(is_wanted)
                    .map(|opening| on_grid(opening.cut_rectangle())),
            )
        };
        let door_cuts = cuts(|opening| opening.kind != OpeningKind::Window);
        let windows = cuts(|opening| opening.kind == OpeningKind::Window).difference(&door_cuts);

        let mut full_height = layout
            .walls
            .difference(&door_cuts.union(&windows))
            .simplified(SMOOTHING_TOLERANCE / 4.0);
        full_height.retain(|shape| shape.mean_width() > 0.005);
        self.add_shapes("Wall", &full_height, [floor, ceiling], plaster);
        let (at_doors, at_windows) =
            (layout.walls.intersection(&door_cuts), layout.walls.intersection(&windows));
        self.add_shapes("Lintel", &at_doors, [door_heights[1], ceiling], plaster);
        self.add_shapes("Lintel", &at_windows, [window[1], ceiling], plaster);
        self.add_shapes("Sill", &at_windows, [floor, window[0]], plaster);
        self.add_shapes(
            "Low wall",
            &layout.low_walls.difference(&door_cuts),
            [floor, floor + LOW_WALL_HEIGHT],
            plaster,
        );
        for opening in &layout.openings {
            match opening.kind {
                OpeningKind::Door => self.add("Door", joinery::door(opening, door_heights)),
                OpeningKind::Window => self.add("Window", joinery::window(opening, window)),
                OpeningKind::Passage | OpeningKind::ExteriorGap => {}
            }
        }
        for pane in layout.glazing.shapes() {
            let (mut prisms, [low, high]) =
                (Prisms::default(), [floor + GLAZING_RAIL_HEIGHT, ceiling - GLAZING_RAIL_HEIGHT]);
            for (heights, material) in [
                ([floor, low], PlanMaterial::Metal),
                ([low, high], PlanMaterial::Glass),
                ([high, ceiling], PlanMaterial::Metal),
            ] {
                prisms.add_shape(pane, heights, [material; 3]);
            }
            self.add("Glazing", prisms);
        }
        storey.stairs.iter().for_each(|stair| self.add_stair(stair, floor));
        self.add_rooms(storey, [floor, ceiling]);
    }

    fn add_stair(&mut self, stair: &Stair, floor: f64) {
        let mut prisms = Prisms::default();
        for (tread, rails, height) in stair.levels() {
            let underside = floor + (height - TREAD_THICKNESS).max(0.0);
            for shape in tread.shapes() {
                prisms.add_shape(
                    shape,
                    [underside, floor + height],
                    [PlanMaterial::Ceiling, PlanMaterial::Frame, PlanMaterial::Leaf],
                );
            }
            prisms.add(&rails, [underside, floor + height + LOW_WALL_HEIGHT], PlanMaterial::Frame);
        }
        self.add("Stair", prisms);
    }

    fn add_rooms(&mut self, storey: &Storey, [floor, ceiling]: [f64; 2]) {
        for room in &storey.layout.rooms {
            let lifted = |corners: &Vec<_>| {
                corners.iter().map(|&corner| from_grid(corner).extend(floor)).collect()
            };
            let name = room.names.first().cloned().unwrap_or_else(|| self.numbered("Room"));
            self.model.rooms.push(Room {
                name,
                long_name: if room.names.len() > 1 {
                    room.names.join(" / ")
                } else {
                    String::new()
                },
                storey: storey.name.clone(),
                point: room.point.extend(floor),
                rise: DVec3::Z * (ceiling - floor),
                outline: room.shape.contours().iter().map(lifted).collect(),
            });
        }
    }
}
