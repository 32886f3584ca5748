//! Placing, moving, copying and deleting furniture. No operation leaves a piece overlapping the
//! building or another piece.

use super::Workspace;
use crate::document::{Change, Field, List, field, number, optional, position};
use crate::placement::{
    CollisionScene, Obstacle, OrientedBox, Stack, TOLERANCE, drop_direction, nearest_quarter_turn,
};
use crate::ray::Ray;
use anyhow::Context;
use glam::DVec3;
use promenade_assets::Mount;
use promenade_preprocess::{FurnitureEntry, FurnitureSource};

const NO_ROOM: &str = "There is no room for the piece there.";
const UNREADABLE: &str = "The piece's file cannot be read.";
/// The maximum distance from the camera at which furniture can be placed, in metres.
const MAX_POINTER_DISTANCE: f64 = 1000.0;

/// Furniture that follows the pointer. The project does not change until it is put down.
pub struct HeldItems {
    /// The piece of furniture that was picked up, followed by whatever stands on it.
    items: Vec<FurnitureEntry>,
    /// The indices of the carried furniture in the project, or an empty list if it is new.
    pub entries: Vec<usize>,
    /// Whether the piece of furniture that was picked up snaps to a floor, a wall or a ceiling.
    pub mount: Mount,
    /// The rotation that the user has added to the carried furniture's yaw, in radians.
    pub extra_yaw: f64,
    /// The carried furniture as it would be put down at the pointer, or `None` if there is no room.
    pub placed: Option<Vec<FurnitureEntry>>,
}

impl HeldItems {
    /// Returns the piece of furniture that was picked up, on which any others stand.
    pub fn item(&self) -> &FurnitureEntry {
        &self.items[0]
    }
}

/// A movement of placed furniture. Directions and offsets are in world coordinates.
#[derive(Clone, Copy, Debug)]
pub enum Move {
    /// Slides by an offset, or up to the first obstacle. Floor-standing furniture that slides
    /// horizontally then drops onto whatever is below it.
    Nudge(DVec3),
    /// Slides in a direction up to the first obstacle.
    Push(DVec3),
    /// Drops to the floor, back to a wall or up to the ceiling.
    DropTo(Mount),
    /// Rotates about the vertical axis by an angle in radians, shifting sideways if needed to fit.
    Turn(f64),
    /// Moves by an offset if the destination is free, ignoring obstacles in between.
    Translate(DVec3),
}

impl Workspace {
    /// Returns a new piece of furniture to follow the pointer. It is aligned with the building's
    /// axes, and faces a camera with the given heading as nearly as that allows.
    pub fn pick_up_new(
        &mut self,
        source: FurnitureSource,
        heading: f32,
    ) -> anyhow::Result<HeldItems> {
        let mount = self.pieces.load(source.clone(), self.document.project())?.mount;
        let yaw = nearest_quarter_turn(heading) * 90.0 + self.siting().yaw.to_degrees();
        let items = vec![FurnitureEntry::new(source, self.siting().origin, yaw)];
        Ok(HeldItems { items, entries: Vec::new(), mount, extra_yaw: 0.0, placed: None })
    }

    /// Picks up a piece of furniture with all that stands on it. Returns `None` if one of their
    /// models cannot be read.
    pub fn pick_up(&self, item: usize) -> Option<HeldItems> {
        let entries = self.stacked_on(item);
        let items =
            Vec::from_iter(entries.iter().map(|&each| self.project().furniture[each].clone()));
        let mount = self
            .collision_scene(&entries)
            .support_of(&self.stack_of(&items)?)
            .unwrap_or(self.piece(&items[0])?.mount);
        Some(HeldItems { placed: Some(items.clone()), items, entries, mount, extra_yaw: 0.0 })
    }

    /// Picks up a copy of a piece of furniture and of all that stands on it.
    pub fn pick_up_copy(&self, item: usize) -> Option<HeldItems> {
        self.pick_up(item).map(|held| HeldItems { entries: Vec::new(), placed: None, ..held })
    }

    /// Updates where the carried furniture would be put down, given the ray through the pointer.
    pub fn aim(&self, held: &mut HeldItems, ray: Ray) {
        let scene = self.collision_scene(&held.entries);
        held.placed = scene.cast(ray, MAX_POINTER_DISTANCE).and_then(|hit| {
            let stack = self.stack_of(&held.items)?;
            let placed = scene.place_at(
                &stack.facing(stack.base().yaw + held.extra_yaw),
                &hit,
                held.mount,
            )?;
            self.snap_all(scene, &held.items, &placed)
        });
    }

