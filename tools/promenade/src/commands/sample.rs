//! The `sample` command, which writes one of the generated buildings as a GLB file.

use crate::output;
use crate::terminal;
use anyhow::{Context, ensure};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// The building to generate
    name: Building,
    /// The GLB file to write
    #[arg(short, long, value_name = "MODEL.glb")]
    output: PathBuf,
    /// Also write a camera path through the building
    #[arg(long, value_name = "CSV")]
    path_out: Option<PathBuf>,
    /// Make the tower this many times as large, by adding wings
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=100))]
    scale: u32,
    /// The random seed, which varies the office furniture and the angles of the park's buildings
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Give every object its own mesh, so that repeated objects do not save memory
    #[arg(long)]
    unique: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Building {
    /// Two storeys of rooms along an arched corridor, with a hall and stairs
    Arcade,
    /// Five floors of furnished offices around an atrium
    Tower,
    /// Ten buildings at unrelated angles
    Park,
    /// Five wings around a court
    Pentagon,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    output::ensure_extension(&args.output, "glb")?;
    if let Some(path) = &args.path_out {
        ensure!(
            *path != args.output,
            "{}: the model and the camera path need different file names",
            path.display()
        );
        output::refuse_to_overwrite(None::<&Path>, path)?;
        output::ensure_writable(path)?;
    }
    if args.seed != 1 && args.name == Building::Arcade {
        terminal::warn("the arcade is the same for every --seed");
    }
    if args.scale > 1 && args.name != Building::Tower {
        terminal::warn("--scale affects only the tower");
    }
    let mut sample = match args.name {
        Building::Arcade => promenade_samples::arcade(),
        Building::Tower => promenade_samples::tower(args.scale, args.seed),
        Building::Park => promenade_samples::park(args.seed),
        Building::Pentagon => promenade_samples::pentagon(args.seed),
    };
    if args.unique {
        sample.scene = sample.scene.without_instancing();
    }
    let too_large = || {
        format!(
            "{}: the model is over the 4 GB that a GLB file can hold; lower --scale",
            args.output.display()
        )
    };
    output::save(&args.output, &sample.scene.try_glb().with_context(too_large)?)?;
    if let Some(path) = &args.path_out {
        output::save(path, sample.route.csv().as_bytes())?;
    }
    terminal::print(format_args!(
        "{}: {} objects, {} triangles",
        args.output.display(),
        sample.scene.object_count(),
        sample.scene.triangles().count()
    ))
}
