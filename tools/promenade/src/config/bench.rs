//! The `[bench]` table of a settings file.

use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BenchOptions {
    pub as_walk: bool,
}
