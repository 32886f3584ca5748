//! The `[bench]` table of a settings file.

use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BenchOptions {
    /// Whether `bench` culls as an interactive walkthrough does, with a margin for head movement
    /// and automatic doors. It matches `--as-walk`, and the default is false.
    pub as_walk: bool,
}
