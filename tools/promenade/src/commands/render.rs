//! The `render` command, which saves the views along a camera path as images or as a video.

use crate::cache;
use crate::config::values::Ranged;
use crate::config::{Config, DoorMode, RenderOptions, ViewOptions};
use crate::output;
use crate::path_file;
use crate::stills::{self, StillRenderer, objects, triangles};
use crate::terminal::{self, Bar};
use crate::times::microseconds;
use crate::video::Video;
use anyhow::{Context, ensure};
use image::ImageEncoder;
use image::codecs::png::PngEncoder;
use promenade_preprocess::Progress;
use promenade_render::{Offscreen, Output};
use promenade_session::Pose;
use promenade_world::{Draw, View};
use serde::Serialize;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A baked world, or a model or project, which is baked into a cache first
    world: PathBuf,
    /// The camera path: a CSV file with the columns t,x,y,z,yaw,pitch [default: the view at the
    /// start of a walk]
    #[arg(long, value_name = "CSV")]
    path: Option<PathBuf>,
    /// The folder in which to write 000000.png, 000001.png, … and frames.jsonl
    #[arg(long, value_name = "DIR", required_unless_present = "video")]
    out: Option<PathBuf>,
    /// Write the frames of --path as a video. This needs ffmpeg
    #[arg(long, value_name = "OUT.mp4", requires = "path")]
    video: Option<PathBuf>,
    /// Resample the path at this many frames per second [default: one frame for each row]
    #[arg(long, value_name = "N", requires = "path")]
    fps: Option<Ranged<1, 240>>,
    #[command(flatten)]
    options: RenderOptions,
    #[command(flatten)]
    view: ViewOptions,
}

/// The statistics of one frame, which are written as a line of `frames.jsonl`.
#[derive(Serialize)]
struct FrameRecord<'a> {
    frame: usize,
    objects: Vec<&'a str>,
    triangles: u64,
    cull_us: f64,
    draw_us: f64,
}

/// The video's frame rate is normally worked out from the camera path's timestamps. This rate, in
/// frames per second, is used if they give an implausible one.
const FALLBACK_FRAME_RATE: f64 = 30.0;

pub fn run(args: Args, config: &Config) -> anyhow::Result<()> {
    let mut file = cache::open_world_or_model(&args.world, &config.bake)?;
    let names = file.names()?;
    let poses = match (&args.path, args.fps) {
        (Some(path), Some(rate)) => path_file::read_recording(path)?.resampled(rate.0),
        (Some(path), None) => path_file::read(path)?,
        (None, _) => vec![Pose::at_start(file.index(), config.walker.eye_height)],
    };
    let options = args.options.with_defaults(&config.render);
    ensure!(
        args.out.is_some() || !options.depth && !options.radiance,
        "--depth and --radiance need a folder for their images; add --out DIR"
    );
    let doors = options.doors.or(args.video.as_ref().map(|_| DoorMode::Auto));
    let view = args.view.resolve(&config.view);
    let mut target = stills::open_output(file.index().clone(), &view)?;
    let mut renderer = StillRenderer::new(file, view, doors);
    let rate = (poses.len() - 1) as f64 / (poses[poses.len() - 1].seconds - poses[0].seconds);
    let rate = if (0.01..=1000.0).contains(&rate) { rate } else { FALLBACK_FRAME_RATE };
    let video = args.video.as_deref().map(|path| {
        output::ensure_extension(path, "mp4")?;
        output::refuse_to_overwrite(Some(&args.world), path)?;
        Video::create(path, target.size(), rate)
    });
    let mut video = video.transpose()?;
    if let Some(folder) = &args.out {
        std::fs::create_dir_all(folder).with_context(|| output::cannot_write(folder))?;
    }

    let (bar, mut lines, seconds) = (Bar::new(), String::new(), (1.0 / rate) as f32);
    bar.stage("Drawing", poses.len());
    let outcome = poses.iter().enumerate().try_for_each(|(frame, pose)| {
        ensure!(!bar.is_cancelled(), "stopped after {frame} frames");
        let view = renderer.view(pose);
        renderer.move_doors(view.position() - glam::Vec3::Y * config.walker.eye_height, seconds);
        let cull_us = microseconds(renderer.cull(&view, Some(&mut target))?);
        if video.is_some() {
            target.renderer().exposure().adapt_over(seconds);
        }
        let draw_us = microseconds(stills::timed_draw(&mut target, &view, renderer.draws())?);
        if let Some(video) = &mut video {
            video.add(&target.pixels()?)?;
        }
        if let Some(folder) = &args.out {
            write_frame(
                &mut target,
                (&view, renderer.draws()),
                &options,
                &folder.join(format!("{frame:06}")),
            )?;
            let objects =
                objects(renderer.draws()).into_iter().map(|n| names[n as usize].as_str()).collect();
            let record = FrameRecord {
                frame,
                objects,
                triangles: triangles(renderer.draws()),
                cull_us,
                draw_us,
            };
            lines += &(serde_json::to_string(&record)? + "\n");
        }
        bar.step();
        Ok(())
    });
    drop(bar);
    // The frames that were written keep their statistics even if a later frame fails.
    if let Some(folder) = args.out.as_ref().filter(|_| !lines.is_empty()) {
        output::save(&folder.join("frames.jsonl"), lines.as_bytes())?;
    }
    outcome?;
    video.map(Video::finish).transpose()?;
    let next = args.out.as_ref().map(|folder| folder.join(format!("{:06}.png", poses.len())));
    if let Some(next) = next.filter(|next| next.exists()) {
        terminal::warn(format_args!(
            "{} and any later frames are from an earlier run",
            next.display()
        ));
    }
    let frames = promenade_model::counted(poses.len(), "frame");
    let mut outputs = args.out.iter().chain(&args.video);
    outputs.try_for_each(|output| terminal::print(format_args!("{}: {frames}", output.display())))
}

/// Writes the frame that was just drawn as a PNG file, with depth and radiance images if `options`
/// asks for them. `stem` is their path without an extension.
fn write_frame(
    target: &mut Offscreen,
    (view, draws): (&View, &[Draw]),
    options: &RenderOptions,
    stem: &Path,
) -> anyhow::Result<()> {
    let path_with = |extension: &str| stem.with_extension(extension);
    let ([width, height], mut png) = (target.size(), Vec::new());
    PngEncoder::new(&mut png).write_image(
        &target.pixels()?,
        width,
        height,
        image::ExtendedColorType::Rgba8,
    )?;
    output::save(&path_with("png"), &png)?;
    if options.depth || options.radiance {
        let measured = target.measure(view, draws)?;
        let files = [
            (options.depth, "pfm", measured.depth),
            (options.radiance, "rgb.pfm", measured.radiance),
        ];
        for (_, extension, values) in files.iter().filter(|(is_wanted, ..)| *is_wanted) {
            output::save(&path_with(extension), &pfm(values, width as usize, height as usize))?;
        }
    }

    Ok(())
}

/// Encodes a one- or three-channel image as a little-endian Portable Float Map. `values` has the
/// top row first, and the file has the bottom row first.
fn pfm(values: &[f32], width: usize, height: usize) -> Vec<u8> {
    let kind = if values.len() == width * height { "Pf" } else { "PF" };
    let mut bytes = format!("{kind}\n{width} {height}\n-1.0\n").into_bytes();
    bytes.extend(
        values.chunks(values.len() / height).rev().flatten().flat_map(|value| value.to_le_bytes()),
    );
    bytes
}
