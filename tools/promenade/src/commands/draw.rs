use crate::config::values::{named, number};
use crate::config::{BakeFlags, Config};
use crate::output;
use crate::terminal::{self, Bar};
use crate::{baking, interrupt, path_file};
use anyhow::{Context, ensure};
use promenade_drawings::{Brief, DrawError, MAX_TRIANGLES, Style};
use promenade_preprocess::{BakeSettings, Light};
use promenade_world::WorldFile;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true, mut_args = hide_light)]
pub struct Args {
    /// What `bake` takes, or a world
    #[arg(required = true, value_name = "MODEL")]
    models: Vec<PathBuf>,
    /// The SVG to write, or the HTML page of a turntable
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// lines, or shaded with shadows [default: lines]
    #[arg(long, value_parser = named::<Style>)]
    style: Option<Style>,
    /// The view's yaw: 0 looks along −Z, and more is further left [default: 30, or 0 for a plan]
    #[arg(long, value_name = "DEG", value_parser = azimuth)]
    azimuth: Option<f64>,
    /// How far down it looks: 0 for an elevation, 90 for a plan [default: 25, or 55 for a storey]
    #[arg(long, value_name = "DEG", value_parser = elevation)]
    elevation: Option<f64>,
    /// Cut this storey away, with its rooms' names. The lowest is 1
    #[arg(long, value_name = "N")]
    storey: Option<usize>,
    /// Cut the site off this many metres from the rooms [default: nowhere, or 2.5 for a storey]
    #[arg(long, value_name = "M", value_parser = |text: &str| number(text, 0.0..=4000.0))]
    surroundings: Option<f64>,
    /// Show a tour or a walk's log on the storey
    #[arg(long, value_name = "CSV", requires = "storey")]
    trace: Option<PathBuf>,
    /// The way that a sun shines, as a view looks. Give it again for more [default: over the left shoulder]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", allow_hyphen_values = true, value_parser = sun)]
    sun: Vec<[f64; 2]>,
    /// The scale on paper is 1 to N [default: the largest usual scale that fits A2]
    #[arg(long, value_name = "N", value_parser = |text: &str| number(text.strip_prefix("1:").unwrap_or(text), 1.0..=1e5))]
    ratio: Option<f64>,
    /// Write one HTML page, in which the view is turned by hand
    #[arg(long)]
    turntable: bool,
    #[command(flatten)]
    flags: BakeFlags,
}

/// A drawing has no baked light.
fn hide_light(flag: clap::Arg) -> clap::Arg {
    let is_of_light = ["light", "lamps", "sky"].contains(&flag.get_id().as_str());
    flag.hide(is_of_light)
}

fn azimuth(text: &str) -> Result<f64, String> {
    number(text, -1e6..=1e6)
}

fn elevation(text: &str) -> Result<f64, String> {
    number(text, -90.0..=90.0)
}

fn sun(text: &str) -> Result<[f64; 2], String> {
    let (first, second) = text.split_once(',').ok_or("it takes two angles, such as -30,45")?;
    Ok([azimuth(first)?, elevation(second)?])
}

pub fn run(args: Args, config: Config) -> anyhow::Result<()> {
    const ELEVATION_OF_STOREY: f64 = 55.0;
    let (models, output) = (&args.models, &args.output);
    output::refuse_to_overwrite(models.iter().chain(&args.trace), output)?;
    output::expect_extension(output, if args.turntable { "html" } else { "svg" })?;
    output::expect_writable(output)?;
    let poses = args.trace.as_deref().map(path_file::read).transpose()?.unwrap_or_default();
    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    let mut file = match baking::ready_made(models, &args.flags)? {
        Some(world) => world,
        None => baked(
            models,
            args.flags.for_files(models, config.bake)?,
            folder.path().join("drawn.walk"),
        )?,
    };

    let mut brief = Brief::default();
    brief.style = args.style.unwrap_or(brief.style);
    brief.azimuth =
        args.azimuth.unwrap_or(if args.elevation == Some(90.0) { 0.0 } else { brief.azimuth });
    brief.elevation =
        args.elevation.or(args.storey.map(|_| ELEVATION_OF_STOREY)).unwrap_or(brief.elevation);
    (brief.ratio, brief.surroundings) = (args.ratio, args.surroundings);
    (brief.storey, brief.suns, brief.is_turntable) = (args.storey, args.sun, args.turntable);
    brief.trace = poses.iter().map(|pose| pose.eyes_in(&file.index().siting)).collect();
    brief.title = models[0].file_stem().unwrap_or_default().to_string_lossy().into();
    let drawing =
        promenade_drawings::draw(&mut file, &brief, &Bar::new()).map_err(|error| match error {
            DrawError::File(_) | DrawError::Stopped(_) => error.into(),
            _ => anyhow::Error::from(error).context(models[0].display().to_string()),
        })?;
    drawing.notes.iter().for_each(terminal::say);
    ensure!(!interrupt::is_requested(), "stopped; nothing was written");
    output::save(output, drawing.text.as_bytes())?;
    let scale = drawing.ratio.map_or(String::new(), |ratio| format!(", at 1:{ratio}"));
    terminal::print(format_args!(
        "{}: {} kB{scale}",
        output.display(),
        drawing.text.len().div_ceil(1000)
    ))
}

fn baked(
    models: &[PathBuf],
    mut settings: BakeSettings,
    world: PathBuf,
) -> anyhow::Result<WorldFile> {
    (settings.light, settings.most_triangles) = (Light::None, Some(MAX_TRIANGLES));
    baking::bake(models, &world, &settings)?;
    Ok(WorldFile::open(&world)?)
}
