//! The results of `bench`, as JSON and as a text table. The fields are described in
//! `docs/commands.md`.

use crate::times::TimingStats;
use promenade_world::WorldFile;
use serde::Serialize;
use std::fmt;

/// The measurements of a camera path. Counts are means over its frames. Statistics that need pixels
/// read back from the GPU are `None` if `--no-draw` or `--budget` was given.
#[derive(Default, Serialize)]
pub struct Results {
    pub frames: usize,
    pub objects: f64,
    pub triangles: f64,
    /// The mean number of objects in a frame that cover at least one pixel of the finished image.
    pub surviving: Option<f64>,
    /// The fraction by which culling overestimates the visible objects: the number drawn divided by
    /// the number visible, minus 1.
    pub over_estimation: Option<f64>,
    /// The number of faces drawn at each pixel, including back faces.
    pub depth_complexity: Option<f64>,
    pub cull_us: TimingStats,
    pub draw_us: TimingStats,
    #[serde(flatten)]
    pub storage: Storage,
    #[serde(flatten)]
    pub streaming: Option<Streaming>,
}

/// The space that the visibility data takes in a world file.
#[derive(Default, Serialize)]
pub struct Storage {
    /// The stored size of the cells, portals and potentially visible sets, in bytes.
    visibility_bytes: u64,
    /// The size of the visibility data as a fraction of the size of the rest of the file.
    storage_overhead: f64,
}

impl Storage {
    pub fn of(file: &WorldFile) -> Self {
        let visibility_bytes = file.visibility_bytes();
        let rest = file.decoder().file_bytes().saturating_sub(visibility_bytes);
        Self { visibility_bytes, storage_overhead: visibility_bytes as f64 / rest as f64 }
    }
}

/// The extra measurements that `--budget` makes of the streaming loader.
#[derive(Serialize)]
pub struct Streaming {
    /// The number of frames in which something that could be visible was not loaded.
    pub misses: usize,
    /// The peak size of all the loaded chunks in host and GPU memory, in bytes.
    pub peak_resident_bytes: u64,
    /// The number of bytes read from the disk.
    pub bytes_read: u64,
    /// The size of the chunks that were read, in bytes after decompression.
    pub bytes_loaded: u64,
    /// The time from opening the world until the first frame was drawn, in milliseconds.
    pub first_frame_ms: f64,
}

impl fmt::Display for Streaming {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [peak, read, loaded] = [self.peak_resident_bytes, self.bytes_read, self.bytes_loaded]
            .map(|bytes| bytes as f64 / 1e6);
        writeln!(out, "first frame       {:.0} ms", self.first_frame_ms)?;
        writeln!(out, "misses            {}", self.misses)?;
        writeln!(out, "peak memory       {peak:.2} MB")?;
        writeln!(out, "read              {read:.2} MB, {loaded:.2} MB unpacked")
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
        }
        if self.draw_us.max > 0.0 {
            writeln!(out, "draw              {}", self.draw_us)?;
        }
        writeln!(out, "cull              {}", self.cull_us)?;
        self.streaming.iter().try_for_each(|streaming| streaming.fmt(out))?;
        let (megabytes, percent) =
            (self.storage.visibility_bytes as f64 / 1e6, self.storage.storage_overhead * 100.0);
        write!(out, "storage overhead  {megabytes:.2} MB, {percent:.0}% of the rest of the file")
    }
}
