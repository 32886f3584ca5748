//! What `bench` counts, in a scene simple enough to count by hand.

use crate::support::Baked;
use crate::support::buildings::block;
use crate::support::process::{json_of, promenade};
use promenade_samples::{Mesh, Scene, Surface};
use serde_json::{Value, json};

#[test]
fn objects_survivors_and_layers_are_counted() {
    let mut scene = Scene::default();
    scene.add(
        "Pane",
        Mesh::default().block(Surface::Glass, [-30.0, -30.0, -1.1], [30.0, 30.0, -1.0]),
    );
    scene.add("Wall", block([-30.0, -30.0, -3.0], [30.0, 30.0, -2.0]));
    scene.add("Hidden", block([-30.0, -30.0, -5.0], [30.0, 30.0, -4.0]));
    scene.add("Behind", block([-1.0, -1.0, 5.0], [1.0, 1.0, 6.0]));
    let baked = Baked::new(&scene);
    std::fs::write(
        baked.folder.path().join("path.csv"),
        "t,x,y,z,yaw,pitch\n0,0,0,0,0,0\n1,1,0,0,0,0\n",
    )
    .unwrap();
    let bench = |flags: &str| -> Value {
        let arguments =
            format!("bench world.walk --path path.csv --json --size 64x48 --stereo {flags}");
        let mut command = promenade(baked.folder.path(), &arguments);
        if flags == "--no-draw" {
            command
                .envs(["VK_ICD_FILENAMES", "VK_DRIVER_FILES"].map(|name| (name, "nothing.json")));
        }
        json_of(&mut command)
    };
    let fields =
        ["frames", "objects", "triangles", "surviving", "over_estimation", "depth_complexity"];
    for (flags, expected) in [
        ("--cull none", json!([2, 4.0, 48.0, 2.0, 1.0, 6.0])),
        ("--cull frustum", json!([2, 3.0, 36.0, 2.0, 0.5, 6.0])),
        ("--cull etc-eto", json!([2, 2.0, 24.0, 2.0, 0.0, 4.0])),
        ("--no-draw", json!([2, 2.0, 24.0, null, null, null])),
    ] {
        let results = bench(flags);
        assert_eq!(
            Value::from_iter(fields.map(|field| results[field].clone())),
            expected,
            "{flags}"
        );
        assert_eq!(results["draw_us"]["max"] == 0.0, flags == "--no-draw");
        assert!(results["cull_us"]["p99"].as_f64() > Some(0.0));
    }
}