    /// Writes the carried furniture to the project, and returns the index of its bottom piece.
    pub fn put_down(&mut self, held: &HeldItems) -> anyhow::Result<usize> {
        let items = held.placed.as_ref().context(NO_ROOM)?;
        let first = held.entries.first().copied().unwrap_or(self.project().furniture.len());
        let changes = match held.entries.is_empty() {
            true => {
                items.iter().map(|item| Change::Add(List::Furniture, entry_fields(item))).collect()
            }
            false => self.pose_changes(&held.entries, items),
        };
        self.document.apply(&changes).map(|()| first)
    }

    /// Returns the edits to the project that move a piece of furniture and all that stands on it,
    /// or an error if it cannot move.
    pub fn move_item(&self, item: usize, movement: Move) -> anyhow::Result<Vec<Change>> {
        let HeldItems { items, entries, .. } = self.pick_up(item).context(UNREADABLE)?;
        let (scene, stack) =
            (self.collision_scene(&entries), self.stack_of(&items).context(NO_ROOM)?);
        let mount = scene.support_of(&stack);
        let is_standing = |direction: DVec3| mount == Some(Mount::Floor) && direction.y == 0.0;
        let settled = |stack: Stack, direction| {
            is_standing(direction)
                .then(|| scene.drop_along(&stack, DVec3::NEG_Y))
                .flatten()
                .unwrap_or(stack)
        };
        let dropped = |direction| {
            scene
                .drop_along(&stack, direction)
                .context("There is nothing in that direction to stop the piece.")
        };
        let moved = match movement {
            Move::Nudge(by) => settled(scene.slide(&stack, by.normalize(), by.length()), by),
            Move::Push(direction) => settled(dropped(direction)?, direction),
            Move::DropTo(mount) => {
                let direction = drop_direction(mount, stack.base());
                settled(dropped(direction)?, direction)
            }
            Move::Turn(angle) => {
                let turned = stack.facing(stack.base().yaw + angle);
                let fits = turned.0.iter().all(|obb| scene.fits(obb));
                let direction = drop_direction(
                    mount.filter(|&mount| mount == Mount::Ceiling).unwrap_or(Mount::Floor),
                    stack.base(),
                );
                let can_shift = !fits && matches!(mount, Some(Mount::Floor | Mount::Ceiling));
                if can_shift {
                    scene.fit_near(&turned, direction).context(NO_ROOM)?
                } else {
                    turned
                }
            }
            Move::Translate(by) => stack.moved(by),
        };
        Ok(self.pose_changes(&entries, &self.snap_all(scene, &items, &moved).context(NO_ROOM)?))
    }

    /// Returns the edits to the project that set a piece of furniture's scale. Whatever stands on
    /// it stays on top of it.
    pub fn resize(&self, item: usize, scale: f64) -> anyhow::Result<Vec<Change>> {
        let HeldItems { mut items, entries, mount, .. } = self.pick_up(item).context(UNREADABLE)?;
        let old = self.box_of(&items[0]).context(NO_ROOM)?;
        items[0].scale = Some((scale * 1000.0).round() / 1000.0).filter(|&scale| scale != 1.0);
        let (scene, mut stack) =
            (self.collision_scene(&entries), self.stack_of(&items).context(NO_ROOM)?);
        let (new, direction) = (*stack.base(), drop_direction(mount, &old));
        stack.0[1..].iter_mut().for_each(|upper| upper.centre.y += new.size.y - old.size.y);
        let stack = stack.moved(
            old.centre + direction * (old.half_extent(direction) - new.half_extent(direction))
                - new.centre,
        );
        let mut changes =
            self.pose_changes(&entries, &self.snap_all(scene, &items, &stack).context(NO_ROOM)?);
        changes.push(Change::Set(
            List::Furniture,
            item,
            vec![optional("scale", items[0].scale.map(number))],
        ));
        Ok(changes)
    }

    /// Returns the edits to the project that delete a piece of furniture and drop whatever stood on
    /// it.
    pub fn delete(&self, item: usize) -> Vec<Change> {
        let (mut above, mut scene, mut changes) =
            (self.stacked_on(item).split_off(1), self.collision_scene(&[item]), Vec::new());
        above.sort_by(|&a, &b| {
            self.project().furniture[a].at.y.total_cmp(&self.project().furniture[b].at.y)
        });
        for upper in above {
            let Some(slot) = scene.items.iter().position(|each| each.0 == upper) else { continue };
            let (obb, upper_item) =
                (scene.items.swap_remove(slot).1, &self.project().furniture[upper]);
            let dropped = scene
                .drop_along(&Stack(vec![obb]), DVec3::NEG_Y)
                .and_then(|stack| self.snap_to_millimetres(&scene, upper_item, stack.base()));
            scene.items.push((upper, dropped.as_ref().map_or(obb, |dropped| dropped.1)));
            changes.extend(
                dropped.into_iter().flat_map(|(item, _)| self.pose_changes(&[upper], &[item])),
            );
        }
        changes.push(Change::Remove(List::Furniture, item));
        changes
    }

