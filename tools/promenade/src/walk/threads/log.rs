//! The log thread, which writes a CSV row for each frame so that the draw thread never waits for
//! the disk. The columns are described in `docs/studies.md`.

use super::Shared;
use super::marks::Mark;
use crate::output::cannot_write;
use crate::terminal;
use anyhow::Context;
use glam::EulerRot;
use promenade_devices::{BeltSample, SmoothedBelt};
use promenade_session::{Edge, Frame, Snapshot};
use promenade_ui::Statistics;
use promenade_world::{Index, yaw_and_pitch};
use std::collections::VecDeque;
use std::fmt::Write as _;
use std::fs::File;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

const HEADER: &str = "t,x,y,z,yaw,pitch,roll,utc,\
    belt_m,belt_speed,buttons,link,counted_m,gaps,dropped_m,\
    heading,feet_x,feet_y,feet_z,head_x,head_y,head_z,head_yaw,room,\
    triangles,cull_us,draw_us,frame_us,belt_latency_us,miss,from_pvs,through_portals,\
    headset,focus,fade,mark,mark_t,mark_utc,\
    paused,grid,alignments,near_edge,assist_speed,assist_m,assist_turn,assist_shift_m\n";
/// The interval between writes to the file, which limits the rows lost if the process is killed.
const WRITE_PERIOD: Duration = Duration::from_millis(20);
/// The interval between syncs to the disk, which limits the rows lost in a power cut.
const SYNC_PERIOD: Duration = Duration::from_millis(500);
/// A mark (a timestamped label from the operator or another program) is normally written in the
/// next frame's CSV row. If no frame comes within this time, the last row is repeated to hold it.
const MARK_TIMEOUT: Duration = Duration::from_millis(400);

/// The measurements of one frame, for the log.
pub struct Row {
    pub frame: Frame,
    pub utc: SystemTime,
    pub belt: SmoothedBelt,
    /// The treadmill belt's travel since the first frame, in metres, with the prediction and
    /// smoothing that the display uses.
    pub belt_metres: f64,
    /// The belt travel since the first frame as reported by the treadmill, in metres.
    pub counted_metres: f64,
    pub sample: BeltSample,
    /// The treadmill's input latency: the time from a report's arrival until this frame was
    /// submitted. It uses the oldest report since the previous frame, and is `None` if there was
    /// none.
    pub latency: Option<Duration>,
    pub triangles: u64,
    pub cull_time: Duration,
    pub draw_time: Duration,
    pub is_in_headset: bool,
    /// Whether the walk has input focus. It is false while the headset's system menu is open.
    pub has_focus: bool,
}

impl Row {
    /// Returns the frame's costs, for the panel of culling figures.
    pub fn statistics(&self, snapshot: &Snapshot) -> Statistics {
        Statistics {
            triangles: self.triangles,
            cull_time: self.cull_time,
            draw_time: self.draw_time,
            frame_time: self.frame.interval.unwrap_or_default(),
            is_from_pvs: self.frame.is_from_pvs,
            is_through_portals: self.frame.is_through_portals,
            cells: snapshot.overlay_cells,
            is_frozen: snapshot.is_frozen,
        }
    }
}

/// An open log file.
pub struct Log {
    path: PathBuf,
    file: File,
    index: Arc<Index>,
}

impl Log {
    /// Creates a log and writes its header. An existing log at `path` is renamed first.
    pub fn create(path: &Path, index: Arc<Index>) -> anyhow::Result<Self> {
        back_up_existing(path).with_context(|| cannot_write(path))?;
        let file = File::create(path)
            .and_then(|mut file| file.write_all(HEADER.as_bytes()).map(|()| file));
        Ok(Self { path: path.to_owned(), file: file.with_context(|| cannot_write(path))?, index })
    }

    /// Writes rows until the draw thread exits. After a write error, such as a full disk, it warns
    /// at once but returns the error only when the walk is over. Returning early would stop the
    /// walk while someone may be on a moving belt.
    pub fn run(self, shared: &Shared) -> anyhow::Result<()> {
        let written = std::thread::scope(|scope| {
            scope.spawn(|| self.keep_synced(shared));
            let warn = |error: &_| {
                terminal::warn(format_args!("{error:#}; the walk continues with no log"))
            };
            self.write_rows(shared).inspect_err(warn)
        });
        _ = self.file.sync_data();
        written
    }

