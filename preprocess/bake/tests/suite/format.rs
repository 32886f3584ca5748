//! Tests the `.walk` format with a second reader, which was written from `docs/format.md` and
//! shares no code with the real one.

use glam::{Affine3A, DAffine3, DQuat, DVec3, Vec3};
use promenade_preprocess::Light;
use promenade_samples::{Mesh, ProceduralScene, Surface, arcade};
use promenade_test_support::{Baked, settings_with_light};
use promenade_world::ChunkKind;
use std::collections::BTreeMap;

/// A reader of the format's primitive types from a sequence of bytes.
struct ByteReader(std::vec::IntoIter<u8>);

impl ByteReader {
    fn bytes<const N: usize>(&mut self) -> [u8; N] {
        [0; N].map(|_| self.0.next().unwrap())
    }

    /// Reads an unsigned LEB128 integer.
    fn uint(&mut self) -> usize {
        let [byte] = self.bytes().map(usize::from);
        if byte < 128 { byte } else { byte - 128 + (self.uint() << 7) }
    }

    /// Reads a zigzag-encoded signed integer.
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

    /// Reads a length and then that many items. An optional value is stored as a list of at most
    /// one item.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.uint()).map(|_| item(self)).collect()
    }
}

/// Verifies the checksum of one compressed block of a world file, decompresses it, and returns a
/// reader for each of its named sections.
fn sections(stored: &[u8], checksum: usize) -> BTreeMap<String, ByteReader> {
    assert_eq!(crc32fast::hash(stored) as usize, checksum);
    let (mut frame, mut sections) =
        (ByteReader(zstd::decode_all(stored).unwrap().into_iter()), BTreeMap::new());
    while frame.0.len() > 0 {
        let (name, _is_required) = (frame.string(), frame.bytes::<1>());
        sections.insert(name, ByteReader(frame.list(ByteReader::bytes::<1>).concat().into_iter()));
    }
    sections
}

/// Asserts that the fields in `docs/format.md` account for every byte of one section of a world
/// file's index.
fn check_index_section(name: &str, mut reader: ByteReader) {
    match name {
        "summary" => drop((reader.uints::<5>(), reader.bytes::<56>())),
        "cells" | "glass" => drop(reader.list(|split| (split.floats::<4>(), split.uints::<2>()))),
        "materials" => drop(reader.list(|material| {
            let _colours =
                (material.floats::<7>(), material.list(ByteReader::uint), material.floats::<4>());
            ((material.uint() == 1).then(|| material.floats::<1>()), material.bytes::<6>())
        })),
        "doors" => drop(reader.list(|door| (door.floats::<9>(), door.uints::<2>()))),
        "rooms" => drop(reader.list(|room| {
            let _names = [0; 3].map(|_| room.string());
            (room.floats::<4>(), room.list(|corners| corners.list(ByteReader::floats::<2>)))
        })),
        "tours" => drop(reader.list(|tour| (tour.string(), tour.list(ByteReader::uint)))),
        "lighting" => drop((reader.floats::<12>(), reader.list(ByteReader::int))),
        "mirrors" => {
            drop(reader.list(|each| (each.floats::<10>(), each.bytes::<1>(), each.floats::<3>())))
        }
        "proxies" => drop((
            reader.uint(),
            reader.list(|each| {
                (
                    each.uint(),
                    each.list(ByteReader::uint),
                    each.uints::<3>(),
                    each.list(ByteReader::uints::<3>),
                )
            }),
        )),
        _ => panic!("the manual has no section called {name}"),
    }
    assert_eq!(reader.0.len(), 0, "{name}");
}