    /// Returns `item`, followed by the indices of the furniture that stands on it, directly or
    /// indirectly.
    fn stacked_on(&self, item: usize) -> Vec<usize> {
        let (all, mut stack, mut next) = (self.collision_scene(&[]).items, vec![item], 0);
        while let Some(&(_, base)) =
            stack.get(next).and_then(|index| all.iter().find(|each| each.0 == *index))
        {
            let top = base.bottom_centre().y + base.size.y;
            let rests_on_base = |obb: &OrientedBox| {
                (obb.bottom_centre().y - top).abs() <= 2.0 * TOLERANCE
                    && Obstacle::Box(base).sweep(obb, DVec3::NEG_Y).is_some()
            };
            let above =
                all.iter().filter(|(index, obb)| rests_on_base(obb) && !stack.contains(index));
            stack.extend(Vec::from_iter(above.map(|each| each.0)));
            next += 1;
        }
        stack
    }

    fn stack_of(&self, items: &[FurnitureEntry]) -> Option<Stack> {
        items.iter().map(|item| self.box_of(item)).collect::<Option<_>>().map(Stack)
    }

    /// Moves each of `items` to the pose of the corresponding box in `stack`, rounded to the whole
    /// millimetres that the project file stores. Returns `None` if one then hits an obstacle.
    fn snap_all(
        &self,
        mut scene: CollisionScene,
        items: &[FurnitureEntry],
        stack: &Stack,
    ) -> Option<Vec<FurnitureEntry>> {
        let each = items.iter().zip(&stack.0).map(|(item, obb)| {
            let (item, obb) = self.snap_to_millimetres(&scene, item, obb)?;
            scene.items.push((usize::MAX, obb));
            Some(item)
        });
        each.collect()
    }

    /// Moves a piece of furniture to the box `obb`. The project file stores whole millimetres, so
    /// the nearest such position that is free is used. Returns the moved piece and its box, or
    /// `None` if rounding in every direction causes a collision.
    fn snap_to_millimetres(
        &self,
        scene: &CollisionScene,
        item: &FurnitureEntry,
        obb: &OrientedBox,
    ) -> Option<(FurnitureEntry, OrientedBox)> {
        let (exact, degrees) = (
            self.siting().to_source(obb.bottom_centre()) * 1000.0,
            (obb.yaw + self.siting().yaw).to_degrees(),
        );
        let mut around =
            promenade_world::DBounds::new(exact.floor(), exact.floor() + 1.0).corners();
        around.sort_by(|a, b| a.distance(exact).total_cmp(&b.distance(exact)));
        around.into_iter().find_map(|millimetres| {
            let mut item = item.clone();
            (item.at, item.yaw) = (
                millimetres / 1000.0,
                ((180.0 - (180.0 - degrees).rem_euclid(360.0)) * 100.0).round() / 100.0,
            );
            self.box_of(&item).filter(|obb| scene.fits(obb)).map(|obb| (item, obb))
        })
    }

    /// Returns the changes that give the entries at `indices` the positions and yaws of `items`.
    /// Values that are unchanged are not rewritten.
    fn pose_changes(&self, indices: &[usize], items: &[FurnitureEntry]) -> Vec<Change> {
        let each = indices.iter().zip(items).map(|(&entry, new)| {
            let old = &self.project().furniture[entry];
            let at = (new.at != old.at).then(|| field("at", position(new.at)));
            let yaw = (new.yaw != old.yaw).then(|| field("yaw", number(new.yaw)));
            Change::Set(List::Furniture, entry, at.into_iter().chain(yaw).collect())
        });
        each.collect()
    }
}

/// Returns the fields of a new `[[furniture]]` entry for an item.
fn entry_fields(item: &FurnitureEntry) -> Vec<Field> {
    vec![
        match item.source() {
            FurnitureSource::Library(piece) => field("piece", piece),
            FurnitureSource::File(file) => field("file", file),
        },
        optional("name", item.name.as_ref()),
        field("at", position(item.at)),
        optional("yaw", (item.yaw != 0.0).then(|| number(item.yaw))),
        optional("scale", item.scale),
        optional("lumens", item.lumens.map(number)),
        optional("light_colour", item.light_colour.map(|colour| colour.to_string())),
    ]
}
