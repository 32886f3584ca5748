//! Running the program as a user would.

use promenade_test_support::process::{succeed, text};
use serde_json::Value;
use std::path::Path;
use std::process::Command;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_promenade");

/// The program, working in `folder` and keeping its cache there. `arguments` are parted by spaces.
pub fn promenade(folder: &Path, arguments: &str) -> Command {
    in_folder(Command::new(PROGRAM), folder, arguments)
}

/// Light takes long, so none is baked unless it is asked for.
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

/// What it prints, once it has succeeded.
pub fn json_of(command: &mut Command) -> Value {
    serde_json::from_slice(&succeed(command).stdout).unwrap()
}

/// Turns on Vulkan's validation layer, with its checks of synchronisation.
pub fn validated(command: &mut Command) -> &mut Command {
    command
        .env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation")
        .env("VK_LAYER_ENABLES", "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT")
        .env("VK_LOADER_DEBUG", "layer")
}

pub fn assert_valid(printed: &str) {
    assert!(
        printed.contains("Insert instance layer \"VK_LAYER_KHRONOS_validation\""),
        "no validation layer: {printed}"
    );
    assert!(
        !["VUID-", "SYNC-", "UNASSIGNED-", "Validation "].iter().any(|mark| printed.contains(mark)),
        "{printed}"
    );
}

#[track_caller]
pub fn assert_refused(command: &mut Command, code: i32, words: &[&str]) {
    let output = command.output().unwrap();
    let printed = text(&output);
    assert_eq!((output.status.code(), output.stdout.len()), (Some(code), 0), "{printed}");
    assert!(!printed.contains("OpenXR-Loader"), "{printed}");
    let mut errors = printed.lines().filter(|line| line.starts_with("error: "));
    let sentence = errors.next_back().unwrap_or_default();
    assert!(words.iter().all(|word| sentence.contains(word)), "{printed}");
}

/// What `bake` prints for these arguments. The world is `out.walk`.
pub fn bake_in(folder: &Path, arguments: &str) -> String {
    text(&succeed(&mut promenade(folder, &format!("bake {arguments} -o out.walk"))))
}

#[track_caller]
pub fn assert_says(printed: &str, words: &[&str]) {
    assert!(words.iter().all(|word| printed.contains(word)), "{words:?} in {printed}");
}
