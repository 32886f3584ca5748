//! Writes a row for each frame, so that the draw thread never touches the disk.

use super::Shared;
use crate::commands::cannot_write;
use crate::terminal;
use anyhow::Context;
use promenade_devices::BeltSample;
use promenade_walk::Stance;
use promenade_world::{Siting, View, yaw_and_pitch};
use std::fmt::Write as _;
use std::fs::File;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::time::Duration;

const HEADER: &str = "t,x,y,z,yaw,pitch,belt_m,belt_speed,buttons,heading,feet_x,feet_y,feet_z,\
                      triangles,cull_us,draw_us,miss,from_pvs,through_portals\n";
/// Whole rows are written this often, so a walk that is killed loses no more.
const FLUSH: Duration = Duration::from_millis(20);

pub struct Row {
    pub time: Duration,
    pub view: View,
    pub stance: Stance,
    pub belt: BeltSample,
    pub triangles: u64,
    pub cull_time: Duration,
    pub draw_time: Duration,
    pub is_miss: bool,
    pub is_from_pvs: bool,
    pub is_through_portals: bool,
    pub cells: usize,
}

pub struct Log {
    path: PathBuf,
    file: File,
    siting: Siting,
}

impl Log {
    pub fn create(path: &Path, siting: Siting) -> anyhow::Result<Self> {
        let file = File::create(path)
            .and_then(|mut file| file.write_all(HEADER.as_bytes()).map(|()| file));
        Ok(Self { path: path.to_owned(), file: file.with_context(|| cannot_write(path))?, siting })
    }

    /// A full disk ends the log, and is an error once the walk is over. It must not stop the world
    /// under someone on a belt.
    pub fn run(self, shared: &Shared) -> anyhow::Result<()> {
        self.write_rows(shared).inspect_err(|error| {
            terminal::warn(format_args!("{error:#}; the walk goes on with no log"));
            while !shared.has_drawn_last.is_raised() {
                std::thread::sleep(FLUSH);
            }
        })
    }

    fn write_rows(mut self, shared: &Shared) -> anyhow::Result<()> {
        let (mut text, mut is_last) = (String::new(), false);
        while !is_last {
            std::thread::sleep(FLUSH);
            is_last = shared.has_drawn_last.is_raised();
            text.clear();
            while let Some(row) = shared.rows.pop() {
                self.format(&row, &mut text)?;
            }
            self.file.write_all(text.as_bytes()).with_context(|| cannot_write(&self.path))?;
        }
        if shared.has_dropped_rows.is_raised() {
            terminal::warn(format_args!(
                "{}: the disk could not keep up, and some rows are missing",
                self.path.display()
            ));
        }
        Ok(())
    }

    fn format(&self, row: &Row, text: &mut String) -> std::fmt::Result {
        let [eyes, feet] = [row.view.position(), row.stance.feet]
            .map(|point| self.siting.to_source(point.as_dvec3()));
        let (yaw, pitch) = yaw_and_pitch(row.view.orientation());
        let [yaw, heading] =
            [yaw, row.stance.heading].map(|radians| self.siting.yaw_to_source(radians));
        let (seconds, pitch, belt) = (row.time.as_secs_f64(), pitch.to_degrees(), row.belt);
        write!(
            text,
            "{seconds:.4},{:.4},{:.4},{:.4},{yaw:.3},{pitch:.3},",
            eyes.x, eyes.y, eyes.z
        )?;
        write!(text, "{:.4},{:.3},{},", belt.metres, belt.speed, belt.buttons.bits())?;
        write!(text, "{heading:.3},{:.4},{:.4},{:.4},", feet.x, feet.y, feet.z)?;
        write!(
            text,
            "{},{},{},",
            row.triangles,
            row.cull_time.as_micros(),
            row.draw_time.as_micros()
        )?;
        let [miss, from_pvs, through_portals] =
            [row.is_miss, row.is_from_pvs, row.is_through_portals].map(u8::from);
        writeln!(text, "{miss},{from_pvs},{through_portals}")
    }
}
