//! The `edit` command, which opens the editor or measures how quickly it places furniture.

use crate::baking::print_report;
use crate::config::values::Size;
use crate::config::{BakeFlags, Config};
use crate::times::{TimingStats, microseconds};
use crate::{interrupt, terminal};
use anyhow::ensure;
use promenade_editor::OpenProject;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A project, or models. For models, the project is NAME.project.toml beside the first one
    #[arg(required = true, value_name = "PROJECT|MODEL")]
    files: Vec<PathBuf>,
    /// A folder of glTF or OBJ furniture to offer in addition to the project's libraries
    #[arg(long, value_name = "DIR")]
    library: Vec<PathBuf>,
    /// The size of the window, in pixels [default: 1280x720]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// Place N objects, and print as JSON how long they took to appear. No file is changed
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    measure: Option<u16>,
    #[command(flatten)]
    flags: BakeFlags,
}

pub fn run(args: Args, config: Config) -> anyhow::Result<()> {
    for folder in &args.library {
        ensure!(folder.is_dir(), "{}: there is no such folder; check the path", folder.display());
    }
    let mut project =
        OpenProject::open(&args.files, config.bake, &args.flags.as_toml()?, &terminal::Bar::new())?;
    (project.library, project.size) = (args.library, args.size.map_or(project.size, |size| size.0));
    print_report(project.report());
    let Some(count) = args.measure else { return project.edit(interrupt::is_requested) };
    let times = project.measure(count.into(), interrupt::is_requested)?;
    let (placed, times) =
        (times.len(), TimingStats::of(times.into_iter().map(microseconds).collect()));
    terminal::print(serde_json::json!({ "placed": placed, "place_us": times }))
}
