use super::{cannot_write, save};
use crate::config::{Config, Doors, RenderOptions, ViewOptions, ViewSettings};
use crate::path_file::{self, Pose};
use crate::terminal::{self, Bar};
use anyhow::{Context, ensure};
use image::ImageEncoder;
use image::codecs::png::PngEncoder;
use promenade_preprocess::Progress;
use promenade_render::{Offscreen, Output};
use promenade_walk::{Culler, DrawList, Guard, Resident};
use promenade_world::{Draw, View, WorldFile, look};
use serde::Serialize;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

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
    let file = WorldFile::open(&args.world)?;
    let poses = match &args.path {
        Some(path) => path_file::read(path)?,
        None => vec![Pose::at_start(file.index(), config.walker.eye_height)],
    };
    let mut studio =
        Studio::new(file, args.view.resolved(&config.view), args.options.over(&config.render))?;
    std::fs::create_dir_all(&args.out).with_context(|| cannot_write(&args.out))?;

    let (bar, mut lines) = (Bar::new(), String::new());
    bar.stage("Drawing", poses.len());
    let outcome = poses.iter().enumerate().try_for_each(|(frame, pose)| {
        ensure!(!bar.is_cancelled(), "stopped after {frame} frames");
        lines += &(serde_json::to_string(&studio.shoot(frame, pose, &args.out)?)? + "\n");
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
        terminal::counted(poses.len(), "frame")
    ))
}

/// The cull and the draw of a walk, on one thread that waits for its chunks.
struct Studio {
    file: WorldFile,
    world: Resident,
    culler: Culler,
    list: DrawList,
    openings: Vec<f32>,
    draws: Vec<Draw>,
    output: Offscreen,
    settings: ViewSettings,
    options: RenderOptions,
}

impl Studio {
    fn new(
        file: WorldFile,
        settings: ViewSettings,
        options: RenderOptions,
    ) -> anyhow::Result<Self> {
        let index = file.index().clone();
        Ok(Self {
            output: Offscreen::new(index.clone(), settings.size, settings.is_stereo)?,
            culler: Culler::new(&index),
            openings: vec![f32::from(options.doors == Some(Doors::Open)); index.doors.len()],
            world: Resident::empty(index),
            list: DrawList::default(),
            draws: Vec::new(),
            file,
            settings,
            options,
        })
    }

    fn shoot(&mut self, frame: usize, pose: &Pose, folder: &Path) -> anyhow::Result<Record<'_>> {
        let siting = self.world.index().siting;
        let orientation = look(siting.yaw_to_world(pose.yaw), pose.pitch.to_radians() as f32);
        let view = self.settings.view(siting.to_world(pose.eyes).as_vec3(), orientation);
        let cull_time = self.cull(&view)?;

        let started = Instant::now();
        self.list.select(&view, &mut self.draws);
        // The ground that we add is for walking on, and is no part of the model.
        self.draws.retain(|draw| draw.cluster.object.is_some());
        let triangles = self.output.draw(&view, &self.draws)?.triangles;
        self.output.wait()?;
        let draw_time = started.elapsed();
        self.write_files(&view, |extension| folder.join(format!("{frame:06}.{extension}")))?;

        let drawn: BTreeSet<u32> =
            self.draws.iter().filter_map(|draw| draw.cluster.object).collect();
        let objects = drawn
            .into_iter()
            .map(|object| self.world.index().objects[object as usize].as_str())
            .collect();
        let [cull_us, draw_us] = [cull_time, draw_time].map(|time| time.as_nanos() as f64 / 1000.0);
        Ok(Record { frame, objects, triangles, cull_us, draw_us })
    }

    /// Culls until nothing is missing, and gives the time of the last cull.
    fn cull(&mut self, view: &View) -> anyhow::Result<Duration> {
        loop {
            let started = Instant::now();
            self.culler.cull(
                &self.world,
                (view, Guard::NONE),
                &self.openings,
                self.settings.cull,
                &mut self.list,
            );
            let time = started.elapsed();
            let missing: Vec<_> =
                self.list.needed().iter().copied().filter(|&id| !self.world.has(id)).collect();
            if missing.is_empty() {
                self.output.renderer().upload_all()?;
                self.output.wait()?;
                return Ok(time);
            }
            for id in missing {
                let chunk = Some(self.file.read(id)?);
                self.output.renderer().set_chunk(id, chunk.clone());
                self.world.set(id, chunk);
            }
        }
    }

    fn write_files(&mut self, view: &View, named: impl Fn(&str) -> PathBuf) -> anyhow::Result<()> {
        let [width, height] = self.settings.size;
        let width = width * view.eyes().len() as u32;
        let mut png = Vec::new();
        PngEncoder::new(&mut png).write_image(
            &self.output.pixels()?,
            width,
            height,
            image::ExtendedColorType::Rgba8,
        )?;
        save(&named("png"), &png)?;
        if self.options.depth || self.options.radiance {
            let measured = self.output.measure(view, &self.draws)?;
            let files = [
                (self.options.depth, "pfm", measured.depth),
                (self.options.radiance, "rgb.pfm", measured.radiance),
            ];
            for (_, extension, values) in files.iter().filter(|(is_wanted, ..)| *is_wanted) {
                save(&named(extension), &pfm(values, width as usize, height as usize))?;
            }
        }
        Ok(())
    }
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
