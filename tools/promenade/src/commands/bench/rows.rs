//! Measures each row of a path by the metrics of Teller (1992, section 9.3).

use super::results::{Results, Storage};
use crate::path_file::Pose;
use crate::studio::{self, Studio};
use crate::terminal::Bar;
use crate::times::{Times, microseconds};
use anyhow::ensure;
use promenade_preprocess::Progress;
use promenade_world::View;

/// The path is culled this many times over, and each row counts with its median time. That leaves
/// out the moments at which the system ran something else.
const CULLING_PASSES: usize = 5;

pub fn measure(studio: &mut Studio, poses: &[Pose], draws: bool) -> anyhow::Result<Results> {
    let views: &[View] = &poses.iter().map(|pose| studio.view(pose)).collect::<Vec<_>>();
    let (bar, mut camera) = (Bar::new(), draws.then(|| studio.camera()).transpose()?);
    let (mut objects, mut triangles, mut surviving, mut layers) = (0, 0, 0, 0.0);
    let mut draw_times = Vec::new();
    bar.stage("Following the path", views.len());
    for view in views {
        ensure!(!bar.is_cancelled(), "stopped");
        studio.cull(view, camera.as_mut())?;
        objects += studio::objects(studio.draws()).len();
        triangles += studio::triangles(studio.draws());
        if let Some(camera) = &mut camera {
            layers += camera.depth_complexity(view, studio.draws())?;
            // No timed frame is to pay for a driver's first use of anything.
            if draw_times.is_empty() {
                studio.draw(view, camera)?;
            }
            draw_times.push(microseconds(studio.draw(view, camera)?));
            // Every mode gives the same picture, so the quickest may count what is in it.
            let mode = std::mem::take(&mut studio.viewer.mode);
            studio.cull(view, Some(camera))?;
            surviving += camera.surviving(view, studio.draws())?.len();
            studio.viewer.mode = mode;
        }
        bar.step();
    }

    let frames = views.len() as f64;
    Ok(Results {
        frames: views.len(),
        objects: objects as f64 / frames,
        triangles: triangles as f64 / frames,
        surviving: draws.then_some(surviving as f64 / frames),
        over_estimation: (surviving > 0).then(|| objects as f64 / surviving as f64 - 1.0),
        depth_complexity: draws.then_some(layers / frames),
        cull_us: Times::of(cull_times(studio, views, &bar)?),
        draw_us: Times::of(draw_times),
        storage: Storage::of(studio.viewer.file()),
        streaming: None,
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
