//! The `draw` command, which makes vector drawings and turntable pages.

use crate::config::values::{parse_enum, parse_number};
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
#[command(allow_negative_numbers = true, mut_args = hide_lighting_flags)]
pub struct Args {
    /// A baked world, or models, floor plans or a project
    #[arg(required = true, value_name = "MODEL")]
    models: Vec<PathBuf>,
    /// The SVG file to write, or the HTML file for --turntable
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The drawing style: lines, or shaded, which adds shadows [default: lines]
    #[arg(long, value_parser = parse_enum::<Style>)]
    style: Option<Style>,
    /// The horizontal view direction, in degrees. 0 looks along −Z, and positive angles turn left
    /// [default: 30, or 0 for a plan]
    #[arg(long, value_name = "DEG", value_parser = parse_azimuth)]
    azimuth: Option<f64>,
    /// The downward view angle, in degrees: 0 for an elevation and 90 for a plan [default: 25, or
    /// 55 with --storey]
    #[arg(long, value_name = "DEG", value_parser = parse_elevation)]
    elevation: Option<f64>,
    /// Draw a cutaway of this storey, with room names. The lowest storey is 1
    #[arg(long, value_name = "N")]
    storey: Option<usize>,
    /// Crop the site to this many metres around the rooms [default: no crop, or 2.5 with --storey]
    #[arg(long, value_name = "M", value_parser = |text: &str| parse_number(text, 0.0..=4000.0))]
    surroundings: Option<f64>,
    /// Draw a tour or a walk's log on the storey
    #[arg(long, value_name = "CSV", requires = "storey")]
    trace: Option<PathBuf>,
    /// The direction in which the sun shines, in the same angles as the view. Repeat the flag to
    /// cast shadows from several directions [default: over the viewer's left shoulder]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", allow_hyphen_values = true)]
    #[arg(value_parser = parse_sun)]
    sun: Vec<[f64; 2]>,
    /// Draw at a scale of 1:N [default: the largest standard scale that fits on A2 paper]
    #[arg(long, value_name = "N", value_parser = parse_ratio)]
    ratio: Option<f64>,
    /// Write a self-contained HTML page in which you can rotate the building
    #[arg(long)]
    turntable: bool,
    #[command(flatten)]
    flags: BakeFlags,
}

/// Hides the lighting flags from `--help`, because drawings do not use baked lighting.
fn hide_lighting_flags(flag: clap::Arg) -> clap::Arg {
    let is_lighting = ["light", "lamps", "sky"].contains(&flag.get_id().as_str());
    flag.hide(is_lighting)
}

fn parse_azimuth(text: &str) -> Result<f64, String> {
    parse_number(text, -1e6..=1e6)
}

fn parse_elevation(text: &str) -> Result<f64, String> {
    parse_number(text, -90.0..=90.0)
}

fn parse_ratio(text: &str) -> Result<f64, String> {
    parse_number(text.strip_prefix("1:").unwrap_or(text), 1.0..=1e5)
}

fn parse_sun(text: &str) -> Result<[f64; 2], String> {
    let (first, second) = text.split_once(',').ok_or("expected two angles, such as -30,45")?;
    Ok([parse_azimuth(first)?, parse_elevation(second)?])
}

pub fn run(args: Args, config: Config) -> anyhow::Result<()> {
    const CUTAWAY_ELEVATION_DEGREES: f64 = 55.0;
    let (models, output) = (&args.models, &args.output);
    output::refuse_to_overwrite(models.iter().chain(&args.trace), output)?;
    output::ensure_extension(output, if args.turntable { "html" } else { "svg" })?;
    output::ensure_writable(output)?;
    let poses = args.trace.as_deref().map(path_file::read).transpose()?.unwrap_or_default();
    let folder = tempfile::tempdir().context("cannot create a temporary folder")?;
    let mut file = match baking::open_if_world(models, &args.flags)? {
        Some(world) => world,
        None => bake_unlit(
            models,
            args.flags.for_files(models, config.bake)?,
            folder.path().join("drawn.walk"),
        )?,
    };

    let mut brief = Brief::default();
    brief.style = args.style.unwrap_or(brief.style);
    brief.azimuth =
        args.azimuth.unwrap_or(if args.elevation == Some(90.0) { 0.0 } else { brief.azimuth });
    brief.elevation = args
        .elevation
        .or(args.storey.map(|_| CUTAWAY_ELEVATION_DEGREES))
        .unwrap_or(brief.elevation);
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

/// Bakes models without lighting, and opens the resulting world. Fails if they have too many
/// triangles for a vector drawing.
fn bake_unlit(
    models: &[PathBuf],
    mut settings: BakeSettings,
    world: PathBuf,
) -> anyhow::Result<WorldFile> {
    (settings.light, settings.max_triangles) = (Light::None, Some(MAX_TRIANGLES));
    baking::bake(models, &world, &settings)?;
    Ok(WorldFile::open(&world)?)
}
