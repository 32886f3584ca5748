//! Tests the errors in lighting settings, and that `convert` preserves lighting.

use crate::support::program::{assert_fails, bake_in, promenade};
use promenade_test_support::obj::{closed_rooms, model_lights_only};
use promenade_test_support::process::succeed;
use promenade_test_support::{Baked, folder_with};
use serde_json::json;

#[test]
fn an_invalid_date_time_or_latitude_is_reported_with_its_file() {
    for (line, words) in [
        ("date = '21-06'", "21-06"),
        ("date = '04-31'", "04-31"),
        ("time = '2 pm'", "2 pm"),
        ("date = 2024-06-21\ntime = 17", "`17`"),
        ("latitude = 100", "latitude"),
    ] {
        let folder = folder_with(&[("sun.toml", format!("[bake.lighting]\n{line}").as_bytes())]);
        assert_fails(
            &mut promenade(folder.path(), "walk --config sun.toml"),
            1,
            &["sun.toml", words],
        );
    }
}

#[test]
fn convert_keeps_lights_emission_roughness_and_mirrors() {
    let scene = closed_rooms(1)
        .rectangle("Kd 0.2 0.2 0.2; Ke 8 4 0; Pr 0.3", [1.0, 0.1, 1.0], [2.0, 0.1, 2.0])
        .rectangle("Kd 0.9 0.9 0.9; Pr 0; Pm 1", [1.0, 1.0, 0.1], [2.0, 2.0, 0.1])
        .light(json!({ "type": "spot", "intensity": 9, "spot": {} }), [2.0, 2.5, 2.0], 20.0);
    let baked = scene.bake(&model_lights_only());
    succeed(&mut promenade(baked.folder.path(), "convert model.obj lights.gltf all.glb"));
    assert!(!bake_in(baked.folder.path(), "all.glb --light draft").contains("hung"));
    let again = Baked::with_settings(
        &[("all.glb", &std::fs::read(baked.folder.path().join("all.glb")).unwrap())],
        &["all.glb"],
        &model_lights_only(),
    );
    assert_eq!(again.index().mirrors.len(), 1);
    for position in [[3.0, 0.0, 2.0], [1.5, 0.1, 1.5]] {
        let [first, second] =
            [&baked, &again].map(|baked| baked.radiance_at(&mut baked.offscreen(false), position));
        assert!(first.z > 0.0 && first.abs_diff_eq(second, 0.02 * first.x), "{first} {second}");
    }
}