/// Parses a whole file, and returns each object's triangles in the source model's coordinates.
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
            (entry.list(ByteReader::uint), chunk.remove(&kind).unwrap())
        });
        (kind, chunks)
    });
    assert_eq!((world.0.len(), table.0.len()), (0, 0));
    index.into_iter().for_each(|(name, section)| check_index_section(&name, section));

    let (mut clusters, mut meshes, mut names) = (Vec::new(), Vec::new(), Vec::new());
    for (kind, chunks) in groups {
        for (counts, mut chunk) in chunks {
            match &*kind {
                "sector" => assert_eq!(chunk.list(skip_cell).len(), counts[0]),
                "clusters" => clusters.extend(chunk.list(read_cluster)),
                "geometry" => assert_eq!(meshes.push_mut(corners(&mut chunk)).len(), counts[1]),
                "texture" => drop((chunk.uints::<4>(), chunk.list(ByteReader::bytes::<1>))),
                "light" => {
                    assert_eq!([0; 4].map(|_| chunk.list(ByteReader::int).len()), [counts[0]; 4])
                }
                "navmesh" => skip_navmesh(&mut chunk),
                "names" => names = chunk.list(ByteReader::string),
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

/// Skips one cell's record in a world file's `sector` chunk, which holds a group of cells.
fn skip_cell(reader: &mut ByteReader) {
    reader.uints::<6>();
    reader.list(|portal| {
        portal.uints::<7>();
        if portal.uint() < 2 {
            _ = portal.bytes::<1>()
        } else {
            _ = portal.floats::<4>()
        }
        portal.list(|gate| if gate.uint() == 0 { _ = gate.uint() } else { _ = gate.floats::<6>() })
    });
    reader.list(ByteReader::uints::<8>);
    reader.list(|pvs| [0; 2].map(|_| pvs.list(ByteReader::uints::<2>)));
}

/// Skips the contents of a world file's `navmesh` chunk, which holds the navigation mesh.
fn skip_navmesh(reader: &mut ByteReader) {
    reader.list(|patch| {
        (patch.uints::<4>(), patch.floats::<1>(), patch.uint(), patch.list(ByteReader::uint))
    });
    reader.list(|room| room.list(|place| (place.uint(), place.floats::<2>())));
}

/// Reads one cluster's record from a world file. Returns the index of its object, the location of
/// its triangles as `[geometry chunk, first index, index count]`, and its transform.
fn read_cluster(reader: &mut ByteReader) -> (Option<usize>, [usize; 3], Affine3A) {
    let (_, object, _, run) =
        (reader.uint(), reader.list(ByteReader::uint).pop(), reader.uint(), reader.uints());
    let (transform, ..) = (reader.floats(), reader.floats::<6>(), reader.bytes::<1>());
    reader.list(|motion| (motion.uint(), motion.list(ByteReader::bytes::<13>)));
    let _light_and_mirror = (reader.list(ByteReader::uints::<2>), reader.list(ByteReader::uint));
    (object, run, Affine3A::from_cols_array(&transform))
}

/// Reads a geometry chunk, and returns the vertex position for each entry of its index buffer.
fn corners(reader: &mut ByteReader) -> Vec<Vec3> {
    let (mut steps, mut index) = ([0; 3], 0);
    let positions = reader.list(|position| {
        steps = steps.map(|sum| sum + position.int());
        Vec3::from(steps.map(|sum| sum as f32 / 65_536.0))
    });
    let _others = (
        reader.list(ByteReader::uints::<2>),
        reader.list(ByteReader::bytes::<3>),
        reader.list(ByteReader::bytes::<1>),
        reader.list(ByteReader::bytes::<4>),
    );
    reader.list(|step| {
        index = (index + step.int()).rem_euclid(65_536);
        positions[index as usize]
    })
}

/// Bakes a scene, and asserts that the independent file reader in this module recovers its
/// triangles to within 0.5 mm.
fn assert_read_back(scene: &ProceduralScene, light: Light) {
    let baked = Baked::with_settings(
        &[("model.glb", &scene.glb())],
        &["model.glb"],
        &settings_with_light(light),
    );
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
fn a_reader_written_from_the_manual_recovers_every_triangle() {
    let turned =
        DAffine3::from_rotation_translation(DQuat::from_rotation_y(0.4), DVec3::splat(700.0));
    assert_read_back(&arcade().scene.transformed(turned), Light::Draft);
}

#[test]
fn an_instanced_mesh_is_stored_once_and_with_the_same_precision_at_any_scale() {
    let sizes = [1e-4, 1.0, 1e4].map(|unit| {
        let ball = Mesh::default().sphere(Surface::Clay, DVec3::ZERO, 0.05 / unit);
        let transforms =
            (0..200).map(|n| DAffine3::from_translation(DVec3::X * f64::from(n) * 0.2));
        let mut scene = ProceduralScene::default();
        scene.add_instances(
            "Ball",
            ball,
            transforms.map(|place| place * DAffine3::from_scale(DVec3::splat(unit))),
        );
        assert_read_back(&scene, Light::None);
        [scene.clone(), scene.without_instancing()].map(|scene| {
            let baked = Baked::new(&scene);
            let meshes =
                baked.index().chunks.iter().filter(|chunk| chunk.kind == ChunkKind::Geometry);
            meshes.map(|chunk| chunk.unpacked_bytes).sum::<u64>()
        })
    });
    assert!(sizes.iter().all(|[shared, unshared]| shared * 50 < *unshared), "{sizes:?}");
}
