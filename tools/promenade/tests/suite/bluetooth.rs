//! Tests Bluetooth treadmills through btleplug, against a mock BlueZ on a private bus.

#![cfg(target_os = "linux")]

use crate::support::program::{assert_contains_all, assert_fails, promenade};
use crate::support::walk::{Row, Walk, log_texts};
use promenade_test_support::bluez::MockBluez;
use promenade_test_support::folder_with;
use promenade_test_support::process::{Process, eventually, real_time_lock, succeed};
use std::time::Duration;

/// The D-Bus methods with which a client may search, connect and subscribe. None writes to a
/// device. `Set` is the one with which btleplug makes sure that the adapter is on.
const READ_ONLY_METHODS: [&str; 11] = [
    "GetManagedObjects",
    "Introspect",
    "Get",
    "GetAll",
    "Set",
    "SetDiscoveryFilter",
    "StartDiscovery",
    "StopDiscovery",
    "Connect",
    "StartNotify",
    "Disconnect",
];

fn bluez_with(commands: &[&str]) -> MockBluez {
    let mut bluez = MockBluez::start();
    commands.iter().for_each(|command| bluez.run(command));
    bluez
}

fn count(bluez: &MockBluez, method: &str) -> usize {
    bluez.calls.iter().filter(|call| *call == method).count()
}

/// Makes treadmill 1 report 3.6 km/h and a total of `metres`, five times a second, until the walk
/// has shown that speed and has counted `counted` metres. Returns that frame. Each record is split
/// in two packets, and is preceded by a truncated one.
fn run_belt(bluez: &mut MockBluez, walk: &Walk, metres: u8, counted: f64) -> Row {
    eventually("the belt's speed", || {
        for packet in ["0400ff", &format!("0500{metres:02x}0000"), "00006801"] {
            bluez.run(&format!("notify 1 {packet}"));
        }
        std::thread::sleep(Duration::from_millis(180));
        let last = walk.rows().pop()?;
        (last["counted_m"] > counted && (last["belt_speed"] - 1.0).abs() < 0.1).then_some(last)
    })
}

#[test]
fn a_walk_follows_a_treadmill_across_a_disconnection_and_writes_nothing_to_it() {
    let (_lock, folder) = (real_time_lock(), folder_with(&[]));
    let mut bluez = bluez_with(&["adapter on", "treadmill 1 Walker 900", "bike 2 Spinner"]);
    let flags = "walk --display none --size 16x16 --treadmill ble --start 5,0,1.7,90";
    let mut walk = Walk::start(bluez.serve(&mut promenade(folder.path(), flags)));
    run_belt(&mut bluez, &walk, 40, 0.5);
    bluez.run("leave 1");
    let lost = "Walker 900: the treadmill was disconnected";
    eventually("the warning", || walk.printed().contains(lost).then_some(()));
    let before = walk.until("a stop", |row| row["belt_speed"] == 0.0 && row["counted_m"] > 0.0);
    eventually("a failed attempt to reconnect", || {
        bluez.run("leave 1");
        (count(&bluez, "Connect") >= 2).then_some(())
    });
    eventually("a new subscription", || {
        bluez.run("return 1");
        (count(&bluez, "StartNotify") == 2).then_some(())
    });
    let after = run_belt(&mut bluez, &walk, 43, before["counted_m"] + 0.5);
    assert!(after["gaps"] >= 1.0 && after["dropped_m"] == 3.0, "{after:?}");
    walk.interrupt();
    walk.exit_code();

    let mut links = log_texts(&folder.path().join("log.csv"), "link");
    links.retain(|link| link != "silent" && link != "waiting");
    links.dedup();
    assert_eq!(links, ["good", "unplugged", "good"]);
    bluez.run("return 1");
    let calls = &bluez.calls;
    assert!(calls.iter().all(|call| READ_ONLY_METHODS.contains(&&**call)), "{calls:?}");
    assert_eq!((count(&bluez, "StartNotify"), &**calls.last().unwrap()), (2, "Disconnect"));
}

#[test]
fn a_missing_or_switched_off_adapter_is_explained() {
    let (folder, mut bluez) = (folder_with(&[]), MockBluez::start());
    let watch = || promenade(folder.path(), "treadmill watch --treadmill ble");
    let no_bus = format!("unix:path={}", folder.path().join("absent").display());
    assert_fails(
        watch().env("DBUS_SYSTEM_BUS_ADDRESS", no_bus),
        1,
        &["Bluetooth is not available"],
    );
    assert_fails(bluez.serve(&mut watch()), 1, &["no Bluetooth adapter"]);
    bluez.run("adapter off");
    assert_fails(bluez.serve(&mut watch()), 1, &["switched off"]);
}

#[test]
fn treadmills_are_listed_and_chosen_by_name_and_never_guessed() {
    let folder = folder_with(&[]);
    let machines = ["adapter on", "treadmill 1 Walker", "treadmill 2 Runner", "bike 3 Spinner"];
    let (bluez, empty) = (bluez_with(&machines), bluez_with(&machines[..1]));
    let command = |bluez: &MockBluez, arguments: &str| {
        let mut command = promenade(folder.path(), &format!("treadmill {arguments}"));
        bluez.serve(&mut command);
        command
    };
    // Each scan takes seconds, so they all run at once.
    std::thread::scope(|scope| {
        for (bluez, source, words) in [
            (&empty, "ble", &["no Bluetooth treadmill was found"][..]),
            (
                &bluez,
                "ble",
                &["several", "Walker (C0:FF:EE:00:00:01), Runner (C0:FF:EE:00:00:02);"],
            ),
            (&bluez, "ble:Jogger", &["called `Jogger`", "list --bluetooth"]),
            (&bluez, "ble:Spinner", &["Spinner", "does not offer"]),
        ] {
            let mut watch = command(bluez, &format!("watch --seconds 0 --treadmill {source}"));
            scope.spawn(move || assert_fails(&mut watch, 1, words));
        }
        let listed = succeed(&mut command(&bluez, "list --bluetooth")).stdout;
        assert_eq!(listed, b"ble:Walker\tC0:FF:EE:00:00:01\nble:Runner\tC0:FF:EE:00:00:02\n");
        let chosen = succeed(&mut command(&bluez, "watch --seconds 0.6 --treadmill ble:run"));
        assert_contains_all(&String::from_utf8_lossy(&chosen.stdout), &["link waiting"]);
    });
}

#[test]
fn the_first_ctrl_c_stops_a_search() {
    for arguments in ["treadmill watch --treadmill ble", "treadmill list --bluetooth"] {
        let (folder, mut bluez) = (folder_with(&[]), bluez_with(&["adapter on", "bike 3 Spinner"]));
        let mut command = promenade(folder.path(), arguments);
        let mut process = Process::spawn_logged(folder.path(), bluez.serve(&mut command));
        eventually("the search", || {
            // Any command collects the calls that were made before it.
            bluez.run("return 3");
            (count(&bluez, "StartDiscovery") > 0).then_some(())
        });
        process.signal("INT");
        assert_eq!(process.0.wait().unwrap().code(), Some(130));
        let printed = std::fs::read_to_string(folder.path().join("printed.txt")).unwrap();
        assert_contains_all(&printed, &["was stopped"]);
    }
}
