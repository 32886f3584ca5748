//! The parts that the tower, park and pentagon samples share: walls, floors, roofs and offices.
//!
//! Offices are furnished down to individual books and mugs, like Teller's model of Soda Hall. A
//! `transform` argument maps a part's local coordinates, with the floor at y = 0, into the world.

use crate::Surface::{self, Brick, Clay, Grass, Iron, Oak, Plaster, Stone};
use crate::joinery::{OUTER_WALL_THICKNESS, square_window};
use crate::{Mesh, Opening, Outline, ProceduralScene, Wall, at, wall};
use glam::{DAffine3, DVec2};
use promenade_assets::Prototype;
use promenade_assets::pieces::{
    BOOK_COVERS, SHELF_HEIGHTS, bay_tree, book, book_positions, desk_lamp, empty_bookcase, monitor,
    pendant, picture, pot, swivel_chair, top_on_legs,
};
use std::f64::consts::{FRAC_PI_2, PI};

pub(crate) const STOREY_HEIGHT: f64 = 3.6;
pub(crate) const SLAB_THICKNESS: f64 = 0.3;
pub(crate) const PARTITION_THICKNESS: f64 = 0.2;
/// The width and height of a doorway, in metres.
const DOOR_SIZE: [f64; 2] = [1.1, 2.3];
const WINDOW_WIDTH: f64 = 1.8;
/// The heights above the floor of a window's bottom and top, in metres.
const WINDOW_SILL_AND_HEAD: [f64; 2] = [0.9, 2.8];
const DESK_HEIGHT: f64 = 0.75;

/// Adds the parts of an office building to a scene.
pub(crate) struct OfficeBuilder {
    pub(crate) scene: ProceduralScene,
    random: fastrand::Rng,
    /// The number of interior doors so far, for alternating between closed and open ones.
    door_count: usize,
    prototypes: Prototypes,
}

/// The meshes that are instanced throughout a building.
struct Prototypes {
    /// An interior door, closed and open.
    doors: [Prototype; 2],
    entrance: Prototype,
    window: Prototype,
    desk: Prototype,
    chair: Prototype,
    /// The items on every desk, each with its x and z relative to the desk's centre.
    on_desk: [(Prototype, [f64; 2]); 4],
    bin: Prototype,
    bookcase: Prototype,
    books: [Prototype; 4],
    picture: Prototype,
    lamp: Prototype,
    plant: Prototype,
}

impl OfficeBuilder {
    pub(crate) fn new(seed: u64) -> Self {
        let mut scene = ProceduralScene::default();
        let mut prototype = |kind: &str, mesh: Mesh| scene.add_prototype(kind, mesh);
        let keyboard = Mesh::default().cuboid(Stone, [-0.22, 0.0, -0.07], [0.22, 0.02, 0.07]);
        let prototypes = Prototypes {
            doors: [0.0, 1.2].map(|open_angle| {
                prototype(
                    "Door",
                    wall::door([DOOR_SIZE[0], DOOR_SIZE[1], PARTITION_THICKNESS], open_angle),
                )
            }),
            entrance: prototype(
                "Door",
                wall::door([DOOR_SIZE[0], DOOR_SIZE[1], OUTER_WALL_THICKNESS], 0.0),
            ),
            window: prototype("Window", square_window(WINDOW_WIDTH, WINDOW_SILL_AND_HEAD)),
            desk: prototype("Desk", top_on_legs(Oak, [0.8, 0.38], DESK_HEIGHT)),
            chair: prototype("Chair", swivel_chair()),
            on_desk: [
                (prototype("Monitor", monitor()), [0.0, -0.18]),
                (prototype("Keyboard", keyboard), [0.0, 0.15]),
                (prototype("Lamp", desk_lamp()), [-0.6, -0.18]),
                (prototype("Mug", pot(Clay, 0.045, 0.1)), [0.5, 0.1]),
            ],
            bin: prototype("Bin", pot(Iron, 0.15, 0.35)),
            bookcase: prototype("Bookcase", empty_bookcase()),
            books: [0, 1, 2, 3]
                .map(|n| prototype("Book", book(BOOK_COVERS[n], 0.21 + 0.03 * n as f64))),
            picture: prototype("Picture", picture()),
            lamp: prototype("Lamp", pendant(0.5)),
            plant: prototype("Bay tree", bay_tree()),
        };
        Self { scene, random: fastrand::Rng::with_seed(seed), door_count: 0, prototypes }
    }

