use crate::output;
use crate::terminal;
use anyhow::{Context, ensure};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    name: Name,
    /// The model to write
    #[arg(short, long, value_name = "MODEL.glb")]
    output: PathBuf,
    /// Also write a walk through it, as a path
    #[arg(long, value_name = "CSV")]
    path_out: Option<PathBuf>,
    /// Make the tower this many times as large
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=100))]
    scale: u32,
    /// Another seed furnishes the offices differently, and turns the park's buildings
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Give every object a mesh of its own, so that instancing saves no memory
    #[arg(long)]
    unique: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Name {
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
    output::expect_extension(&args.output, "glb")?;
    if let Some(path) = &args.path_out {
        ensure!(
            *path != args.output,
            "{}: the model and its path need a file each",
            path.display()
        );
        output::refuse_to_overwrite(None::<&Path>, path)?;
        output::expect_writable(path)?;
    }
    if args.seed != 1 && args.name == Name::Arcade {
        terminal::warn("the arcade is the same for every --seed");
    }
    if args.scale > 1 && args.name != Name::Tower {
        terminal::warn("only the tower has a --scale");
    }
    let mut sample = match args.name {
        Name::Arcade => promenade_samples::arcade(),
        Name::Tower => promenade_samples::tower(args.scale, args.seed),
        Name::Park => promenade_samples::park(args.seed),
        Name::Pentagon => promenade_samples::pentagon(args.seed),
    };
    if args.unique {
        sample.scene = sample.scene.unshared();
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
