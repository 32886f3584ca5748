//! What the tower, the park and the pentagon are all made of: walls with doors or windows, floors,
//! and offices furnished down to each book and mug, as Teller's Soda Hall was.

use crate::Surface::{self, Brick, Clay, Grass, Iron, Oak, Plaster, Stone};
use crate::joinery::{OUTER_WALL, square_window};
use crate::{Mesh, Opening, Outline, Scene, Wall, at, wall};
use glam::{DAffine3, DVec2};
use promenade_assets::Stock;
use promenade_assets::pieces::{
    COVERS, SHELVES, along_shelf, bay_tree, book, desk_lamp, empty_bookcase, legged, monitor,
    pendant, picture, pot, swivel_chair,
};
use std::f64::consts::{FRAC_PI_2, PI};

pub(crate) const STOREY: f64 = 3.6;
pub(crate) const SLAB: f64 = 0.3;
pub(crate) const PARTITION: f64 = 0.2;
const DOOR: [f64; 2] = [1.1, 2.3];
const WINDOW_WIDTH: f64 = 1.8;
const WINDOW_SILL_AND_HEAD: [f64; 2] = [0.9, 2.8];
const DESK_TOP: f64 = 0.75;

pub(crate) struct Offices {
    pub(crate) scene: Scene,
    random: fastrand::Rng,
    doors_hung: usize,
    kit: Kit,
}

struct Kit {
    /// Shut, and ajar.
    doors: [Stock; 2],
    entrance: Stock,
    window: Stock,
    desk: Stock,
    chair: Stock,
    /// Each with its x and z on the desk.
    on_desk: [(Stock, [f64; 2]); 4],
    bin: Stock,
    bookcase: Stock,
    books: [Stock; 4],
    picture: Stock,
    lamp: Stock,
    plant: Stock,
}

impl Offices {
    pub(crate) fn new(seed: u64) -> Self {
        let mut scene = Scene::default();
        let mut stock = |kind: &str, mesh: Mesh| scene.stock(kind, mesh);
        let keyboard = Mesh::default().block(Stone, [-0.22, 0.0, -0.07], [0.22, 0.02, 0.07]);
        let kit = Kit {
            doors: [0.0, 1.2]
                .map(|ajar| stock("Door", wall::door([DOOR[0], DOOR[1], PARTITION], ajar))),
            entrance: stock("Door", wall::door([DOOR[0], DOOR[1], OUTER_WALL], 0.0)),
            window: stock("Window", square_window(WINDOW_WIDTH, WINDOW_SILL_AND_HEAD)),
            desk: stock("Desk", legged(Oak, [0.8, 0.38], DESK_TOP)),
            chair: stock("Chair", swivel_chair()),
            on_desk: [
                (stock("Monitor", monitor()), [0.0, -0.18]),
                (stock("Keyboard", keyboard), [0.0, 0.15]),
                (stock("Lamp", desk_lamp()), [-0.6, -0.18]),
                (stock("Mug", pot(Clay, 0.045, 0.1)), [0.5, 0.1]),
            ],
            bin: stock("Bin", pot(Iron, 0.15, 0.35)),
            bookcase: stock("Bookcase", empty_bookcase()),
            books: [0, 1, 2, 3].map(|n| stock("Book", book(COVERS[n], 0.21 + 0.03 * n as f64))),
            picture: stock("Picture", picture()),
            lamp: stock("Lamp", pendant(0.5)),
            plant: stock("Bay tree", bay_tree()),
        };
        Self { scene, random: fastrand::Rng::with_seed(seed), doors_hung: 0, kit }
    }

    /// A wall from floor to ceiling between two points of `site`'s plan, with a door at each
    /// distance along it. Every other door stands ajar, toward the wall's +z.
    pub(crate) fn partition(&mut self, site: DAffine3, [from, to]: [DVec2; 2], doors: &[f64]) {
        let wall = Wall::new(from.into(), to.into(), [0.0, STOREY - SLAB], PARTITION);
        for &x in doors {
            self.doors_hung += 1;
            let door = &self.kit.doors[self.doors_hung % 2];
            self.scene.place(door, site * wall.frame * at(x, 0.0, 0.0));
        }
        self.scene.repeat("Wall", wall.pierced(doors.iter().map(doorway)).mesh(Plaster), [site]);
    }

    /// One storey of an outer wall, whose +z is out of doors.
    pub(crate) fn front(
        &mut self,
        site: DAffine3,
        [from, to]: [DVec2; 2],
        windows: &[f64],
        door: Option<f64>,
    ) {
        let wall = Wall::new(from.into(), to.into(), [0.0, STOREY], OUTER_WALL);
        let place = |x: f64| site * wall.frame * at(x, 0.0, 0.0);
        windows.iter().for_each(|&x| self.scene.place(&self.kit.window, place(x)));
        door.into_iter().for_each(|x| self.scene.place(&self.kit.entrance, place(x)));
        let holes = windows.iter().map(|&x| Opening::square(x, WINDOW_WIDTH, WINDOW_SILL_AND_HEAD));
        let wall = wall.pierced(holes.chain(door.iter().map(doorway)));
        self.scene.repeat("Wall", wall.faced([Plaster, Brick]), [site]);
    }

