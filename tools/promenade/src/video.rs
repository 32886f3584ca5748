//! Encodes an MP4 video by piping raw frames to ffmpeg. The output file is written atomically.

use crate::output::cannot_write;
use anyhow::{Context, anyhow, ensure};
use promenade_staged_file::StagedFile;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

/// The ffmpeg options for a video that any player can open: H.264 with even dimensions, 4:2:0
/// chroma subsampling, and the index at the start of the file.
const ENCODING: &str = "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709 \
    -pix_fmt yuv420p -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -crf 18 \
    -movflags +faststart -f mp4";

/// A running ffmpeg process. Dropping it before [`Video::finish`] discards the video.
pub struct Video {
    encoder: Child,
    /// A temporary file that collects ffmpeg's standard error.
    error_log: std::fs::File,
    /// The temporary file that ffmpeg writes. A pipe would not work, because ffmpeg has to seek.
    encoded: tempfile::TempPath,
    staged: Option<StagedFile>,
    destination: PathBuf,
}

impl Video {
    pub fn create(
        destination: &Path,
        [width, height]: [u32; 2],
        frames_per_second: f64,
    ) -> anyhow::Result<Self> {
        let staged = StagedFile::create(destination).with_context(|| cannot_write(destination))?;
        let (encoded, error_log) =
            (tempfile::NamedTempFile::new()?.into_temp_path(), tempfile::tempfile()?);
        let source = format!(
            "-f rawvideo -pixel_format rgba -video_size {width}x{height} \
             -framerate {frames_per_second:.4} -i -"
        );
        let mut command = Command::new("ffmpeg");
        command
            .args(
                ["-v error -y", &source, ENCODING]
                    .iter()
                    .flat_map(|options| options.split_whitespace()),
            )
            .arg(&encoded);
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(error_log.try_clone()?);
        let encoder = command.spawn().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                anyhow!("--video needs ffmpeg; install it, or write images with --out")
            }
            _ => anyhow!("ffmpeg cannot be started: {error}"),
        })?;
        Ok(Self {
            encoder,
            error_log,
            encoded,
            staged: Some(staged),
            destination: destination.to_owned(),
        })
    }

    /// Appends a frame of 8-bit RGBA pixels, with the top row first.
    pub fn add(&mut self, pixels: &[u8]) -> anyhow::Result<()> {
        let written = self.encoder.stdin.as_mut().map_or(Ok(()), |pipe| pipe.write_all(pixels));
        written.or_else(|error| self.wait().and(Err(error.into())))
    }

    /// Waits for ffmpeg to finish encoding, and copies the video to its destination.
    pub fn finish(mut self) -> anyhow::Result<()> {
        self.wait()?;
        let copied = self.staged.take().map_or(Ok(()), |mut staged| {
            io::copy(&mut std::fs::File::open(&self.encoded)?, &mut staged)?;
            staged.commit()
        });
        copied.with_context(|| cannot_write(&self.destination))
    }

    /// Closes ffmpeg's input and waits for it to exit. On failure, returns its error messages.
    fn wait(&mut self) -> anyhow::Result<()> {
        let (status, mut messages) = (self.encoder.wait()?, String::new());
        _ = self.error_log.rewind().and_then(|()| self.error_log.read_to_string(&mut messages));
        ensure!(
            status.success(),
            "{}: ffmpeg failed ({status}): {}",
            self.destination.display(),
            messages.trim()
        );
        Ok(())
    }
}

impl Drop for Video {
    fn drop(&mut self) {
        _ = self.encoder.kill();
        _ = self.encoder.wait();
    }
}