    /// Syncs the file periodically. It runs on its own thread, so a slow sync cannot delay writes.
    fn keep_synced(&self, shared: &Shared) {
        let mut synced = Instant::now();
        while !shared.has_drawn_last.is_raised() {
            std::thread::sleep(WRITE_PERIOD);
            if synced.elapsed() > SYNC_PERIOD {
                // The error is ignored because the log may be a pipe, which cannot be synced.
                (_, synced) = (self.file.sync_data(), Instant::now());
            }
        }
    }

    fn write_rows(&self, shared: &Shared) -> anyhow::Result<()> {
        let (mut text, mut is_last) = (String::new(), false);
        let (mut marks, mut last_row) = (VecDeque::<Mark>::new(), None);
        while !is_last {
            std::thread::sleep(WRITE_PERIOD);
            is_last = shared.has_drawn_last.is_raised();
            let Some(&began) = shared.began.get() else { continue };
            text.clear();
            marks.extend(std::iter::from_fn(|| shared.marks.pop()));
            while let Some(row) = shared.rows.pop() {
                let mark = marks.pop_front_if(|mark| mark.time <= began + row.frame.time);
                self.format(last_row.insert(row), mark, began, &mut text)?;
            }
            while let Some(row) = &last_row
                && let Some(mark) =
                    marks.pop_front_if(|mark| is_last || mark.time.elapsed() > MARK_TIMEOUT)
            {
                self.format(row, Some(mark), began, &mut text)?;
            }
            (&self.file).write_all(text.as_bytes()).with_context(|| cannot_write(&self.path))?;
        }
        if shared.has_dropped_rows.is_raised() {
            terminal::warn(format_args!(
                "{}: the log could not keep up, and some rows or marks are missing",
                self.path.display()
            ));
        }
        Ok(())
    }

    /// Appends one line of the CSV log to `text`. `began` is the start time of the walk's first
    /// frame.
    fn format(
        &self,
        row: &Row,
        mark: Option<Mark>,
        began: Instant,
        text: &mut String,
    ) -> std::fmt::Result {
        let [eyes, feet] = [row.frame.view.position(), row.frame.body_state.feet]
            .map(|point| self.index.siting.to_source(point.as_dvec3()));
        let (yaw, pitch, roll) = row.frame.view.orientation().to_euler(EulerRot::YXZ);
        let [yaw, heading] = [yaw, row.frame.body_state.heading + row.belt.heading.unwrap_or(0.0)]
            .map(|radians| self.index.siting.yaw_to_source(radians));
        let [pitch, roll, head_yaw] =
            [pitch, roll, yaw_and_pitch(row.frame.head.orientation()).0].map(f32::to_degrees);
        let (seconds, head, SmoothedBelt { speed, buttons, connection, .. }) =
            (row.frame.time.as_secs_f64(), row.frame.head.position(), row.belt);
        write!(text, "{seconds:.6},{:.4},{:.4},{:.4},", eyes.x, eyes.y, eyes.z)?;
        write!(text, "{yaw:.3},{pitch:.3},{roll:.3},{:.6},", unix_seconds(row.utc))?;
        write!(text, "{:.4},{speed:.3},{},{connection},", row.belt_metres, buttons.bits())?;
        write!(
            text,
            "{:.4},{},{:.3},",
            row.counted_metres, row.sample.gaps, row.sample.dropped_metres
        )?;
        write!(text, "{heading:.3},{:.4},{:.4},{:.4},", feet.x, feet.y, feet.z)?;
        let room =
            self.index.room_at(row.frame.body_state.feet).map(|room| text_cell(&room.label()));
        write!(text, "{:.4},{:.4},{:.4},{head_yaw:.3},", head.x, head.y, head.z)?;
        write!(text, "{},", room.unwrap_or_default())?;
        let [cull, draw, frame] =
            [row.cull_time, row.draw_time, row.frame.interval.unwrap_or_default()]
                .map(|time| time.as_micros());
        write!(text, "{},{cull},{draw},{frame},", row.triangles)?;
        row.latency.iter().try_for_each(|latency| write!(text, "{}", latency.as_micros()))?;
        let flags = [
            row.frame.is_miss,
            row.frame.is_from_pvs,
            row.frame.is_through_portals,
            row.is_in_headset,
            row.has_focus,
        ];
        flags.iter().try_for_each(|&flag| write!(text, ",{}", u8::from(flag)))?;
        write!(text, ",{:.2},", row.frame.comfort.fade)?;
        match mark {
            Some(mark) => {
                let seconds = seconds_since(began, mark.time);
                write!(text, "{},{seconds:.6},{:.6},", mark.cell(), unix_seconds(mark.utc))?;
            }
            None => text.push_str(",,,"),
        }
        format_safety(&row.frame, text)
    }
}

