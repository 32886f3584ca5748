//! A reader written from `docs/format.md`, with none of the program's own code.

use glam::{Affine3A, DAffine3, DQuat, DVec3, Vec3};
use promenade_preprocess::Light;
use promenade_samples::{Mesh, Scene, Surface, arcade};
use promenade_test_support::{Baked, with_light};
use promenade_world::ChunkKind;
use std::collections::BTreeMap;

struct Wire(std::vec::IntoIter<u8>);

impl Wire {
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

    fn string(&mut self) -> String {
        String::from_utf8(self.list(Self::bytes::<1>).concat()).unwrap()
    }

    /// An option is a list of none or one.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.uint()).map(|_| item(self)).collect()
    }
}

fn sections(stored: &[u8], checksum: usize) -> BTreeMap<String, Wire> {
    assert_eq!(crc32fast::hash(stored) as usize, checksum);
    let (mut frame, mut sections) =
        (Wire(zstd::decode_all(stored).unwrap().into_iter()), BTreeMap::new());
    while frame.0.len() > 0 {
        let (name, _is_required) = (frame.string(), frame.bytes::<1>());
        sections.insert(name, Wire(frame.list(Wire::bytes::<1>).concat().into_iter()));
    }
    sections
}

/// Checks that the manual accounts for every byte of a section.
fn check_index_section(name: &str, mut wire: Wire) {
    match name {
        "summary" => drop((wire.uints::<5>(), wire.bytes::<56>())),
        "cells" | "glass" => drop(wire.list(|split| (split.floats::<4>(), split.uints::<2>()))),
        "materials" => drop(wire.list(|material| {
            let _colours =
                (material.floats::<7>(), material.list(Wire::uint), material.floats::<4>());
            ((material.uint() == 1).then(|| material.floats::<1>()), material.bytes::<6>())
        })),
        "doors" => drop(wire.list(|door| (door.floats::<9>(), door.uints::<2>()))),
        "rooms" => drop(wire.list(|room| {
            let _names = [0; 3].map(|_| room.string());
            (room.floats::<4>(), room.list(|corners| corners.list(Wire::floats::<2>)))
        })),
        "tours" => drop(wire.list(|tour| (tour.string(), tour.list(Wire::uint)))),
        "lighting" => drop((wire.floats::<12>(), wire.list(Wire::int))),
        "mirrors" => {
            drop(wire.list(|each| (each.floats::<10>(), each.bytes::<1>(), each.floats::<3>())))
        }
        "proxies" => drop((
            wire.uint(),
            wire.list(|each| {
                (each.uint(), each.list(Wire::uint), each.uints::<3>(), each.list(Wire::uints::<3>))
            }),
        )),
        _ => panic!("the manual has no section called {name}"),
    }
    assert_eq!(wire.0.len(), 0, "{name}");
}

/// Each object's triangles, in the source's coordinates.
fn read(file: &[u8]) -> BTreeMap<String, Vec<[DVec3; 3]>> {
    let number = |at: usize, bytes: usize| {
        file[at..at + bytes].iter().rfold(0, |all, &byte| all << 8 | usize::from(byte))
    };
    assert_eq!((&file[..8], number(8, 4), number(24, 8)), (&b"PROMWALK"[..], 2, file.len()));
    let mut index = sections(&file[number(16, 8)..], number(12, 4));
    let mut world = index.remove("world").unwrap();
    let [x, y, z, yaw] = [0; 4].map(|_| f64::from_le_bytes(world.bytes()));
    let _bounds_start_and_counts = (world.floats::<10>(), world.uints::<2>());
    let mut table = index.remove("chunks").unwrap();
    let groups = table.list(|group| {
        let kind = group.string();
        let chunks = group.list(|entry| {
            let (_, [offset, length, checksum]) = (entry.floats::<6>(), entry.uints());
            let mut chunk = sections(&file[offset..offset + length], checksum);
            (entry.list(Wire::uint), chunk.remove(&kind).unwrap())
        });
        (kind, chunks)
    });
    assert_eq!((world.0.len(), table.0.len()), (0, 0));
    index.into_iter().for_each(|(name, section)| check_index_section(&name, section));

    let (mut clusters, mut meshes, mut names) = (Vec::new(), Vec::new(), Vec::new());
    for (kind, chunks) in groups {
        for (counts, mut chunk) in chunks {
            match &*kind {
                "sector" => assert_eq!(chunk.list(cell).len(), counts[0]),
                "clusters" => clusters.extend(chunk.list(cluster)),
                "geometry" => assert_eq!(meshes.push_mut(corners(&mut chunk)).len(), counts[1]),
                "texture" => drop((chunk.uints::<4>(), chunk.list(Wire::bytes::<1>))),
                "light" => assert_eq!([0; 4].map(|_| chunk.list(Wire::int).len()), [counts[0]; 4]),
                "walkways" => walkways(&mut chunk),
                "names" => names = chunk.list(Wire::string),
                _ => panic!("the manual has no kind called {kind}"),
            }
            assert_eq!(chunk.0.len(), 0);
        }
    }
    let mut objects = BTreeMap::<_, Vec<_>>::new();
    for (object, [chunk, first, count], transform) in clusters {
        let place = |corner| {
            DQuat::from_rotation_y(yaw) * transform.transform_point3(corner).as_dvec3()
                + DVec3::new(x, y, z)
        };
        let triangles = meshes[chunk][first..first + count]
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
