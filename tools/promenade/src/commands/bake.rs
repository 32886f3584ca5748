use crate::config::{BakeFlags, Config};
use crate::terminal::{self, Bar, counted};
use anyhow::Context;
use promenade_preprocess::{BakeSettings, Report};
use promenade_world::{StagedFile, WorldFile};
use std::path::{Path, PathBuf};
use std::time::Instant;

#[derive(clap::Args)]
pub struct Args {
    /// A glTF, GLB or OBJ file
    model: PathBuf,
    /// The world to write, usually NAME.walk
    #[arg(short, long, value_name = "WORLD")]
    output: PathBuf,
    #[command(flatten)]
    flags: BakeFlags,
}

pub fn run(args: Args, config: Config) -> anyhow::Result<()> {
    super::refuse_to_overwrite(Some(&args.model), &args.output)?;
    // Better to hear of a bad destination now than after the bake.
    StagedFile::create(&args.output).with_context(|| super::cannot_write(&args.output))?;
    let started = Instant::now();
    bake(&args.model, &args.output, &args.flags.over(config.bake))?;

    let world = WorldFile::open(&args.output)?;
    let index = world.index();
    terminal::print(format_args!(
        "{}: {}, {}, {}, {} and {}, baked in {:.1} s",
        args.output.display(),
        counted(index.object_count, "object"),
        counted(index.summary.triangles, "triangle"),
        counted(index.tree.cell_count(), "cell"),
        counted(index.summary.portals, "portal"),
        counted(index.doors.len(), "door"),
        started.elapsed().as_secs_f32(),
    ))
}

/// Bakes with a progress bar, and passes on what the bake has to say.
pub fn bake(model: &Path, world: &Path, settings: &BakeSettings) -> anyhow::Result<Report> {
    let report = promenade_preprocess::bake(model, world, settings, &Bar::new())?;
    report.notes.iter().for_each(|note| terminal::say(format_args!("{}: {note}", model.display())));
    report
        .warnings
        .iter()
        .for_each(|warning| terminal::warn(format_args!("{}: {warning}", model.display())));
    Ok(report)
}