/// Appends the columns from `paused` on, which record what was done to keep the walker safe.
fn format_safety(frame: &Frame, text: &mut String) -> std::fmt::Result {
    let edge = frame.near_edge.map_or("", |edge| match edge {
        Edge::Left => "left",
        Edge::Right => "right",
        Edge::Front => "front",
        Edge::Back => "back",
    });
    let (is_paused, assistance) = (u8::from(frame.is_paused), frame.body_state.assistance);
    write!(text, "{is_paused},{:.2},{},{edge},", frame.grid_opacity, frame.alignments)?;
    write!(text, "{:.3},{:.4},", assistance.speed_fraction, assistance.withheld_metres)?;
    writeln!(text, "{:.3},{:.4}", assistance.turned.to_degrees(), assistance.shifted_metres)
}

/// Renames an existing, non-empty log from `NAME.csv` to `NAME.1.csv`, or to the next free number.
/// A log is never overwritten, because the walk that it records cannot be repeated.
fn back_up_existing(path: &Path) -> std::io::Result<()> {
    if !path.symlink_metadata().is_ok_and(|old| old.is_file() && old.len() > 0) {
        return Ok(());
    }
    let suffix = path.extension().map_or(String::new(), |end| format!(".{}", end.display()));
    let mut names = (1_u32..).map(|number| path.with_extension(format!("{number}{suffix}")));
    let Some(backup) = names.find(|name| name.symlink_metadata().is_err()) else { return Ok(()) };
    std::fs::rename(path, &backup)?;
    terminal::say(format_args!(
        "The earlier {} was renamed to {}.",
        path.display(),
        backup.display()
    ));
    Ok(())
}

/// Escapes text as a CSV cell that stays on one line and that a spreadsheet will not run as a
/// formula.
pub fn text_cell(text: &str) -> String {
    let escape = |character: char| match character.is_control() {
        true => format!("\\x{:02x}", u32::from(character)),
        false => character.into(),
    };
    let text: String = text.trim_end_matches(['\r', '\n']).chars().map(escape).collect();
    let text = text.trim();
    let is_formula = text.starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    let text = format!("{}{}", if is_formula { "'" } else { "" }, text.replace('"', "\"\""));
    if text.contains([',', ';', '"']) { format!("\"{text}\"") } else { text }
}

/// Returns the seconds from `origin` to `time`, which are negative if `time` is the earlier.
fn seconds_since(origin: Instant, time: Instant) -> f64 {
    // Subtracting instants saturates at zero, so at most one of these terms is not zero.
    (time - origin).as_secs_f64() - (origin - time).as_secs_f64()
}

fn unix_seconds(time: SystemTime) -> f64 {
    time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_keep_their_sign_and_their_microseconds() {
        let (early, gap) = (Instant::now(), Duration::from_micros(2_500_001));
        let utc = SystemTime::UNIX_EPOCH + Duration::from_secs(1_800_000_000) + gap;
        let times = [
            seconds_since(early, early + gap),
            seconds_since(early + gap, early),
            unix_seconds(utc),
        ];
        assert_eq!(
            times.map(|seconds| format!("{seconds:.6}")),
            ["2.500001", "-2.500001", "1800000002.500001"]
        );
    }
}
