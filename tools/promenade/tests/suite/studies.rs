//! Tests what a research study needs from a walk's log: accurate times, labels that synchronise it
//! with other recordings, no lost data, and replay.

use crate::support::program::promenade;
use crate::support::walk::{Row, Walk, read_log};
use promenade_test_support::buildings::hall;
use promenade_test_support::process::{eventually, output_text, real_time_lock, succeed};
use promenade_test_support::{Baked, folder_with};
use std::net::UdpSocket;
use std::time::{Duration, SystemTime};

/// Returns the current time in seconds since the Unix epoch.
fn utc() -> f64 {
    SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap().as_secs_f64()
}

/// The error that rounding times to microseconds can cause in the log, in seconds.
const ROUNDING: f64 = 5e-6;

#[test]
fn marks_recover_the_offset_and_drift_of_another_clock_and_survive_a_kill() {
    let (_lock, folder) = (real_time_lock(), folder_with(&[]));
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    let port = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let mut walk = Walk::start(&mut promenade(
        folder.path(),
        &format!("walk --display none --size 16x16 --marks {port}"),
    ));
    let marks_of = |walk: &Walk| {
        Vec::from_iter(walk.rows().into_iter().filter(|row| row.contains_key("mark")))
    };
    // Each mark holds the sender's time just before sending, on a clock with an offset and a drift.
    let (origin, offset, rate) = (utc(), 1234.5, 1.02);
    let delay = |row: &Row| row["mark_utc"] - origin - (row["mark"] - offset) / rate;

    // Load can delay any mark, so marks are sent until two, far enough apart, were stamped within
    // 1 ms. If the program's timestamps are late, that never happens.
    let mut sent = 0;
    let [first, last] = eventually("two marks with a delay under 1 ms", || {
        for _ in 0..2 {
            let theirs = offset + (utc() - origin) * rate;
            sender.send_to(format!("{theirs:.6}\n").as_bytes(), ("127.0.0.1", port)).unwrap();
            sent += 1;
        }
        std::thread::sleep(Duration::from_millis(20));
        let mut prompt = marks_of(&walk).into_iter().filter(|row| delay(row) < 0.001);
        let (first, last) = (prompt.next()?, prompt.next_back()?);
        (last["mark"] - first["mark"] > 2.0).then_some([first, last])
    });
    eventually("every mark to be logged", || (marks_of(&walk).len() >= sent).then_some(()));
    walk.settled();
    walk.kill();
    let (killed, rows, marks) = (utc(), walk.rows(), marks_of(&walk));
    assert!(killed - rows[rows.len() - 1]["utc"] < 1.0);
    assert!(std::fs::read(folder.path().join("log.csv")).unwrap().ends_with(b"\n"));

    assert_eq!(marks.len(), sent);
    for row in &marks {
        assert!(delay(row) > -ROUNDING, "{row:?}");
    }
    // A mark is in the row of a later frame or, while no frame is drawn, in a repeated row.
    for [before, row] in rows.array_windows().filter(|[_, row]| row.contains_key("mark")) {
        assert!(row["mark_t"] <= row["t"] + ROUNDING || row["t"] == before["t"], "{row:?}");
    }
    // Marks that arrive within one frame must keep their own times, and not take the frame's.
    assert!(marks.is_sorted_by(|a, b| a["mark_t"] <= b["mark_t"]));
    let has_frame_time = |mark: &&Row| rows.iter().any(|row| row["t"] == mark["mark_t"]);
    assert!(marks.iter().filter(has_frame_time).count() < sent / 10);

    let found_rate = (last["mark"] - first["mark"]) / (last["mark_t"] - first["mark_t"]);
    assert!((found_rate - rate).abs() < 0.001, "{found_rate}");
    // UTC is read just after the walk's own clock, so the smallest difference is the most accurate.
    let start_utc = rows.iter().map(|row| row["utc"] - row["t"]).fold(f64::MAX, f64::min);
    for row in [first, last] {
        assert!((row["mark_utc"] - row["mark_t"] - start_utc).abs() < 0.001 + ROUNDING, "{row:?}");
    }
}

#[test]
fn a_path_is_replayed_and_traced_on_the_map_of_each_storey() {
    let path = b"t,x,y,z,yaw,pitch\n7,5,1.65,1.7,90,0\n8,3,1.65,1.7,120,10\n8.5,3,5.85,1.7,120,10\n9,2,5.85,1.7,120,10\n";
    let folder =
        folder_with(&[("old.csv", path), ("arcade.glb", &promenade_samples::arcade().scene.glb())]);
    let run = |arguments| succeed(&mut promenade(folder.path(), arguments));
    run("bake arcade.glb -o arcade.walk");
    run("walk arcade.walk --replay old.csv --display none --size 16x16 --log new.csv");
    let rows = read_log(&folder.path().join("new.csv"));
    assert!(rows.len() > 3 && rows[rows.len() - 1]["t"] < 3.0);
    for row in rows.iter().filter(|row| row["t"] < 1.0) {
        let errors = [
            row["x"] - (5.0 - 2.0 * row["t"]),
            row["yaw"] - (90.0 + 30.0 * row["t"]),
            row["y"] - 1.65,
        ];
        assert!(
            errors.iter().all(|error| error.abs() < 0.002)
                && (row["pitch"] - 10.0 * row["t"]).abs() < 1.0,
            "{row:?}"
        );
    }
    let refused = promenade(folder.path(), "walk arcade.walk --replay old.csv --log old.csv")
        .output()
        .unwrap();
    assert!(output_text(&refused).contains("would be lost"));

    run("info arcade.walk --map map.svg --trace old.csv");
    let map = std::fs::read_to_string(folder.path().join("map.svg")).unwrap();
    let traces = map
        .split("class=\"storey\"")
        .skip(1)
        .map(|storey| storey.matches("class=\"trace\"").count());
    assert_eq!(Vec::from_iter(traces), [1, 1]);
}

#[test]
fn reusing_a_log_name_keeps_the_earlier_logs() {
    let baked = Baked::new(&hall([9.0, 4.0]));
    for x in [1, 2, 3] {
        let flags =
            format!("--display none --size 8x8 --seconds 0.1 --start {x},0,2,0 --log p.csv");
        succeed(&mut promenade(baked.folder.path(), &format!("walk world.walk {flags}")));
    }
    let start = |name| read_log(&baked.folder.path().join(name))[0]["feet_x"].round();
    assert_eq!(["p.1.csv", "p.2.csv", "p.csv"].map(start), [1.0, 2.0, 3.0]);
}
