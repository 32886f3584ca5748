use crate::times::Times;
use promenade_world::WorldFile;
use serde::Serialize;
use std::fmt;

/// Counts are means over the frames. What needs a picture read back is none without one.
#[derive(Default, Serialize)]
pub struct Results {
    pub frames: usize,
    pub objects: f64,
    pub triangles: f64,
    pub surviving: Option<f64>,
    pub over_estimation: Option<f64>,
    pub depth_complexity: Option<f64>,
    pub cull_us: Times,
    pub draw_us: Times,
    #[serde(flatten)]
    pub storage: Storage,
    #[serde(flatten)]
    pub streaming: Option<Streaming>,
}

#[derive(Default, Serialize)]
pub struct Storage {
    visibility_bytes: u64,
    storage_overhead: f64,
}

impl Storage {
    pub fn of(file: &WorldFile) -> Self {
        let visibility_bytes = file.visibility_bytes();
        let rest = file.decoder().file_bytes().saturating_sub(visibility_bytes);
        Self { visibility_bytes, storage_overhead: visibility_bytes as f64 / rest as f64 }
    }
}

#[derive(Serialize)]
pub struct Streaming {
    pub misses: usize,
    pub peak_resident_bytes: u64,
    pub bytes_read: u64,
    pub bytes_loaded: u64,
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
