//! The `bake` command, which turns models into a `.walk` file.

use crate::baking::{bake, print_report};
use crate::config::{BakeFlags, Config};
use crate::output;
use crate::terminal::{self, Bar};
use promenade_model::counted;
use promenade_preprocess::{BakeSettings, Report};
use promenade_world::WorldFile;
use std::path::PathBuf;
use std::time::Instant;

#[derive(clap::Args)]
pub struct Args {
    /// IFC, DXF, glTF, GLB or OBJ files, a TOML file that stacks several floor plans, or a project
    #[arg(required = true, value_name = "MODEL")]
    models: Vec<PathBuf>,
    /// The baked world to write, usually NAME.walk
    #[arg(short, long, value_name = "WORLD", required_unless_present = "preview")]
    output: Option<PathBuf>,
    #[command(flatten)]
    preview: Preview,
    #[command(flatten)]
    flags: BakeFlags,
}

#[derive(clap::Args)]
pub struct Preview {
    /// Draw the walls, doors, windows and rooms that were recognised in a floor plan
    #[arg(long, value_name = "OUT.svg")]
    preview: Option<PathBuf>,
}

impl Preview {
    /// If `--preview` was given, writes an SVG of what was recognised in the first floor plan. Call
    /// it before baking, so that the preview is available even if the bake fails.
    pub fn write(&self, models: &[PathBuf], settings: &BakeSettings) -> anyhow::Result<Report> {
        let Some(path) = &self.preview else { return Ok(Report::default()) };
        output::ensure_extension(path, "svg")?;
        let (svg, report) = promenade_preprocess::preview(&models[0], settings, &Bar::new())?;
        output::save(path, svg.as_bytes())?;
        Ok(report)
    }
}

pub fn run(args: Args, config: Config) -> anyhow::Result<()> {
    let settings = args.flags.for_files(&args.models, config.bake)?;
    let Some(output) = &args.output else {
        print_report(&args.preview.write(&args.models, &settings)?);
        return Ok(());
    };
    output::refuse_to_overwrite(&args.models, output)?;
    output::ensure_writable(output)?;
    args.preview.write(&args.models, &settings)?;
    let started = Instant::now();
    bake(&args.models, output, &settings)?;

    let world = WorldFile::open(output)?;
    let index = world.index();
    terminal::print(format_args!(
        "{}: {}, {}, {}, {}, {} and {}, baked in {:.1} s",
        output.display(),
        counted(index.object_count, "object"),
        counted(index.summary.triangles, "triangle"),
        counted(index.tree.cell_count(), "cell"),
        counted(index.summary.portals, "portal"),
        counted(index.doors.len(), "door"),
        counted(index.rooms.len(), "room"),
        started.elapsed().as_secs_f32(),
    ))
}
