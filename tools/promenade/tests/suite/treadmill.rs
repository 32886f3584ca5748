//! Tests the `treadmill` commands, and walks in which an input device fails.

use crate::support::belt::Belt;
use crate::support::program::{assert_contains_all, assert_fails, promenade};
use crate::support::walk::{Walk, log_texts, read_log};
use promenade_devices::Buttons;
use promenade_test_support::firmware::Firmware;
use promenade_test_support::folder_with;
use promenade_test_support::process::{Process, eventually, output_text, real_time_lock, succeed};
use std::io::{BufRead, BufReader, Write};
use std::net::UdpSocket;
use std::process::Stdio;
use std::time::{Duration, Instant};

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
    std::thread::sleep(Duration::from_millis(100));
    belt.walk(2.0);
    eventually("the belt's two metres", || metres().filter(|metres| (metres - 2.0).abs() < 0.01));
    let is_notice = |line: &String| line.contains("The treadmill is sending");
    assert!(BufReader::new(reader).lines().map(Result::unwrap).any(|line| is_notice(&line)));
}

/// Returns a UDP socket on a free port of the loopback interface.
fn loopback_socket() -> UdpSocket {
    UdpSocket::bind("127.0.0.1:0").unwrap()
}

#[test]
fn sensors_at_1_2_5_and_100_hz_give_the_distance_within_one_percent() {
    /// The belt runs at 1.3 m/s from the first report until 4 s later.
    const METRES: f64 = 5.2;
    let settings = b"[treadmill]\nprotocol = 'text'\ncolumns = ['time', 'distance']\n";
    let _lock = real_time_lock();
    let walk_at = |hertz: u32| {
        let (folder, sender) = (folder_with(&[("belt.toml", settings)]), loopback_socket());
        let address = loopback_socket().local_addr().unwrap();
        let flags = "walk --display none --size 16x16 --config belt.toml --treadmill";
        let mut walk =
            Walk::start(&mut promenade(folder.path(), &format!("{flags} udp:{}", address.port())));
        let started = Instant::now();
        for report in 0..=7 * hertz {
            let time = Duration::from_secs(report.into()) / hertz;
            std::thread::sleep(time.saturating_sub(started.elapsed()));
            let millimetres = (1.3 * time.as_secs_f64()).min(METRES) * 1000.0;
            let line = format!("{} {millimetres:.0}", time.as_micros());
            sender.send_to(line.as_bytes(), address).unwrap();
        }
        let end = walk.until("a frame", |_| true);
        let errors = ["counted_m", "belt_m"].map(|column| (end[column] / METRES - 1.0).abs());
        assert!(errors.iter().all(|&error| error < 0.01) && end["gaps"] == 0.0, "{hertz}: {end:?}");
        sender.set_nonblocking(true).unwrap();
        assert!(sender.recv(&mut [0]).is_err(), "the program replied");
    };
    std::thread::scope(|scope| {
        for hertz in [1, 2, 5, 100] {
            scope.spawn(move || walk_at(hertz));
        }
    });
}

#[test]
fn standard_input_is_read_until_it_ends_and_never_blocks_the_exit() {
    let settings = b"[treadmill]\nprotocol = 'text'\ncolumns = ['time', 'distance', 'heading']\n";
    let folder = folder_with(&[("belt.toml", settings)]);
    let watch = |seconds: &str| {
        let arguments = format!("treadmill watch --config belt.toml --treadmill - {seconds}");
        let mut command = promenade(folder.path(), &arguments);
        Process::spawn_logged(folder.path(), command.stdin(Stdio::piped()))
    };
    let mut idle = watch("--seconds 0.1");
    assert!(eventually("it to end", || idle.0.try_wait().unwrap()).success());

    let mut reading = watch("");
    let printed = || std::fs::read_to_string(folder.path().join("printed.txt")).unwrap();
    eventually("its first line", || printed().contains("link waiting").then_some(()));
    let mut input = reading.0.stdin.take().unwrap();
    // A line may come in pieces, and the last needs no line ending.
    for piece in ["0 0 30\r\n20000 1", "0 30\n", &("0".repeat(999) + " 0 30\n"), "40000 20 30"] {
        input.write_all(piece.as_bytes()).unwrap();
        std::thread::sleep(Duration::from_millis(100));
    }
    drop(input);
    let end = eventually("the end", || Some(printed()).filter(|text| text.contains("unplugged")));
    assert_contains_all(&end, &["standard input has ended", "0.020 m", "heading   30°", "1 bad"]);
}

#[test]
fn a_source_or_a_belt_size_that_cannot_be_used_is_explained() {
    let files: [(&str, &[u8]); 2] = [
        ("port.toml", b"[treadmill]\nport = 'udp:x'\n"),
        ("belt.toml", b"[treadmill]\nbelt_length = 140\n"),
    ];
    let (folder, holder) = (folder_with(&files), loopback_socket());
    let busy = format!("udp:{}", holder.local_addr().unwrap());
    for (arguments, code, words) in [
        ("watch --treadmill udp:70000", 2, &["udp:5006"][..]),
        ("watch --belt-width 0", 2, &["--belt-width"]),
        ("watch --config port.toml", 1, &["treadmill.port", "udp:5006"]),
        ("watch --config belt.toml", 1, &["treadmill.belt_length"]),
        (&format!("watch --treadmill {busy}"), 1, &[&busy, "cannot listen"]),
        ("watch --treadmill - --protocol csafe", 1, &["needs a serial port"]),
        ("calibrate --treadmill -", 1, &["Enter key"]),
    ] {
        assert_fails(&mut promenade(folder.path(), &format!("treadmill {arguments}")), code, words);
    }
}