    /// Adds an interior wall between two `(x, z)` points, with a door at each distance along it in
    /// `doors`. Every second door stands open, to the right as seen walking from `from` to `to`.
    pub(crate) fn partition(&mut self, transform: DAffine3, [from, to]: [DVec2; 2], doors: &[f64]) {
        let wall = Wall::new(
            from.into(),
            to.into(),
            [0.0, STOREY_HEIGHT - SLAB_THICKNESS],
            PARTITION_THICKNESS,
        );
        for &x in doors {
            self.door_count += 1;
            let door = &self.prototypes.doors[self.door_count % 2];
            self.scene.place(door, transform * wall.frame * at(x, 0.0, 0.0));
        }
        self.scene.add_instances(
            "Wall",
            wall.with_openings(doors.iter().map(doorway)).mesh(Plaster),
            [transform],
        );
    }

    /// Adds one storey of an outer wall between two `(x, z)` points. Outdoors is to the right as
    /// seen walking from `from` to `to`. `windows` and `door` are distances along the wall.
    pub(crate) fn facade(
        &mut self,
        transform: DAffine3,
        [from, to]: [DVec2; 2],
        windows: &[f64],
        door: Option<f64>,
    ) {
        let wall = Wall::new(from.into(), to.into(), [0.0, STOREY_HEIGHT], OUTER_WALL_THICKNESS);
        let place = |x: f64| transform * wall.frame * at(x, 0.0, 0.0);
        windows.iter().for_each(|&x| self.scene.place(&self.prototypes.window, place(x)));
        door.into_iter().for_each(|x| self.scene.place(&self.prototypes.entrance, place(x)));
        let holes =
            windows.iter().map(|&x| Opening::rectangle(x, WINDOW_WIDTH, WINDOW_SILL_AND_HEAD));
        let wall = wall.with_openings(holes.chain(door.iter().map(doorway)));
        self.scene.add_instances("Wall", wall.two_layer_mesh([Plaster, Brick]), [transform]);
    }

    /// Adds a floor slab covered with `finish`. The finished surface is at local y = 0.
    pub(crate) fn floor(&mut self, transform: DAffine3, outline: &Outline, finish: Surface) {
        self.scene.add_instances(
            "Slab",
            Mesh::default().slab(Plaster, outline, [-SLAB_THICKNESS, -0.02]),
            [transform],
        );
        self.scene.add_instances(
            "Floor",
            Mesh::default().slab(finish, outline, [-0.02, 0.0]),
            [transform],
        );
    }

    /// Adds a ceiling slab below local y = 0, and above it a roof with the outline `eaves`.
    pub(crate) fn roof(&mut self, transform: DAffine3, ceiling: &Outline, eaves: &Outline) {
        self.scene.add_instances(
            "Ceiling",
            Mesh::default().slab(Plaster, ceiling, [-SLAB_THICKNESS, 0.0]),
            [transform],
        );
        self.scene.add_instances(
            "Roof",
            Mesh::default().slab(Stone, eaves, [0.0, 0.4]),
            [transform],
        );
    }

    /// Adds the stone base under the outer walls. `ring` is its outer and inner contour.
    pub(crate) fn plinth(&mut self, transform: DAffine3, ring: [Vec<DVec2>; 2]) {
        self.scene.add_instances(
            "Plinth",
            Mesh::default().slab(Stone, &ring.into(), [-SLAB_THICKNESS, 0.0]),
            [transform],
        );
    }

    pub(crate) fn lawn(&mut self, min: DVec2, max: DVec2) {
        self.scene.add(
            "Lawn",
            Mesh::default().cuboid(Grass, [min.x, -0.5, min.y], [max.x, -0.03, max.y]),
        );
    }

