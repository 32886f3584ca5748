use super::{cannot_write, save};
use crate::config::{Config, RenderOptions, ViewOptions};
use crate::path_file::{self, Pose};
use crate::studio::{Studio, microseconds, objects, triangles};
use crate::terminal::{self, Bar};
use anyhow::{Context, ensure};
use image::ImageEncoder;
use image::codecs::png::PngEncoder;
use promenade_preprocess::Progress;
use promenade_render::Offscreen;
use promenade_world::WorldFile;
use serde::Serialize;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A baked world
    world: PathBuf,
    /// The views: CSV with the columns t,x,y,z,yaw,pitch [default: where a walk starts]
    #[arg(long, value_name = "CSV")]
    path: Option<PathBuf>,
    /// The folder for 000000.png, 000001.png, … and frames.jsonl
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    options: RenderOptions,
    #[command(flatten)]
    view: ViewOptions,
}

/// A line of `frames.jsonl`.
#[derive(Serialize)]
struct Record<'a> {
    frame: usize,
    objects: Vec<&'a str>,
    triangles: u64,
    cull_us: f64,
    draw_us: f64,
}

pub fn run(args: Args, config: &Config) -> anyhow::Result<()> {
    let mut file = WorldFile::open(&args.world)?;
    let names = file.names()?;
    let poses = match &args.path {
        Some(path) => path_file::read(path)?,
        None => vec![Pose::at_start(file.index(), config.walker.eye_height)],
    };
    let options = args.options.over(&config.render);
    let mut studio = Studio::new(file, args.view.resolved(&config.view), options.doors);
    let mut camera = studio.camera()?;
    std::fs::create_dir_all(&args.out).with_context(|| cannot_write(&args.out))?;

    let (bar, mut lines) = (Bar::new(), String::new());
    bar.stage("Drawing", poses.len());
    let outcome = poses.iter().enumerate().try_for_each(|(frame, pose)| {
        ensure!(!bar.is_cancelled(), "stopped after {frame} frames");
        let record = shoot(&mut studio, &mut camera, &names, (frame, pose), &options, &args.out)?;
        lines += &(serde_json::to_string(&record)? + "\n");
        bar.step();
        Ok(())
    });
    drop(bar);
    // Even after a failure, the frames that were written have their lines.
    if !lines.is_empty() {
        save(&args.out.join("frames.jsonl"), lines.as_bytes())?;
    }
    outcome?;
    let next = args.out.join(format!("{:06}.png", poses.len()));
    if next.exists() {
        terminal::warn(format_args!(
            "{} and any later frames are from an earlier run",
            next.display()
        ));
    }
    terminal::print(format_args!(
        "{}: {}",
        args.out.display(),
        promenade_preprocess::counted(poses.len(), "frame")
    ))
}

/// Draws one frame, and writes its files.
fn shoot<'a>(
    studio: &mut Studio,
    camera: &mut Offscreen,
    names: &'a [String],
    (frame, pose): (usize, &Pose),
    options: &RenderOptions,
    folder: &Path,
) -> anyhow::Result<Record<'a>> {
    let view = studio.view(pose);
    let cull_us = microseconds(studio.cull(&view, Some(camera))?);
    let draw_us = microseconds(studio.draw(&view, camera)?);

    let named = |extension: &str| folder.join(format!("{frame:06}.{extension}"));
    let ([width, height], mut png) = (camera.size(), Vec::new());
    PngEncoder::new(&mut png).write_image(
        &camera.pixels()?,
        width,
        height,
        image::ExtendedColorType::Rgba8,
    )?;
    save(&named("png"), &png)?;
    if options.depth || options.radiance {
        let measured = camera.measure(&view, studio.draws())?;
        let files = [
            (options.depth, "pfm", measured.depth),
            (options.radiance, "rgb.pfm", measured.radiance),
        ];
        for (_, extension, values) in files.iter().filter(|(is_wanted, ..)| *is_wanted) {
            save(&named(extension), &pfm(values, width as usize, height as usize))?;
        }
    }

    let objects = objects(studio.draws()).into_iter().map(|n| names[n as usize].as_str()).collect();
    Ok(Record { frame, objects, triangles: triangles(studio.draws()), cull_us, draw_us })
}

/// A portable float map of one channel or three: little-endian, bottom row first.
fn pfm(values: &[f32], width: usize, height: usize) -> Vec<u8> {
    let kind = if values.len() == width * height { "Pf" } else { "PF" };
    let mut bytes = format!("{kind}\n{width} {height}\n-1.0\n").into_bytes();
    bytes.extend(
        values.chunks(values.len() / height).rev().flatten().flat_map(|value| value.to_le_bytes()),
    );
    bytes
}
