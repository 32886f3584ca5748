//! Runs `promenade walk` and reads its log.

use promenade_test_support::process::{Process, eventually};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The numeric cells of one row of a CSV log, by column name.
pub type Row = BTreeMap<String, f64>;

/// A running `promenade walk` process, which a test observes through its log.
pub struct Walk {
    process: Process,
    folder: PathBuf,
}

impl Walk {
    /// Starts a walk that logs to `log.csv`, and waits for its first frame.
    pub fn start(command: &mut Command) -> Self {
        let mut walk = Self::spawn(command);
        walk.until("the first frame", |_| true);
        walk
    }

    /// Starts a walk that logs to `log.csv`, and returns at once.
    pub fn spawn(command: &mut Command) -> Self {
        let folder = command.get_current_dir().unwrap().to_owned();
        let process = Process::spawn_logged(&folder, command.args(["--log", "log.csv"]));
        Self { process, folder }
    }

    /// Waits until the process has printed `text`.
    pub fn until_printed(&self, text: &str) {
        eventually(text, || self.printed().contains(text).then_some(()));
    }

    /// Returns everything that the process has printed so far.
    pub fn printed(&self) -> String {
        std::fs::read_to_string(self.folder.join("printed.txt")).unwrap()
    }

    pub fn rows(&self) -> Vec<Row> {
        read_log(&self.folder.join("log.csv"))
    }

    /// Waits for a new frame that passes `test`, and returns it. `what` describes the frame for the
    /// timeout message.
    pub fn until(&mut self, what: &str, test: impl Fn(&Row) -> bool) -> Row {
        let old = self.rows().len();
        eventually(what, || {
            assert!(
                self.process.0.try_wait().unwrap().is_none(),
                "it ended before {what}: {}",
                self.printed()
            );
            self.rows().into_iter().skip(old).find(&test)
        })
    }

    /// Waits at least half a second and several frames, so that all earlier input has taken effect
    /// and been displayed. Returns the next frame.
    pub fn settled(&mut self) -> Row {
        let now = self.until("a frame", |_| true)["t"];
        (0..3).for_each(|_| _ = self.until("a later frame", |row| row["t"] > now + 0.5));
        self.until("a frame", |_| true)
    }

    pub fn kill(&mut self) {
        self.process.0.kill().unwrap();
    }

    pub fn interrupt(&self) {
        self.process.signal("INT");
    }

    /// Waits for the process to end. Returns its exit code, or `None` if a signal killed it.
    pub fn exit_code(&mut self) -> Option<i32> {
        eventually("the walk to end", || self.process.0.try_wait().unwrap()).code()
    }
}

/// Returns the non-empty cells of one column of a log.
pub fn log_texts(path: &Path, column: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    let index = reader.headers().unwrap().iter().position(|name| name == column).unwrap();
    let cells = reader.records().map_while(Result::ok).map(|row| row[index].to_owned());
    cells.filter(|cell| !cell.is_empty()).collect()
}

/// Returns the complete rows of a CSV log. A missing file has no rows.
pub fn read_log(path: &Path) -> Vec<Row> {
    let text = std::fs::read_to_string(path).unwrap_or_default();
    let mut lines = text.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n'));
    let names: Vec<&str> = lines.next().unwrap_or_default().split(',').collect();
    let row = |line: &str| {
        names
            .iter()
            .zip(line.split(','))
            .filter_map(|(&name, cell)| Some((name.into(), cell.parse().ok()?)))
            .collect()
    };
    lines.map(row).collect()
}
