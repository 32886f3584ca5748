//! Measures culling and drawing at each pose (CSV row) of a camera path, by the metrics of Teller
//! (1992, section 9.3).

use super::results::Results;
use crate::stills::{self, StillRenderer};
use crate::terminal::Bar;
use crate::times::{TimingStats, microseconds};
use anyhow::ensure;
use promenade_preprocess::Progress;
use promenade_render::Offscreen;
use promenade_session::Pose;
use promenade_world::{Draw, View};
use std::time::Duration;

/// The number of times that culling is timed at each camera pose. The median is reported, which
/// leaves out the moments at which the operating system ran something else.
const CULLING_PASSES: usize = 5;

/// Finds what to draw at each pose (CSV row) of a camera path.
pub trait RowCuller {
    /// Loads everything that is needed to draw pose number `row` of the camera path, uploads it to
    /// `output`, and returns the pose's view.
    fn prepare(&mut self, row: usize, output: Option<&mut Offscreen>) -> anyhow::Result<View>;

    /// Returns the draw list for the camera pose that was last passed to [`Self::prepare`].
    fn draws(&self) -> &[Draw];

    /// Counts the objects that cover at least one pixel at the camera pose that was last passed to
    /// [`Self::prepare`].
    fn count_visible(&mut self, view: &View, output: &mut Offscreen) -> anyhow::Result<usize> {
        Ok(output.visible_objects(view, self.draws())?.len())
    }

    /// Culls again at pose number `row` of the camera path, whose data must already be loaded, and
    /// returns how long the culling took.
    fn time_cull(&mut self, row: usize) -> anyhow::Result<Duration>;
}

/// Culls each pose of a camera path as a still image, as the `render` command does. Unlike an
/// interactive walkthrough, it does not widen the view to allow for head movement.
pub struct StillRows<'a> {
    pub stills: StillRenderer,
    pub poses: &'a [Pose],
}

impl RowCuller for StillRows<'_> {
    fn prepare(&mut self, row: usize, output: Option<&mut Offscreen>) -> anyhow::Result<View> {
        let view = self.stills.view(&self.poses[row]);
        self.stills.cull(&view, output)?;
        Ok(view)
    }

    fn draws(&self) -> &[Draw] {
        self.stills.draws()
    }

    /// Counts the objects that cover at least one pixel. Every culling algorithm gives the same
    /// image, so this uses the quickest one rather than the one being measured.
    fn count_visible(&mut self, view: &View, output: &mut Offscreen) -> anyhow::Result<usize> {
        let mode = std::mem::take(&mut self.stills.viewer.mode);
        self.stills.cull(view, Some(output))?;
        self.stills.viewer.mode = mode;
        Ok(output.visible_objects(view, self.draws())?.len())
    }

    fn time_cull(&mut self, row: usize) -> anyhow::Result<Duration> {
        self.stills.cull(&self.stills.view(&self.poses[row]), None)
    }
}

/// Measures culling and drawing at the first `rows` poses of a camera path. With no `output`,
/// nothing is drawn.
pub fn measure(
    culler: &mut dyn RowCuller,
    rows: usize,
    mut output: Option<Offscreen>,
) -> anyhow::Result<Results> {
    let (mut objects, mut triangles, mut surviving, mut layers) = (0, 0, 0, 0.0);
    let (bar, mut draw_times) = (Bar::new(), Vec::new());
    bar.stage("Following the path", rows);
    for row in 0..rows {
        ensure!(!bar.is_cancelled(), "stopped");
        let view = culler.prepare(row, output.as_mut())?;
        objects += stills::objects(culler.draws()).len();
        triangles += stills::triangles(culler.draws());
        if let Some(output) = &mut output {
            layers += output.depth_complexity(&view, culler.draws())?;
            // No timed frame should pay for the driver's first use of anything.
            if row == 0 {
                stills::timed_draw(output, &view, culler.draws())?;
            }
            draw_times.push(microseconds(stills::timed_draw(output, &view, culler.draws())?));
            surviving += culler.count_visible(&view, output)?;
        }
        bar.step();
    }

    let frames = rows as f64;
    Ok(Results {
        frames: rows,
        objects: objects as f64 / frames,
        triangles: triangles as f64 / frames,
        surviving: output.is_some().then_some(surviving as f64 / frames),
        over_estimation: (surviving > 0).then(|| objects as f64 / surviving as f64 - 1.0),
        depth_complexity: output.is_some().then_some(layers / frames),
        cull_us: TimingStats::of(cull_times(culler, rows, &bar)?),
        draw_us: TimingStats::of(draw_times),
        ..Results::default()
    })
}

/// Returns the median culling time at each camera pose, in microseconds. Nothing is drawn in
/// between, because a software renderer would evict the culling data from the CPU's caches.
fn cull_times(culler: &mut dyn RowCuller, rows: usize, bar: &Bar) -> anyhow::Result<Vec<f64>> {
    let mut times = vec![[0.0; CULLING_PASSES]; rows];
    bar.stage("Timing the cull", CULLING_PASSES * rows);
    for pass in 0..CULLING_PASSES {
        for (row, times) in times.iter_mut().enumerate() {
            ensure!(!bar.is_cancelled(), "stopped");
            times[pass] = microseconds(culler.time_cull(row)?);
            bar.step();
        }
    }
    let median = |mut times: [f64; CULLING_PASSES]| {
        *times.select_nth_unstable_by(CULLING_PASSES / 2, f64::total_cmp).1
    };
    Ok(times.into_iter().map(median).collect())
}
