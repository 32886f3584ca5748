//! Repeats some tests in a process of their own, under Vulkan's validation layer.

use std::process::Command;

#[test]
fn body_space_and_captures_pass_validation() {
    let output = Command::new(std::env::current_exe().unwrap())
        .args(["capture::", "controllers::", "floor_grid::the_backdrop", "panels::"])
        .args(["--skip", "thin_strokes", "--skip", "30_hz"])
        .env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation")
        .env("VK_LAYER_ENABLES", "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT")
        .env("VK_LOADER_DEBUG", "layer")
        .output()
        .unwrap();
    let [report, loader] =
        [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(loader.contains("Insert instance layer \"VK_LAYER_KHRONOS_validation\""), "{loader}");
    let is_clean = !["VUID-", "SYNC-", "UNASSIGNED-"].iter().any(|mark| report.contains(mark));
    assert!(output.status.success() && is_clean, "{report}");
}
