//! The `convert` command, which imports models or floor plans and writes them as one GLB file.

use super::bake::Preview;
use crate::baking::print_report;
use crate::config::{BakeFlags, Config};
use crate::output;
use crate::terminal::{self, Bar};
use anyhow::ensure;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// IFC, DXF, glTF, GLB or OBJ files, a TOML file that stacks several floor plans, or a project
    #[arg(required = true, value_name = "IN")]
    models: Vec<PathBuf>,
    /// The GLB file to write, in metres with Y up
    #[arg(value_name = "OUT.glb")]
    output: PathBuf,
    #[command(flatten)]
    preview: Preview,
    #[command(flatten)]
    flags: BakeFlags,
}

pub fn run(args: Args, config: Config) -> anyhow::Result<()> {
    let (output, settings) = (&args.output, args.flags.for_files(&args.models, config.bake)?);
    output::ensure_extension(output, "glb")?;
    ensure!(
        !output::is_same_file_as_any(
            output,
            promenade_preprocess::Project::of(&args.models)?.models
        ),
        "{}: this is the input, and would be lost; write to another file",
        output.display()
    );
    output::ensure_writable(output)?;
    args.preview.write(&args.models, &settings)?;
    let (glb, report) = promenade_preprocess::convert(&args.models, &settings, &Bar::new())?;
    ensure!(
        !output::is_same_file_as_any(output, &report.sources),
        "{}: the input refers to this file, which would be lost; write to another file",
        output.display()
    );
    print_report(&report);
    output::save(output, &glb)?;
    terminal::print(format_args!("{}: {:.2} MB", output.display(), glb.len() as f64 / 1e6))
}