    /// A slab with a finish on it, whose top is at `site`.
    pub(crate) fn floor(&mut self, site: DAffine3, outline: &Outline, finish: Surface) {
        self.scene.repeat("Slab", Mesh::default().slab(Plaster, outline, [-SLAB, -0.02]), [site]);
        self.scene.repeat("Floor", Mesh::default().slab(finish, outline, [-0.02, 0.0]), [site]);
    }

    /// A ceiling under a roof, for the storey below `site`. The roof reaches out to the eaves.
    pub(crate) fn roof(&mut self, site: DAffine3, ceiling: &Outline, eaves: &Outline) {
        self.scene.repeat("Ceiling", Mesh::default().slab(Plaster, ceiling, [-SLAB, 0.0]), [site]);
        self.scene.repeat("Roof", Mesh::default().slab(Stone, eaves, [0.0, 0.4]), [site]);
    }

    /// What the outer walls stand on: a ring between two outlines.
    pub(crate) fn plinth(&mut self, site: DAffine3, ring: [Vec<DVec2>; 2]) {
        self.scene.repeat(
            "Plinth",
            Mesh::default().slab(Stone, &ring.into(), [-SLAB, 0.0]),
            [site],
        );
    }

    pub(crate) fn lawn(&mut self, min: DVec2, max: DVec2) {
        self.scene
            .add("Lawn", Mesh::default().block(Grass, [min.x, -0.5, min.y], [max.x, -0.03, max.y]));
    }

    pub(crate) fn hang_lamp(&mut self, on_floor: DAffine3) {
        self.scene.place(&self.kit.lamp, on_floor * at(0.0, STOREY - SLAB, 0.0));
    }

    pub(crate) fn plant(&mut self, place: DAffine3) {
        self.scene.place(&self.kit.plant, place);
    }

    /// Furnishes a room at least 3.6 m wide and 5 m deep. `door` is the foot of its door, in the
    /// middle of one side and facing in. The way in from there is left clear.
    pub(crate) fn furnish(&mut self, door: DAffine3, width: f64) {
        let Self { scene, random, kit, .. } = self;
        // Against the wall on the left or the right, and facing across the room.
        let against = |side: f64, gap: f64, depth: f64| {
            door * at(side * (width / 2.0 - gap), 0.0, depth)
                * DAffine3::from_rotation_y(-side * FRAC_PI_2)
        };
        for side in [-1.0, 1.0] {
            let desk = against(side, 0.45, 3.7 + 0.3 * random.f64());
            scene.place(&kit.desk, desk);
            kit.on_desk
                .iter()
                .for_each(|(thing, [x, z])| scene.place(thing, desk * at(*x, DESK_TOP, *z)));
            let swivel = DAffine3::from_rotation_y(PI + random.f64() - 0.5);
            scene.place(&kit.chair, desk * at(0.0, 0.0, 0.6) * swivel);
            scene.place(&kit.bin, desk * at(0.55, 0.0, 0.0));
        }

        let side = if random.bool() { 1.0 } else { -1.0 };
        let bookcase = against(side, 0.2, 1.9);
        scene.place(&kit.bookcase, bookcase);
        for shelf in SHELVES {
            for place in along_shelf(shelf, random.u32(6..14)) {
                scene.place(&kit.books[random.usize(..4)], bookcase * place);
            }
        }
        scene.place(&kit.picture, against(-side, 0.0, 1.9) * at(0.0, 1.7, 0.0));
        self.plant(against(-side, 0.45, 0.7));
        self.hang_lamp(door * at(0.0, 0.0, 3.0));
    }

    /// Rooms of one width side by side, each with a door in the wall from one point to the other.
    /// They lie to that wall's +z, and this builds all their walls but the back and the two ends.
    pub(crate) fn row(&mut self, site: DAffine3, [from, to]: [DVec2; 2], rooms: u32, depth: f64) {
        let (width, along) = (from.distance(to) / f64::from(rooms), (to - from).normalize());
        let middles = spaced(from.distance(to), rooms);
        self.partition(site, [from, to], &middles);
        for start in (1..rooms).map(|room| from + along * width * f64::from(room)) {
            self.partition(site, [PARTITION / 2.0, depth].map(|z| start + along.perp() * z), &[]);
        }
        let frame = site * Wall::new(from.into(), to.into(), [0.0; 2], 0.0).frame;
        middles.into_iter().for_each(|x| self.furnish(frame * at(x, 0.0, 0.0), width - PARTITION));
    }
}

fn doorway(&x: &f64) -> Opening {
    Opening::square(x, DOOR[0], [0.0, DOOR[1]])
}

/// The middles of equal parts of a length.
pub(crate) fn spaced(length: f64, parts: u32) -> Vec<f64> {
    (0..parts).map(|part| length * (f64::from(part) + 0.5) / f64::from(parts)).collect()
}
