//! The lamps and the sky that we add, their reflections, and the exposure.

use crate::support::program::{assert_refused, bake_in, promenade};
use promenade_test_support::obj::{own_light, rooms};
use promenade_test_support::process::succeed;
use promenade_test_support::{Baked, folder_with};
use serde_json::json;

#[test]
fn a_wrong_date_or_time_is_refused_with_its_file() {
    for (line, words) in [
        ("date = '21-06'", "21-06"),
        ("date = '04-31'", "04-31"),
        ("time = '2 pm'", "2 pm"),
        ("date = 2024-06-21\ntime = 17", "`17`"),
        ("latitude = 100", "latitude"),
    ] {
        let folder = folder_with(&[("sun.toml", format!("[bake.lighting]\n{line}").as_bytes())]);
        assert_refused(
            &mut promenade(folder.path(), "walk --config sun.toml"),
            1,
            &["sun.toml", words],
        );
    }
}

#[test]
fn convert_keeps_lights_glow_polish_and_mirrors() {
    let scene = rooms(1)
        .sheet("Kd 0.2 0.2 0.2; Ke 8 4 0; Pr 0.3", [1.0, 0.1, 1.0], [2.0, 0.1, 2.0])
        .sheet("Kd 0.9 0.9 0.9; Pr 0; Pm 1", [1.0, 1.0, 0.1], [2.0, 2.0, 0.1])
        .light(json!({ "type": "spot", "intensity": 9, "spot": {} }), [2.0, 2.5, 2.0], 20.0);
    let baked = scene.bake(&own_light());
    succeed(&mut promenade(baked.folder.path(), "convert model.obj lights.gltf all.glb"));
    assert!(!bake_in(baked.folder.path(), "all.glb --light draft").contains("hung"));
    let again = Baked::with(
        &[("all.glb", &std::fs::read(baked.folder.path().join("all.glb")).unwrap())],
        &["all.glb"],
        &own_light(),
    );
    assert_eq!(again.index().mirrors.len(), 1);
    for place in [[3.0, 0.0, 2.0], [1.5, 0.1, 1.5]] {
        let [first, second] =
            [&baked, &again].map(|baked| baked.radiance_at(&mut baked.camera(false), place));
        assert!(first.z > 0.0 && first.abs_diff_eq(second, 0.02 * first.x), "{first} {second}");
    }
}
