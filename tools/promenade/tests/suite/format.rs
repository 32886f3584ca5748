//! A reader written from `docs/format.md`, with none of the program's own code.

use crate::support::{Baked, with_light};
use glam::{Affine3A, DAffine3, DQuat, DVec3, Vec3};
use promenade_preprocess::Light;
use promenade_samples::{Mesh, Scene, Surface, arcade};
use promenade_world::ChunkKind;
use std::collections::BTreeMap;

struct Wire(std::vec::IntoIter<u8>);

impl Wire {
    fn frame(stored: &[u8], checksum: usize) -> Self {
        assert_eq!(crc32fast::hash(stored) as usize, checksum);
        Self(zstd::decode_all(stored).unwrap().into_iter())
    }

    fn bytes<const N: usize>(&mut self) -> [u8; N] {
        [0; N].map(|_| self.0.next().unwrap())
    }

    fn uint(&mut self) -> usize {
        let [byte] = self.bytes().map(usize::from);
        if byte < 128 { byte } else { byte - 128 + (self.uint() << 7) }
    }

    fn int(&mut self) -> i64 {
        let zigzag = self.uint() as i64;
        if zigzag % 2 == 0 { zigzag / 2 } else { -(zigzag + 1) / 2 }
    }

    fn uints<const N: usize>(&mut self) -> [usize; N] {
        [0; N].map(|_| self.uint())
    }

    fn floats<const N: usize>(&mut self) -> [f32; N] {
        [0; N].map(|_| f32::from_le_bytes(self.bytes()))
    }

    /// An option is a list of none or one.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.uint()).map(|_| item(self)).collect()
    }
}

/// Each object's triangles, in the source's coordinates.
fn read(file: &[u8]) -> BTreeMap<String, Vec<[DVec3; 3]>> {
    let number = |at: usize, bytes: usize| {
        file[at..at + bytes].iter().rfold(0, |all, &byte| all << 8 | usize::from(byte))
    };
    assert_eq!((&file[..8], number(8, 4), number(24, 8)), (&b"PROMWALK"[..], 1, file.len()));
    let mut index = Wire::frame(&file[number(16, 8)..], number(12, 4));
    let [x, y, z, yaw] = [0; 4].map(|_| f64::from_le_bytes(index.bytes()));
    let _summary = (index.uints::<5>(), index.bytes::<56>(), index.floats::<10>());
    index.list(|split| (split.floats::<4>(), split.uints::<2>()));
    index.uints::<2>();
    index.list(|material| {
        let _colours = (material.floats::<7>(), material.list(Wire::uint), material.floats::<4>());
        ((material.uint() == 1).then(|| material.floats::<1>()), material.bytes::<6>())
    });
    index.list(|door| (door.floats::<9>(), door.uints::<2>()));
    index.list(|room| {
        let _names = [0; 3].map(|_| room.list(Wire::bytes::<1>));
        (room.floats::<4>(), room.list(|corners| corners.list(Wire::floats::<2>)))
    });
    index.list(|tour| (tour.list(Wire::bytes::<1>), tour.list(Wire::uint)));
    index.list(|lighting| (lighting.floats::<12>(), lighting.list(Wire::int)));
    index.list(|mirror| (mirror.floats::<10>(), mirror.bytes::<1>(), mirror.floats::<3>()));
    index.list(|split| (split.floats::<4>(), split.uints::<2>()));
    index.list(|each| {
        (each.uint(), each.list(Wire::uint), each.uints::<3>(), each.list(Wire::uints::<3>))
    });
    index.uint();
    let chunks = index.list(|entry| {
        let (kind, _, [offset, length, checksum, _]) =
            (entry.uint(), entry.floats::<6>(), entry.uints());
        (kind, Wire::frame(&file[offset..offset + length], checksum))
    });
    assert_eq!(index.0.len(), 0);

    let (mut clusters, mut meshes, mut names) = (Vec::new(), BTreeMap::new(), Vec::new());
    for (id, (kind, mut chunk)) in chunks.into_iter().enumerate() {
        match kind {
            0 => drop(chunk.list(cell)),
            1 => clusters.extend(chunk.list(cluster)),
            2 => drop(meshes.insert(id, corners(&mut chunk))),
            3 => drop((chunk.uints::<4>(), chunk.list(Wire::bytes::<1>))),
            5 => drop([0; 4].map(|_| chunk.list(Wire::int))),
            6 => walkways(&mut chunk),
            _ => {
                names = chunk
                    .list(|name| String::from_utf8(name.list(Wire::bytes::<1>).concat()).unwrap())
            }
        }
        assert_eq!(chunk.0.len(), 0);
    }
    let mut objects = BTreeMap::<_, Vec<_>>::new();
    for (object, [chunk, first, count], transform) in clusters {
        let place = |corner| {
            DQuat::from_rotation_y(yaw) * transform.transform_point3(corner).as_dvec3()
                + DVec3::new(x, y, z)
        };
        let triangles = meshes[&chunk][first..first + count]
            .as_chunks()
            .0
            .iter()
            .map(|corners| corners.map(place));
        object.into_iter().zip([triangles]).for_each(|(n, triangles)| {
            objects.entry(names[n].clone()).or_default().extend(triangles)
        });
    }
    objects
}

