use super::save;
use crate::terminal;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    name: Name,
    /// The model to write
    #[arg(short, long, value_name = "MODEL.glb")]
    output: PathBuf,
    /// Also write a walk through it, as a path
    #[arg(long, value_name = "CSV")]
    path_out: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Name {
    /// Two storeys of rooms along an arched corridor, with a hall and stairs
    Arcade,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let sample = match args.name {
        Name::Arcade => promenade_samples::arcade(),
    };
    save(&args.output, &sample.scene.glb())?;
    if let Some(path) = &args.path_out {
        super::refuse_to_overwrite(Some(&args.output), path)?;
        save(path, sample.route.csv().as_bytes())?;
    }
    terminal::print(format_args!(
        "{}: {} triangles",
        args.output.display(),
        sample.scene.triangles().count()
    ))
}
