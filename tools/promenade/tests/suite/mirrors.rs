//! Tests a lit world with many mirrors: culling changes no pixel, and `render` passes Vulkan
//! validation.

use crate::support::program::{assert_no_validation_errors, promenade, with_validation};
use glam::DVec3;
use promenade_preprocess::Light;
use promenade_test_support::buildings::{ROOM, ROOMS, random_building};
use promenade_test_support::obj::{MIRROR, Obj};
use promenade_test_support::process::{output_text, succeed};
use promenade_test_support::{
    Baked, canted_stereo, differing_pixels, render_pixels, settings_with_light,
};
use promenade_walk::CullMode;

#[test]
fn with_light_and_mirrors_culling_changes_no_pixel() {
    let (scene, mut random) = (random_building(4).0, fastrand::Rng::with_seed(4));
    let mut anywhere = || DVec3::new(random.f64(), random.f64(), random.f64());
    let size = DVec3::from(ROOMS.map(f64::from)) * ROOM;
    let mirrors = (0..14).fold(Obj::default(), |mirrors, n| {
        let (corner, extent) = (
            anywhere() * (size - 2.0),
            [DVec3::new(0.0, 1.8, 2.0), DVec3::new(2.0, 1.8, 0.03)][n % 2],
        );
        let [min, max] = [corner, corner + extent].map(Into::into);
        if n % 2 == 0 {
            mirrors.rectangle(MIRROR, min, max)
        } else {
            mirrors.block(MIRROR, min, max)
        }
    });
    let [obj, mtl, _] = mirrors.files();
    let files = [("block.glb", &scene.glb()[..]), (obj.0, &obj.1), (mtl.0, &mtl.1)];
    let baked =
        Baked::with_settings(&files, &["block.glb", obj.0], &settings_with_light(Light::Draft));
    let (mut offscreen, mut reflected) = (baked.offscreen(true), 0);
    for pose in 0..16 {
        let view = canted_stereo(baked.eye(
            anywhere() * size,
            anywhere().x * 360.0,
            anywhere().y as f32 * 40.0 - 20.0,
        ));
        let [culled, all] = [CullMode::default(), CullMode::Frustum]
            .map(|mode| baked.draws(&view, &baked.door_openings((pose % 2) as f32), mode));
        let pictures = [&culled, &all].map(|draws| render_pixels(&mut offscreen, &view, draws));
        assert_eq!(differing_pixels(&pictures[0], &pictures[1]), 0, "pose {pose}");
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
    assert_no_validation_errors(&output_text(&succeed(with_validation(&mut render))));
}