fn cell(wire: &mut Wire) {
    wire.uints::<6>();
    wire.list(|portal| {
        portal.uints::<7>();
        if portal.uint() < 2 {
            _ = portal.bytes::<1>()
        } else {
            _ = portal.floats::<4>()
        }
        portal.list(|gate| if gate.uint() == 0 { _ = gate.uint() } else { _ = gate.floats::<6>() })
    });
    wire.list(Wire::uints::<8>);
    wire.list(|pvs| [0; 2].map(|_| pvs.list(Wire::uints::<2>)));
}

fn walkways(wire: &mut Wire) {
    wire.list(|patch| {
        (patch.uints::<4>(), patch.floats::<1>(), patch.uint(), patch.list(Wire::uint))
    });
    wire.list(|room| room.list(|place| (place.uint(), place.floats::<2>())));
}

fn cluster(wire: &mut Wire) -> (Option<usize>, [usize; 3], Affine3A) {
    let (_, object, _, run) = (wire.uint(), wire.list(Wire::uint).pop(), wire.uint(), wire.uints());
    let (transform, ..) = (wire.floats(), wire.floats::<6>(), wire.bytes::<1>());
    wire.list(|motion| (motion.uint(), motion.list(Wire::bytes::<13>)));
    let _light_and_mirror = (wire.list(Wire::uints::<2>), wire.list(Wire::uint));
    (object, run, Affine3A::from_cols_array(&transform))
}

/// The position at each index.
fn corners(wire: &mut Wire) -> Vec<Vec3> {
    let (mut steps, mut index) = ([0; 3], 0);
    let positions = wire.list(|position| {
        steps = steps.map(|sum| sum + position.int());
        Vec3::from(steps.map(|sum| sum as f32 / 65_536.0))
    });
    let _others = (
        wire.list(Wire::uints::<2>),
        wire.list(Wire::bytes::<3>),
        wire.list(Wire::bytes::<1>),
        wire.list(Wire::bytes::<4>),
    );
    wire.list(|step| {
        index = (index + step.int()).rem_euclid(65_536);
        positions[index as usize]
    })
}

fn assert_read_back(scene: &Scene, light: Light) {
    let baked = Baked::with(&[("model.glb", &scene.glb())], &["model.glb"], &with_light(light));
    let read = read(&std::fs::read(baked.path()).unwrap());
    assert_eq!(read.values().map(Vec::len).sum::<usize>(), scene.triangles().count());
    for (name, _, corners) in scene.triangles().step_by(7) {
        let has = |triangle: &[DVec3; 3]| {
            corners.iter().all(|a| triangle.iter().any(|b| a.distance(*b) < 0.0005))
        };
        assert!(read[name].iter().any(has), "{name} lacks {corners:?}");
    }
}

#[test]
fn the_manual_is_enough_to_get_every_triangle_back() {
    let turned =
        DAffine3::from_rotation_translation(DQuat::from_rotation_y(0.4), DVec3::splat(700.0));
    assert_read_back(&arcade().scene.moved(turned), Light::Draft);
}

#[test]
fn a_shared_mesh_is_stored_once_and_as_finely_whatever_its_unit() {
    let sizes = [1e-4, 1.0, 1e4].map(|unit| {
        let ball = Mesh::default().ball(Surface::Clay, DVec3::ZERO, 0.05 / unit);
        let places = (0..200).map(|n| DAffine3::from_translation(DVec3::X * f64::from(n) * 0.2));
        let mut scene = Scene::default();
        scene.repeat(
            "Ball",
            ball,
            places.map(|place| place * DAffine3::from_scale(DVec3::splat(unit))),
        );
        assert_read_back(&scene, Light::None);
        [scene.clone(), scene.unshared()].map(|scene| {
            let baked = Baked::new(&scene);
            let meshes =
                baked.index().chunks.iter().filter(|chunk| chunk.kind == ChunkKind::Geometry);
            meshes.map(|chunk| chunk.unpacked_bytes).sum::<u64>()
        })
    });
    assert!(sizes.iter().all(|[shared, unshared]| shared * 50 < *unshared), "{sizes:?}");
}
