//! Mirrors, against a model of what they should show, and the order of glass.

use crate::support::program::{assert_valid, promenade, validated};
use glam::DVec3;
use promenade_preprocess::Light;
use promenade_test_support::buildings::{ROOM, ROOMS, random_block};
use promenade_test_support::obj::{MIRROR, Obj};
use promenade_test_support::process::{succeed, text};
use promenade_test_support::{Baked, canted, differing, photograph, with_light};
use promenade_walk::CullMode;

#[test]
fn with_light_and_mirrors_culling_changes_no_pixel() {
    let (scene, mut random) = (random_block(4).0, fastrand::Rng::with_seed(4));
    let mut anywhere = || DVec3::new(random.f64(), random.f64(), random.f64());
    let size = DVec3::from(ROOMS.map(f64::from)) * ROOM;
    let mirrors = (0..14).fold(Obj::default(), |mirrors, n| {
        let (corner, extent) = (
            anywhere() * (size - 2.0),
            [DVec3::new(0.0, 1.8, 2.0), DVec3::new(2.0, 1.8, 0.03)][n % 2],
        );
        let [min, max] = [corner, corner + extent].map(Into::into);
        if n % 2 == 0 { mirrors.sheet(MIRROR, min, max) } else { mirrors.block(MIRROR, min, max) }
    });
    let [obj, mtl, _] = mirrors.files();
    let files = [("block.glb", &scene.glb()[..]), (obj.0, &obj.1), (mtl.0, &mtl.1)];
    let baked = Baked::with(&files, &["block.glb", obj.0], &with_light(Light::Draft));
    let (mut camera, mut reflected) = (baked.camera(true), 0);
    for pose in 0..16 {
        let view = canted(baked.eye(
            anywhere() * size,
            anywhere().x * 360.0,
            anywhere().y as f32 * 40.0 - 20.0,
        ));
        let [culled, all] = [CullMode::default(), CullMode::Frustum]
            .map(|mode| baked.draws(&view, &baked.doors((pose % 2) as f32), mode));
        let pictures = [&culled, &all].map(|draws| photograph(&mut camera, &view, draws));
        assert_eq!(differing(&pictures[0], &pictures[1]), 0, "pose {pose}");
        reflected +=
            usize::from(culled.iter().any(|draw| draw.reflects) && culled.len() < all.len());
    }
    assert!(reflected >= 5, "{reflected}");

    std::fs::write(
        baked.folder.path().join("path.csv"),
        "t,x,y,z,yaw,pitch\n0,6,1.5,6,0,0\n1,6,1.5,6,90,0\n2,6,4.5,6,200,0\n",
    )
    .unwrap();
    let mut render = promenade(
        baked.folder.path(),
        "render world.walk --path path.csv --out frames --size 64x48 --stereo --depth",
    );
    assert_valid(&text(&succeed(validated(&mut render))));
}
