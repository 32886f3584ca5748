//! Placing, moving, copying and deleting furniture. No action leaves a piece inside anything.

use super::Workshop;
use crate::document::{Change, Field, List, field, number, optional, place};
use crate::placing::{Block, Load, Obstacle, PLAY, Space, gravity, quarter_turns};
use crate::ray::Ray;
use anyhow::Context;
use glam::DVec3;
use promenade_assets::Mount;
use promenade_preprocess::{Item, Source};

const NO_ROOM: &str = "There is no room for it there.";
const UNREADABLE: &str = "Its file cannot be read.";
/// In metres.
const FURTHEST_POINTING: f64 = 1000.0;

/// Furniture that follows the pointer, and is not in the project where it shows.
pub struct Hand {
    /// The piece, and then whatever stands on it.
    items: Vec<Item>,
    /// Their positions in the project, unless they are new.
    pub taken: Vec<usize>,
    pub mount: Mount,
    /// Added to the piece's own yaw, in radians.
    pub turn: f64,
    /// Where they would be put, if there is room.
    pub seated: Option<Vec<Item>>,
}

impl Hand {
    pub fn item(&self) -> &Item {
        &self.items[0]
    }
}

/// Ways and offsets are in the world, and angles in radians.
#[derive(Clone, Copy, Debug)]
pub enum Move {
    /// As far as it can go. What stood on something falls again afterwards.
    Nudge(DVec3),
    /// Along a way, until it meets something.
    Push(DVec3),
    Fall(Mount),
    Turn(f64),
    /// Straight there, if it fits.
    Jump(DVec3),
}

impl Workshop {
    /// A new piece, square to the building, and facing as nearly as can be against a heading.
    pub fn take_new(&mut self, source: Source, heading: f32) -> anyhow::Result<Hand> {
        let mount = self.fetch(source.clone())?.mount;
        let yaw = quarter_turns(heading) * 90.0 + self.siting().yaw.to_degrees();
        let items = vec![Item::new(source, self.siting().origin, yaw)];
        Ok(Hand { items, taken: Vec::new(), mount, turn: 0.0, seated: None })
    }

    pub fn take(&self, item: usize) -> Option<Hand> {
        let taken = self.with_riders(item);
        let items =
            Vec::from_iter(taken.iter().map(|&each| self.project().furniture[each].clone()));
        let mount = self
            .space(&taken)
            .mount_of(&self.load(&items)?)
            .unwrap_or(self.piece(&items[0])?.mount);
        Some(Hand { seated: Some(items.clone()), items, taken, mount, turn: 0.0 })
    }

    pub fn take_copy(&self, item: usize) -> Option<Hand> {
        self.take(item).map(|hand| Hand { taken: Vec::new(), seated: None, ..hand })
    }

    pub fn aim(&self, hand: &mut Hand, ray: Ray) {
        let space = self.space(&hand.taken);
        hand.seated = space.cast(ray, FURTHEST_POINTING).and_then(|hit| {
            let load = self.load(&hand.items)?;
            let seated =
                space.seated(&load.facing(load.carrier().yaw + hand.turn), &hit, hand.mount)?;
            self.rounded(space, &hand.items, &seated)
        });
    }

    /// Gives the piece's position in the project.
    pub fn put(&mut self, hand: &Hand) -> anyhow::Result<usize> {
        let items = hand.seated.as_ref().context(NO_ROOM)?;
        let first = hand.taken.first().copied().unwrap_or(self.project().furniture.len());
        let changes = match hand.taken.is_empty() {
            true => items.iter().map(|item| Change::Add(List::Furniture, fields(item))).collect(),
            false => self.moves(&hand.taken, items),
        };
        self.document.apply(&changes).map(|()| first)
    }

    pub fn shift(&self, item: usize, how: Move) -> anyhow::Result<Vec<Change>> {
        let Hand { items, taken, .. } = self.take(item).context(UNREADABLE)?;
        let (space, load) = (self.space(&taken), self.load(&items).context(NO_ROOM)?);
        let mount = space.mount_of(&load);
        let is_standing = |way: DVec3| mount == Some(Mount::Floor) && way.y == 0.0;
        let settled = |load: Load, way| {
            is_standing(way).then(|| space.fallen(&load, DVec3::NEG_Y)).flatten().unwrap_or(load)
        };
        let fallen = |way| space.fallen(&load, way).context("Nothing would stop it that way.");
        let moved = match how {
            Move::Nudge(by) => settled(space.slid(&load, by.normalize(), by.length()), by),
            Move::Push(way) => settled(fallen(way)?, way),
            Move::Fall(mount) => {
                let way = gravity(mount, load.carrier());
                settled(fallen(way)?, way)
            }
            Move::Turn(angle) => {
                let turned = load.facing(load.carrier().yaw + angle);
                let fits = turned.0.iter().all(|block| space.fits(block));
                let way = gravity(
                    mount.filter(|&mount| mount == Mount::Ceiling).unwrap_or(Mount::Floor),
                    load.carrier(),
                );
                let can_give_way = !fits && matches!(mount, Some(Mount::Floor | Mount::Ceiling));
                if can_give_way { space.fitted(&turned, way).context(NO_ROOM)? } else { turned }
            }
            Move::Jump(by) => load.moved(by),
        };
        Ok(self.moves(&taken, &self.rounded(space, &items, &moved).context(NO_ROOM)?))
    }

