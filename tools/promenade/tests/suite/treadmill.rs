//! Tests the `treadmill` commands, and walks in which an input device fails.

use crate::support::belt::Belt;
use crate::support::program::promenade;
use crate::support::walk::{Walk, log_texts, read_log};
use promenade_devices::Buttons;
use promenade_test_support::firmware::Firmware;
use promenade_test_support::folder_with;
use promenade_test_support::process::{Process, eventually, output_text, real_time_lock, succeed};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

#[test]
fn calibrate_measures_a_count_and_keeps_the_rest_of_the_file() {
    let old =
        "# Our lab\n[walker]\nspeed = 1.0\n\n[treadmill]\nmetres_per_count = 1.0  # the wheel\n";
    let (_lock, folder, mut belt) =
        (real_time_lock(), folder_with(&[("lab.toml", old.as_bytes())]), Belt::new());
    let arguments = format!(
        "treadmill calibrate --config lab.toml --length 3 --treadmill {}",
        belt.board.port()
    );
    let mut command = promenade(folder.path(), &arguments);
    let mut calibrate = Process(
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap(),
    );
    let mut prompts = BufReader::new(calibrate.0.stderr.take().unwrap()).lines();
    assert!(prompts.next().unwrap().unwrap().starts_with("Mark the belt"));
    belt.run(0.3, 1.0, Buttons::default());
    writeln!(calibrate.0.stdin.as_ref().unwrap()).unwrap();
    belt.run(0.3, 1.0, Buttons::default());
    let prompt = prompts.by_ref().map(Result::unwrap).find(|line| line.ends_with("press Enter."));
    assert!(prompt.unwrap().starts_with("The belt is still moving"));
    for speed in [0.0, -2.0] {
        belt.run(0.6, speed, Buttons::default());
        belt.run(0.4, 0.0, Buttons::default());
        writeln!(calibrate.0.stdin.as_ref().unwrap()).unwrap();
        belt.run(0.2, 0.0, Buttons::default());
    }
    assert!(calibrate.0.wait().unwrap().success());
    let new = std::fs::read_to_string(folder.path().join("lab.toml")).unwrap();
    assert!(
        new.starts_with(&old.replace("= 1.0  #", "= -0.0025  #"))
            && new.contains(&belt.board.port()),
        "{new}"
    );

    let mut watch = promenade(folder.path(), "treadmill watch --config lab.toml --seconds 1.6");
    let watch = watch.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    belt.run(2.5, -0.4, Buttons { left: false, right: true });
    let printed = output_text(&watch.wait_with_output().unwrap());
    let last = printed.lines().last().unwrap();
    assert!((last[..5].trim().parse::<f64>().unwrap() - 1.0).abs() < 0.1, "{printed}");
    assert!(
        last.contains("buttons right") && last.contains("link good") && last.contains("0 bad"),
        "{printed}"
    );
}

#[test]
#[cfg(unix)]
fn a_treadmill_that_reconnects_as_another_device_resumes_without_a_jump() {
    let (_lock, folder, mut belt) = (real_time_lock(), folder_with(&[]), Belt::new());
    let (link, mut first) = (folder.path().join("by-id"), Firmware::start(false));
    std::os::unix::fs::symlink(&first.port, &link).unwrap();
    let flags =
        "walk --display none --size 16x16 --treadmill ./by-id --gain 1.5 --start 5,0,1.7,90";
    let mut walk = Walk::start(&mut promenade(folder.path(), flags));
    first.turn(2000, 2000, 0);
    walk.settled();
    drop(first);
    eventually("the warning", || walk.printed().contains("was disconnected").then_some(()));
    walk.settled();

    std::fs::remove_file(&link).unwrap();
    std::os::unix::fs::symlink(belt.board.port(), &link).unwrap();
    belt.walk(0.0);
    belt.walk(1.0);
    let end = walk.settled();
    assert!(
        (end["belt_m"] - 3.0).abs() < 0.01
            && (end["feet_x"] - 0.5).abs() < 0.02
            && end["gaps"] >= 1.0,
        "{end:?}"
    );
    let mut links = log_texts(&folder.path().join("log.csv"), "link");
    links.retain(|link| link != "silent" && link != "waiting");
    links.dedup();
    assert_eq!(links, ["good", "unplugged", "good"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_gamepad_moves_the_body_and_its_input_stops_when_it_is_unplugged() {
    let folder = folder_with(&[]);
    succeed(std::process::Command::new("mkfifo").arg(folder.path().join("js")));
    let mut pad =
        std::fs::OpenOptions::new().read(true).write(true).open(folder.path().join("js")).unwrap();
    let flags = "walk --display none --size 16x16 --gamepad js --start 5,0,1.7,90";
    let mut walk = Walk::start(&mut promenade(folder.path(), flags));
    let mut push = |axis: u8, by: i16| {
        pad.write_all(&[&[0; 4][..], &by.to_ne_bytes(), &[2, axis]].concat()).unwrap()
    };
    push(1, -i16::MAX);
    walk.until("a step forward", |row| row["feet_x"] < 4.5);
    push(3, i16::MAX);
    walk.until("a turn to the right", |row| row["heading"] < 80.0);
    drop(pad);
    assert_eq!(walk.settled()["heading"], walk.settled()["heading"]);
}

#[test]
fn watch_exits_when_its_output_pipe_closes() {
    let (folder, belt) = (folder_with(&[]), Belt::new());
    let arguments = format!("treadmill watch --treadmill {}", belt.board.port());
    let mut watch =
        Process(promenade(folder.path(), &arguments).stdout(Stdio::piped()).spawn().unwrap());
    BufReader::new(watch.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(eventually("it to end", || watch.0.try_wait().unwrap()).success());
}

#[test]
fn a_blocked_terminal_does_not_stop_belt_input() {
    let (_lock, folder, mut belt) = (real_time_lock(), folder_with(&[]), Belt::new());
    let flags =
        format!("walk --display none --size 16x16 --log log.csv --treadmill {}", belt.board.port());
    let (reader, mut writer) = std::io::pipe().unwrap();
    let _walk = Process(
        promenade(folder.path(), &flags).stderr(writer.try_clone().unwrap()).spawn().unwrap(),
    );
    let metres = || read_log(&folder.path().join("log.csv")).last().map(|row| row["belt_m"]);
    eventually("the first frame", metres);
    std::thread::spawn(move || writer.write_all(&[b'.'; 1 << 20]));
    std::thread::sleep(std::time::Duration::from_millis(100));
    belt.walk(2.0);
    eventually("the belt's two metres", || metres().filter(|metres| (metres - 2.0).abs() < 0.01));
    let is_notice = |line: &String| line.contains("The treadmill is sending");
    assert!(BufReader::new(reader).lines().map(Result::unwrap).any(|line| is_notice(&line)));
}
