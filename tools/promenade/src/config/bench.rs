//! The `[bench]` table of a settings file.

use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BenchOptions {
    /// Whether `bench` measures what a walk draws, as with `--as-walk`. The default is false.
    pub as_walk: bool,
}