    /// Hangs a pendant lamp from the ceiling above a position on the floor.
    pub(crate) fn ceiling_lamp(&mut self, on_floor: DAffine3) {
        self.scene
            .place(&self.prototypes.lamp, on_floor * at(0.0, STOREY_HEIGHT - SLAB_THICKNESS, 0.0));
    }

    pub(crate) fn plant(&mut self, transform: DAffine3) {
        self.scene.place(&self.prototypes.plant, transform);
    }

    /// Furnishes a room at least 3.6 m wide and 5 m deep, leaving a clear path in from the door.
    /// `door` is a transform at the foot of the door, in the middle of one wall, with +z pointing
    /// in.
    pub(crate) fn furnish(&mut self, door: DAffine3, width: f64) {
        let Self { scene, random, prototypes, .. } = self;
        // Places an item near the left (−1) or right (1) wall, facing across the room.
        let against_wall = |side: f64, gap: f64, depth: f64| {
            door * at(side * (width / 2.0 - gap), 0.0, depth)
                * DAffine3::from_rotation_y(-side * FRAC_PI_2)
        };
        for side in [-1.0, 1.0] {
            let desk = against_wall(side, 0.45, 3.7 + 0.3 * random.f64());
            scene.place(&prototypes.desk, desk);
            prototypes
                .on_desk
                .iter()
                .for_each(|(item, [x, z])| scene.place(item, desk * at(*x, DESK_HEIGHT, *z)));
            let swivel = DAffine3::from_rotation_y(PI + random.f64() - 0.5);
            scene.place(&prototypes.chair, desk * at(0.0, 0.0, 0.6) * swivel);
            scene.place(&prototypes.bin, desk * at(0.55, 0.0, 0.0));
        }

        let side = if random.bool() { 1.0 } else { -1.0 };
        let bookcase = against_wall(side, 0.2, 1.9);
        scene.place(&prototypes.bookcase, bookcase);
        for shelf in SHELF_HEIGHTS {
            for place in book_positions(shelf, random.u32(6..14)) {
                scene.place(&prototypes.books[random.usize(..4)], bookcase * place);
            }
        }
        scene.place(&prototypes.picture, against_wall(-side, 0.0, 1.9) * at(0.0, 1.7, 0.0));
        self.plant(against_wall(-side, 0.45, 0.7));
        self.ceiling_lamp(door * at(0.0, 0.0, 3.0));
    }

    /// Adds a row of equal, furnished rooms behind a wall, to the right as seen walking from `from`
    /// to `to`. Builds that wall, with a door for each room, and the walls between rooms. The
    /// caller builds the back wall and the two ends.
    pub(crate) fn row(
        &mut self,
        transform: DAffine3,
        [from, to]: [DVec2; 2],
        rooms: u32,
        depth: f64,
    ) {
        let (width, along) = (from.distance(to) / f64::from(rooms), (to - from).normalize());
        let centres = segment_centres(from.distance(to), rooms);
        self.partition(transform, [from, to], &centres);
        for start in (1..rooms).map(|room| from + along * width * f64::from(room)) {
            self.partition(
                transform,
                [PARTITION_THICKNESS / 2.0, depth].map(|z| start + along.perp() * z),
                &[],
            );
        }
        let frame = transform * Wall::new(from.into(), to.into(), [0.0; 2], 0.0).frame;
        centres
            .into_iter()
            .for_each(|x| self.furnish(frame * at(x, 0.0, 0.0), width - PARTITION_THICKNESS));
    }
}

fn doorway(&x: &f64) -> Opening {
    Opening::rectangle(x, DOOR_SIZE[0], [0.0, DOOR_SIZE[1]])
}

/// Divides `length` into equal parts, and returns the distance to the centre of each.
pub(crate) fn segment_centres(length: f64, parts: u32) -> Vec<f64> {
    (0..parts).map(|part| length * (f64::from(part) + 0.5) / f64::from(parts)).collect()
}