    /// What stands on it stays on top.
    pub fn resize(&self, item: usize, scale: f64) -> anyhow::Result<Vec<Change>> {
        let Hand { mut items, taken, mount, .. } = self.take(item).context(UNREADABLE)?;
        let old = self.block(&items[0]).context(NO_ROOM)?;
        items[0].scale = Some((scale * 1000.0).round() / 1000.0).filter(|&scale| scale != 1.0);
        let (space, mut load) = (self.space(&taken), self.load(&items).context(NO_ROOM)?);
        let (new, way) = (*load.carrier(), gravity(mount, &old));
        load.0[1..].iter_mut().for_each(|rider| rider.centre.y += new.size.y - old.size.y);
        let load = load.moved(old.centre + way * (old.reach(way) - new.reach(way)) - new.centre);
        let mut changes = self.moves(&taken, &self.rounded(space, &items, &load).context(NO_ROOM)?);
        changes.push(Change::Set(
            List::Furniture,
            item,
            vec![optional("scale", items[0].scale.map(number))],
        ));
        Ok(changes)
    }

    /// What stood on it falls.
    pub fn delete(&self, item: usize) -> Vec<Change> {
        let (mut riders, mut space, mut changes) =
            (self.with_riders(item).split_off(1), self.space(&[item]), Vec::new());
        riders.sort_by(|&a, &b| {
            self.project().furniture[a].at.y.total_cmp(&self.project().furniture[b].at.y)
        });
        for rider in riders {
            let Some(slot) = space.items.iter().position(|each| each.0 == rider) else { continue };
            let (block, own) = (space.items.swap_remove(slot).1, &self.project().furniture[rider]);
            let fallen = space
                .fallen(&Load(vec![block]), DVec3::NEG_Y)
                .and_then(|load| self.on_grid(&space, own, load.carrier()));
            space.items.push((rider, fallen.as_ref().map_or(block, |fallen| fallen.1)));
            changes
                .extend(fallen.into_iter().flat_map(|(fallen, _)| self.moves(&[rider], &[fallen])));
        }
        changes.push(Change::Remove(List::Furniture, item));
        changes
    }

    /// An item, and then all that stands on it, however high the pile.
    fn with_riders(&self, item: usize) -> Vec<usize> {
        let (all, mut pile, mut next) = (self.space(&[]).items, vec![item], 0);
        while let Some(&(_, carrier)) =
            pile.get(next).and_then(|number| all.iter().find(|each| each.0 == *number))
        {
            let top = carrier.foot().y + carrier.size.y;
            let rides = |block: &Block| {
                (block.foot().y - top).abs() <= 2.0 * PLAY
                    && Obstacle::Block(carrier).stops(block, DVec3::NEG_Y).is_some()
            };
            let riders =
                all.iter().filter(|(number, block)| rides(block) && !pile.contains(number));
            pile.extend(Vec::from_iter(riders.map(|each| each.0)));
            next += 1;
        }
        pile
    }

    fn load(&self, items: &[Item]) -> Option<Load> {
        items.iter().map(|item| self.block(item)).collect::<Option<_>>().map(Load)
    }

    /// The items as they would be written, in a load's boxes. None if one of them would not fit.
    fn rounded(&self, mut space: Space, items: &[Item], load: &Load) -> Option<Vec<Item>> {
        let each = items.iter().zip(&load.0).map(|(item, block)| {
            let (item, block) = self.on_grid(&space, item, block)?;
            space.items.push((usize::MAX, block));
            Some(item)
        });
        each.collect()
    }

    /// At the nearest whole millimetres, in the source's coordinates, where it fits.
    fn on_grid(&self, space: &Space, item: &Item, block: &Block) -> Option<(Item, Block)> {
        let (exact, degrees) = (
            self.siting().to_source(block.foot()) * 1000.0,
            (block.yaw + self.siting().yaw).to_degrees(),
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
            self.block(&item).filter(|block| space.fits(block)).map(|block| (item, block))
        })
    }

    /// Only what differs is written.
    fn moves(&self, numbers: &[usize], items: &[Item]) -> Vec<Change> {
        let each = numbers.iter().zip(items).map(|(&entry, new)| {
            let old = &self.project().furniture[entry];
            let at = (new.at != old.at).then(|| field("at", place(new.at)));
            let yaw = (new.yaw != old.yaw).then(|| field("yaw", number(new.yaw)));
            Change::Set(List::Furniture, entry, at.into_iter().chain(yaw).collect())
        });
        each.collect()
    }
}

fn fields(item: &Item) -> Vec<Field> {
    vec![
        match item.source() {
            Source::Library(piece) => field("piece", piece),
            Source::File(file) => field("file", file),
        },
        optional("name", item.name.as_ref()),
        field("at", place(item.at)),
        optional("yaw", (item.yaw != 0.0).then(|| number(item.yaw))),
        optional("scale", item.scale),
        optional("lumens", item.lumens.map(number)),
        optional("light_colour", item.light_colour.map(|colour| colour.to_string())),
    ]
}
