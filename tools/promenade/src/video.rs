//! Hands frames to ffmpeg. The video appears whole or not at all.

use crate::output::cannot_write;
use anyhow::{Context, anyhow, ensure};
use promenade_staged_file::StagedFile;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

/// What every player takes: H.264 with even sides and half the colour, and its index at the start.
const ENCODING: &str = "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709 -pix_fmt yuv420p \
    -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -crf 18 -movflags +faststart -f mp4";

pub struct Video {
    encoder: Child,
    complaints: std::fs::File,
    /// ffmpeg writes its own file, since it has to go back in it.
    draft: tempfile::TempPath,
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
        let (draft, complaints) =
            (tempfile::NamedTempFile::new()?.into_temp_path(), tempfile::tempfile()?);
        let source = format!(
            "-f rawvideo -pixel_format rgba -video_size {width}x{height} -framerate {frames_per_second:.4} -i -"
        );
        let mut command = Command::new("ffmpeg");
        command
            .args(
                ["-v error -y", &source, ENCODING]
                    .iter()
                    .flat_map(|words| words.split_whitespace()),
            )
            .arg(&draft);
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(complaints.try_clone()?);
        let encoder = command.spawn().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                anyhow!("--video needs ffmpeg; install it, or draw frames with --out")
            }
            _ => anyhow!("ffmpeg cannot be started: {error}"),
        })?;
        Ok(Self {
            encoder,
            complaints,
            draft,
            staged: Some(staged),
            destination: destination.to_owned(),
        })
    }

    /// Red, green, blue and alpha, from the top row down.
    pub fn add(&mut self, pixels: &[u8]) -> anyhow::Result<()> {
        let written = self.encoder.stdin.as_mut().map_or(Ok(()), |pipe| pipe.write_all(pixels));
        written.or_else(|error| self.wait().and(Err(error.into())))
    }

    pub fn finish(mut self) -> anyhow::Result<()> {
        self.wait()?;
        let copied = self.staged.take().map_or(Ok(()), |mut staged| {
            io::copy(&mut std::fs::File::open(&self.draft)?, &mut staged)?;
            staged.commit()
        });
        copied.with_context(|| cannot_write(&self.destination))
    }

    fn wait(&mut self) -> anyhow::Result<()> {
        let (status, mut said) = (self.encoder.wait()?, String::new());
        _ = self.complaints.rewind().and_then(|()| self.complaints.read_to_string(&mut said));
        ensure!(
            status.success(),
            "{}: ffmpeg failed ({status}): {}",
            self.destination.display(),
            said.trim()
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
