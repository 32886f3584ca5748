//! Tests `doctor`, the shell completions and the man pages.

use crate::support::program::{PROGRAM, assert_contains_all, in_folder, promenade};
use promenade_devices::Simulator;
use promenade_test_support::folder_with;
use promenade_test_support::process::{output_text, succeed};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::Command;

/// Runs a command, asserts its exit code, and returns the line of its output that starts with
/// `topic`.
fn topic_line(command: &mut Command, topic: &str, code: i32) -> String {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(code), "{}", output_text(&output));
    output_text(&output).lines().find(|line| line.starts_with(topic)).unwrap().into()
}

#[test]
fn each_problem_has_advice_and_only_a_fault_gives_a_failing_exit_code() {
    let (folder, simulator) = (folder_with(&[("notes", b"")]), Simulator::new(0.001).unwrap());
    let nothing = folder.path().join("nothing.json");
    let doctor = |flags: &str| {
        let mut command = promenade(folder.path(), &format!("doctor {flags}"));
        command.env("XR_RUNTIME_JSON", &nothing);
        command
    };
    assert_contains_all(
        &topic_line(&mut doctor(""), "Headset", 0),
        &["lacking", "no OpenXR runtime", "install"],
    );
    let no_driver = [("VK_ICD_FILENAMES", &nothing), ("VK_DRIVER_FILES", &nothing)];
    assert_contains_all(
        &topic_line(doctor("").envs(no_driver), "Graphics", 1),
        &["FAULT", "no Vulkan driver", "install"],
    );
    assert_contains_all(
        &topic_line(&mut doctor("--treadmill absent"), "Treadmill", 1),
        &["FAULT", "plug"],
    );
    assert_contains_all(
        &topic_line(&mut doctor("--treadmill notes"), "Treadmill", 1),
        &["FAULT", "not a serial port"],
    );

    let flags = format!("--treadmill {}", simulator.port());
    assert_contains_all(&topic_line(&mut doctor(&flags), "Treadmill", 0), &["ok", "may be opened"]);
    std::fs::set_permissions(simulator.port(), PermissionsExt::from_mode(0o000)).unwrap();
    // Root can open any port, so the test then runs as another user, who needs a readable copy of
    // the program.
    let copy = folder.path().join("promenade");
    succeed(Command::new("cp").arg(PROGRAM).arg(&copy));
    std::fs::set_permissions(folder.path(), PermissionsExt::from_mode(0o755)).unwrap();
    let mut unprivileged =
        in_folder(Command::new(&copy), folder.path(), &format!("doctor {flags}"));
    if copy.metadata().unwrap().uid() == 0 {
        unprivileged.uid(65534);
    }
    assert_contains_all(&topic_line(&mut unprivileged, "Treadmill", 1), &["FAULT", "udev"]);
}

#[test]
fn bash_completes_a_command_and_each_has_a_man_page() {
    let folder = folder_with(&[]);
    let script = "source <(\"$0\" completions bash); COMP_WORDS=(promenade dr); COMP_CWORD=1; _promenade promenade dr promenade; echo \"${COMPREPLY[@]}\"";
    assert_eq!(output_text(&succeed(Command::new("bash").args(["-c", script, PROGRAM]))), "draw\n");
    succeed(&mut promenade(folder.path(), "manual man1"));
    assert_contains_all(
        &std::fs::read_to_string(folder.path().join("man1/promenade-draw.1")).unwrap(),
        &[".TH", "turntable"],
    );
}
