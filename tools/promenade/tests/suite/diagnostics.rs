//! Tests the diagnostics that `-v` and `RUST_LOG` turn on.

use crate::support::program::promenade;
use promenade_test_support::Baked;
use promenade_test_support::buildings::hall;
use promenade_test_support::process::succeed;

#[test]
fn diagnostics_go_to_standard_error_and_only_when_asked_for() {
    let baked = Baked::new(&hall([4.0, 4.0]));
    std::fs::write(baked.folder.path().join("path.csv"), "t,x,y,z,yaw,pitch\n0,2,1,2,0,0\n")
        .unwrap();
    // This command reports its stages at the info level, and its reads at the trace level.
    let bench = "bench world.walk --path path.csv --json --no-draw --as-walk";
    for (flag, variable, expected) in [
        ("", None, [false, false]),
        ("", Some(""), [false, false]),
        ("-v", None, [true, false]),
        ("-vvv", None, [true, true]),
        ("", Some("info"), [true, false]),
        ("", Some("promenade_walk=trace"), [false, true]),
        ("-vvv", Some("off"), [false, false]),
    ] {
        let mut command = promenade(baked.folder.path(), &format!("{bench} {flag}"));
        command.env_remove("RUST_LOG").envs(variable.map(|value| ("RUST_LOG", value)));
        let output = succeed(&mut command);
        let printed = String::from_utf8(output.stderr).unwrap();
        let levels = [" INFO ", " TRACE "].map(|level| printed.contains(level));
        assert_eq!(levels, expected, "`{flag}` with RUST_LOG {variable:?}: {printed}");
        // Any diagnostic on standard output would make it invalid JSON.
        serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap();
    }
}
