//! Raises the storeys into a model, after section 3.1 of Chan, Tse and Wang's "Design of a
//! Walkthrough System for Indoor Environments from Floor Plans". Theirs is one surface for each
//! cell. Ours is closed solids, which the bake divides into cells like any other model's.

use super::joinery;
use super::opening::{Kind, Opening};
use super::prisms::{Paint, Prisms};
use super::segment::on_grid;
use super::stairs::{RAIL_THICKNESS, Stair};
use super::storey::Storey;
use super::walls::ROUNDING;
use glam::DVec3;
use promenade_model::planar::{Region, from_grid};
use promenade_model::{Model, Role, Room};
use rustc_hash::FxHashMap;

/// In metres.
const SLAB: f64 = 0.25;
const PARAPET: f64 = 1.0;
const GLAZING_RAIL: f64 = 0.06;
/// From the top of a tread to its underside. Stairs float, so that one can run under the next.
const TREAD_DEPTH: f64 = 0.3;

/// With Z up, about the building's middle.
pub fn model(storeys: &[Storey], elevation: f64) -> Model {
    let (mut builder, mut floor, mut below) = (Builder::default(), elevation, None);
    for storey in storeys {
        builder.add_slab(below, Some(storey), floor);
        builder.add_storey(storey, floor);
        if below.is_some() {
            builder.add_each(
                "Low wall",
                &storey.layout.open_edges,
                [floor, floor + PARAPET],
                [Paint::Plaster; 3],
            );
        }
        (floor, below) = (floor + storey.settings.storey_height, Some(storey));
    }
    builder.add_slab(below, None, floor);
    builder.model
}

#[derive(Default)]
struct Builder {
    model: Model,
    counts: FxHashMap<&'static str, usize>,
}

impl Builder {
    fn numbered(&mut self, kind: &'static str) -> String {
        let count = self.counts.entry(kind).or_default();
        *count += 1;
        format!("{kind} {count}")
    }

    fn add(&mut self, kind: &'static str, prisms: Prisms) {
        let name = self.numbered(kind);
        prisms.add_to(&mut self.model, name, if kind == "Door" { Role::Door } else { Role::Fixed });
    }

    /// An object for each of its shapes.
    fn add_each(
        &mut self,
        kind: &'static str,
        region: &Region,
        heights: [f64; 2],
        paints: [Paint; 3],
    ) {
        for shape in region.shapes() {
            let mut prisms = Prisms::default();
            prisms.add_shape(shape, heights, paints);
            self.add(kind, prisms);
        }
    }

    /// The ceiling of one storey and the floor of the next, with a guarded well for each stair.
    fn add_slab(&mut self, below: Option<&Storey>, above: Option<&Storey>, level: f64) {
        let roofed =
            [below, above].into_iter().flatten().filter(|storey| !storey.layout.rooms.is_empty());
        let slab = Region::union_of(roofed.flat_map(|storey| storey.layout.footprint.shapes()));
        let stairs = |storey: Option<&Storey>, part: fn(&Stair) -> Region| {
            let parts = storey.into_iter().flat_map(|storey| &storey.stairs).map(part);
            parts.fold(Region::default(), |all, part| all.union(&part))
        };
        let wells = stairs(below, Stair::well);
        let (kind, top) =
            if above.is_some() { ("Floor", Paint::Floor) } else { ("Roof", Paint::Roof) };
        self.add_each(
            kind,
            &slab.difference(&wells),
            [level - SLAB, level],
            [Paint::Ceiling, Paint::Plaster, top],
        );

        let ways = stairs(below, |stair| stair.approach(true))
            .union(&stairs(above, |stair| stair.well().union(&stair.approach(false))));
        let guards =
            wells.grown(RAIL_THICKNESS).difference(&wells).difference(&ways).intersection(&slab);
        self.add_each("Railing", &guards.opened(0.01), [level, level + PARAPET], [Paint::Frame; 3]);
    }

    fn add_storey(&mut self, storey: &Storey, floor: f64) {
        let (layout, settings, plaster) = (&storey.layout, &storey.settings, [Paint::Plaster; 3]);
        let ceiling = floor + settings.storey_height - SLAB;
        let above_floor = |height: f64| (floor + height).min(ceiling);
        let doorway = [floor, above_floor(settings.door_height)];
        let head = above_floor(settings.window_head_height);
        let window = [above_floor(settings.sill_height).min(head - 0.2), head];
        let cuts = |is_wanted: fn(&&Opening) -> bool| {
            Region::covered_by(
                layout.openings.iter().filter(is_wanted).map(|opening| on_grid(opening.cut())),
            )
        };
        let ways = cuts(|opening| opening.kind != Kind::Window);
        let windows = cuts(|opening| opening.kind == Kind::Window).difference(&ways);

        let mut whole = layout.walls.difference(&ways.union(&windows)).smoothed(ROUNDING / 4.0);
        whole.retain(|shape| shape.mean_width() > 0.005);
        self.add_each("Wall", &whole, [floor, ceiling], plaster);
        let (over_ways, at_windows) =
            (layout.walls.intersection(&ways), layout.walls.intersection(&windows));
        self.add_each("Lintel", &over_ways, [doorway[1], ceiling], plaster);
        self.add_each("Lintel", &at_windows, [window[1], ceiling], plaster);
        self.add_each("Sill", &at_windows, [floor, window[0]], plaster);
        self.add_each(
            "Low wall",
            &layout.low_walls.difference(&ways),
            [floor, floor + PARAPET],
            plaster,
        );
        for opening in &layout.openings {
            match opening.kind {
                Kind::Door => self.add("Door", joinery::door(opening, doorway)),
                Kind::Window => self.add("Window", joinery::window(opening, window)),
                Kind::Passage | Kind::Breach => {}
            }
        }
        for pane in layout.glazing.shapes() {
            let (mut prisms, [low, high]) =
                (Prisms::default(), [floor + GLAZING_RAIL, ceiling - GLAZING_RAIL]);
            for (heights, paint) in [
                ([floor, low], Paint::Metal),
                ([low, high], Paint::Glass),
                ([high, ceiling], Paint::Metal),
            ] {
                prisms.add_shape(pane, heights, [paint; 3]);
            }
            self.add("Glazing", prisms);
        }
        storey.stairs.iter().for_each(|stair| self.add_stair(stair, floor));
        self.add_rooms(storey, [floor, ceiling]);
    }

    fn add_stair(&mut self, stair: &Stair, floor: f64) {
        let mut prisms = Prisms::default();
        for (tread, rails, height) in stair.levels() {
            let underside = floor + (height - TREAD_DEPTH).max(0.0);
            for shape in tread.shapes() {
                prisms.add_shape(
                    shape,
                    [underside, floor + height],
                    [Paint::Ceiling, Paint::Frame, Paint::Leaf],
                );
            }
            prisms.add(&rails, [underside, floor + height + PARAPET], Paint::Frame);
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
