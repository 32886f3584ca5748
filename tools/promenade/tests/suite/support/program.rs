//! Runs the `promenade` program and checks its output.

use promenade_test_support::process::{output_text, succeed};
use serde_json::Value;
use std::path::Path;
use std::process::Command;

/// The path of the `promenade` executable.
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_promenade");

/// Returns a command that runs the program in `folder` with space-separated arguments. To save
/// time, `bake` and `walk` get `--light=none` unless the arguments set `--light`.
pub fn promenade(folder: &Path, arguments: &str) -> Command {
    in_folder(Command::new(PROGRAM), folder, arguments)
}

/// Adds space-separated arguments to a command, and sets `folder` as its working folder and the
/// place of its cache. Baking light is slow, so `bake` and `walk` get `--light=none` unless the
/// arguments set `--light`.
pub fn in_folder(mut command: Command, folder: &Path, arguments: &str) -> Command {
    let walks_a_model = arguments.starts_with("walk") && !arguments.contains(".walk");
    let bakes = arguments.starts_with("bake ") || walks_a_model;
    command
        .args(arguments.split_whitespace())
        .args((bakes && !arguments.contains("--light")).then_some("--light=none"))
        .current_dir(folder)
        .env("XDG_CACHE_HOME", folder.join("cache"));
    command
}

/// Runs a command that must succeed, and parses its standard output as JSON.
pub fn json_of(command: &mut Command) -> Value {
    serde_json::from_slice(&succeed(command).stdout).unwrap()
}

/// Turns on Vulkan's validation layer for a command, including the synchronisation checks.
pub fn with_validation(command: &mut Command) -> &mut Command {
    command
        .env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation")
        .env("VK_LAYER_ENABLES", "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT")
        .env("VK_LOADER_DEBUG", "layer")
}

/// Asserts that a program's output shows that the validation layer was loaded and reported nothing.
pub fn assert_no_validation_errors(printed: &str) {
    assert!(
        printed.contains("Insert instance layer \"VK_LAYER_KHRONOS_validation\""),
        "no validation layer: {printed}"
    );
    assert!(
        !["VUID-", "SYNC-", "UNASSIGNED-", "Validation "].iter().any(|mark| printed.contains(mark)),
        "{printed}"
    );
}

/// Asserts that a command exits with `code` and prints nothing to standard output, and that its
/// last error message contains all of `words`.
#[track_caller]
pub fn assert_fails(command: &mut Command, code: i32, words: &[&str]) {
    let output = command.output().unwrap();
    let printed = output_text(&output);
    assert_eq!((output.status.code(), output.stdout.len()), (Some(code), 0), "{printed}");
    assert!(!printed.contains("OpenXR-Loader"), "{printed}");
    let mut errors = printed.lines().filter(|line| line.starts_with("error: "));
    let sentence = errors.next_back().unwrap_or_default();
    assert!(words.iter().all(|word| sentence.contains(word)), "{printed}");
}

/// Runs `bake` with the given arguments and `-o out.walk`, and returns what it printed.
pub fn bake_in(folder: &Path, arguments: &str) -> String {
    output_text(&succeed(&mut promenade(folder, &format!("bake {arguments} -o out.walk"))))
}

/// Asserts that `printed` contains all of `words`.
#[track_caller]
pub fn assert_contains_all(printed: &str, words: &[&str]) {
    assert!(words.iter().all(|word| printed.contains(word)), "{words:?} in {printed}");
}
