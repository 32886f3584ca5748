//! Measures a path by the metrics of Teller (1992, section 9.3).

use crate::config::{Config, Doors, ViewOptions};
use crate::path_file;
use crate::studio::{Studio, microseconds};
use crate::terminal::{self, Bar};
use anyhow::ensure;
use promenade_preprocess::Progress;
use promenade_world::{View, WorldFile};
use serde::Serialize;
use std::fmt;
use std::path::PathBuf;

/// The path is culled this many times over, and each row counts with its median time. That leaves
/// out the moments at which the system ran something else.
const CULLING_PASSES: usize = 5;

#[derive(clap::Args)]
pub struct Args {
    /// A baked world
    world: PathBuf,
    /// The views: CSV with the columns t,x,y,z,yaw,pitch
    #[arg(long, value_name = "CSV")]
    path: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Time the culling alone, which needs no graphics card
    #[arg(long)]
    no_draw: bool,
    /// closed leaves each door as modelled, and open shows each fully open [default: closed]
    #[arg(long)]
    doors: Option<Doors>,
    #[command(flatten)]
    view: ViewOptions,
}

/// Counts are means over the frames. What needs a picture is none with `--no-draw`.
#[derive(Serialize)]
struct Results {
    frames: usize,
    objects: f64,
    triangles: f64,
    surviving: Option<f64>,
    over_estimation: Option<f64>,
    depth_complexity: Option<f64>,
    cull_us: Times,
    draw_us: Times,
    visibility_bytes: u64,
    storage_overhead: f64,
}

#[derive(Debug, Default, PartialEq, Serialize)]
struct Times {
    mean: f64,
    p99: f64,
    max: f64,
}

impl Times {
    fn of(mut times: Vec<f64>) -> Self {
        times.sort_by(f64::total_cmp);
        let Some(&max) = times.last() else { return Self::default() };
        let mean = times.iter().sum::<f64>() / times.len() as f64;
        Self { mean, p99: times[(times.len() * 99).div_ceil(100) - 1], max }
    }
}

pub fn run(args: Args, config: &Config) -> anyhow::Result<()> {
    let (file, poses) = (WorldFile::open(&args.world)?, path_file::read(&args.path)?);
    let doors = args.doors.or(config.render.doors);
    let mut studio = Studio::new(file, args.view.resolved(&config.view), doors);
    let views: Vec<View> = poses.iter().map(|pose| studio.view(pose)).collect();
    let results = measure(&mut studio, &views, !args.no_draw)?;
    if args.json {
        terminal::print(serde_json::to_string(&results)?)
    } else {
        terminal::print(results)
    }
}

fn measure(studio: &mut Studio, views: &[View], draws: bool) -> anyhow::Result<Results> {
    let (bar, mut camera) = (Bar::new(), draws.then(|| studio.camera()).transpose()?);
    let (mut objects, mut triangles, mut surviving, mut layers) = (0, 0, 0, 0.0);
    let mut draw_times = Vec::new();
    bar.stage("Following the path", views.len());
    for view in views {
        ensure!(!bar.is_cancelled(), "stopped");
        studio.cull(view, camera.as_mut())?;
        objects += studio.objects().len();
        triangles += studio.triangles();
        if let Some(camera) = &mut camera {
            layers += camera.depth_complexity(view, &studio.draws)?;
            // No timed frame is to pay for a driver's first use of anything.
            if draw_times.is_empty() {
                studio.draw(view, camera)?;
            }
            draw_times.push(microseconds(studio.draw(view, camera)?));
            // Every mode gives the same picture, so the quickest may count what is in it.
            let mode = std::mem::take(&mut studio.settings.cull);
            studio.cull(view, Some(camera))?;
            surviving += camera.surviving(view, &studio.draws)?.len();
            studio.settings.cull = mode;
        }
        bar.step();
    }

    let (frames, visibility_bytes) = (views.len() as f64, studio.file.visibility_bytes());
    Ok(Results {
        frames: views.len(),
        objects: objects as f64 / frames,
        triangles: triangles as f64 / frames,
        surviving: draws.then_some(surviving as f64 / frames),
        over_estimation: (surviving > 0).then(|| objects as f64 / surviving as f64 - 1.0),
        depth_complexity: draws.then_some(layers / frames),
        cull_us: Times::of(cull_times(studio, views, &bar)?),
        draw_us: Times::of(draw_times),
        visibility_bytes,
        storage_overhead: visibility_bytes as f64 / (studio.file.bytes() - visibility_bytes) as f64,
    })
}

/// Apart from the drawing, which on a software device would empty the processor's caches.
fn cull_times(studio: &mut Studio, views: &[View], bar: &Bar) -> anyhow::Result<Vec<f64>> {
    let mut times = vec![[0.0; CULLING_PASSES]; views.len()];
    bar.stage("Timing the cull", CULLING_PASSES * views.len());
    for pass in 0..CULLING_PASSES {
        for (view, times) in views.iter().zip(&mut times) {
            ensure!(!bar.is_cancelled(), "stopped");
            times[pass] = microseconds(studio.cull(view, None)?);
            bar.step();
        }
    }
    let median = |mut times: [f64; CULLING_PASSES]| {
        *times.select_nth_unstable_by(CULLING_PASSES / 2, f64::total_cmp).1
    };
    Ok(times.into_iter().map(median).collect())
}

impl fmt::Display for Times {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "mean {:.1} µs, p99 {:.1} µs, max {:.1} µs", self.mean, self.p99, self.max)
    }
}

impl fmt::Display for Results {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "frames            {}", self.frames)?;
        writeln!(
            out,
            "drawn             {:.1} objects, {:.0} triangles",
            self.objects, self.triangles
        )?;
        if let Some((surviving, layers)) = self.surviving.zip(self.depth_complexity) {
            writeln!(out, "surviving         {surviving:.1} objects")?;
            writeln!(out, "over-estimation   {:.1}%", self.over_estimation.unwrap_or(0.0) * 100.0)?;
            writeln!(out, "depth complexity  {layers:.2}")?;
            writeln!(out, "draw              {}", self.draw_us)?;
        }
        writeln!(out, "cull              {}", self.cull_us)?;
        let (megabytes, percent) =
            (self.visibility_bytes as f64 / 1e6, self.storage_overhead * 100.0);
        write!(out, "storage overhead  {megabytes:.2} MB, {percent:.0}% of the rest of the file")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_99th_percentile_is_by_nearest_rank() {
        let times = Times::of((1..=200).rev().map(f64::from).collect());
        assert_eq!(times, Times { mean: 100.5, p99: 198.0, max: 200.0 });
    }
}
