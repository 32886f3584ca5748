use super::bake::Preview;
use crate::baking::tell;
use crate::config::{BakeFlags, Config};
use crate::output;
use crate::terminal::{self, Bar};
use anyhow::ensure;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// What `bake` takes
    #[arg(required = true, value_name = "IN")]
    models: Vec<PathBuf>,
    /// The file to write
    #[arg(value_name = "OUT.glb")]
    output: PathBuf,
    #[command(flatten)]
    preview: Preview,
    #[command(flatten)]
    flags: BakeFlags,
}

pub fn run(args: Args, config: Config) -> anyhow::Result<()> {
    let (output, settings) = (&args.output, args.flags.for_files(&args.models, config.bake)?);
    output::expect_extension(output, "glb")?;
    ensure!(
        !output::is_among(output, promenade_preprocess::Project::of(&args.models)?.models),
        "{}: this is the input, and would be lost; write to another file",
        output.display()
    );
    output::expect_writable(output)?;
    args.preview.write(&args.models, &settings)?;
    let (glb, report) = promenade_preprocess::convert(&args.models, &settings, &Bar::new())?;
    ensure!(
        !output::is_among(output, &report.sources),
        "{}: the input uses this, and it would be lost; write to another file",
        output.display()
    );
    tell(&report);
    output::save(output, &glb)?;
    terminal::print(format_args!("{}: {:.2} MB", output.display(), glb.len() as f64 / 1e6))
}
