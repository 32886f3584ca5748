//! Uses the libraries only as their documentation showed in release 0.1. These calls must compile
//! and work unchanged with every later release.

use glam::DVec3;
use promenade_drawings::{Brief, Style, draw};
use promenade_preprocess::{BakeSettings, Light, Project, Silent, bake};
use promenade_test_support::buildings::four_rooms;
use promenade_test_support::folder_with;
use promenade_test_support::rays::Rays;
use promenade_walk::{CullMode, Viewer};
use promenade_world::{Eye, Fov, View, WorldFile, look};
use std::collections::BTreeSet;

fn baked() -> (tempfile::TempDir, WorldFile) {
    let project = b"model = 'flat.glb'\nbake.light = 'none'";
    let folder = folder_with(&[("flat.glb", &four_rooms().glb()), ("flat.toml", project)]);
    let (sources, world) = ([folder.path().join("flat.toml")], folder.path().join("flat.walk"));
    let settings = Project::of(&sources).unwrap().settings(&BakeSettings::default());
    assert_eq!(settings.light, Light::None);
    assert_eq!(bake(&sources, &world, &settings, &Silent).unwrap().warnings, [""; 0]);
    (folder, WorldFile::open(&world).unwrap())
}

#[test]
fn a_viewer_finds_what_rays_do_and_sees_further_through_an_open_door() {
    let (_folder, mut file) = baked();
    let (names, siting, scene) = (file.names().unwrap(), file.index().siting, four_rooms());
    let eye = Eye {
        position: siting.to_world(DVec3::new(1.0, 1.6, 1.0)).as_vec3(),
        orientation: look(siting.yaw_to_world(-90.0), 0.0),
        fov: Fov::centred(1.5, [4, 3]),
    };
    let seen = |viewer: &mut Viewer| {
        let visible = viewer.visible(&View::mono(eye)).unwrap();
        BTreeSet::from_iter(visible.map(|(draw, geometry)| {
            assert!(geometry.triangles(&draw.cluster).count() > 0);
            draw.cluster.object.unwrap() as usize
        }))
    };

    let mut viewer = Viewer::new(file);
    let shut = seen(&mut viewer);
    let (rays, mut random) = (Rays::new(&scene, siting, |_| true), fastrand::Rng::with_seed(1));
    let hits = Vec::from_iter((0..400).flat_map(|_| rays.hits(&eye, random.f32(), random.f32())));
    assert_eq!(hits.len(), 400);
    assert!(hits.iter().all(|hit| shut.iter().any(|&object| names[object] == hit.name)));

    viewer.openings_mut().fill(1.0);
    let open = seen(&mut viewer);
    viewer.mode = CullMode::None;
    assert!(shut.len() < open.len() && open.len() < names.len(), "{shut:?} {open:?}");
    assert_eq!(seen(&mut viewer).len(), names.len());
}

#[test]
fn a_world_is_drawn_with_its_rooms() {
    let ((_folder, mut file), mut brief) = (baked(), Brief::default());
    (brief.style, brief.storey) = (Style::Shaded, Some(1));
    let svg = draw(&mut file, &brief, &Silent).unwrap().text;
    assert!(!file.index().rooms.is_empty());
    assert!(file.index().rooms.iter().all(|room| svg.contains(&room.name)));
}
