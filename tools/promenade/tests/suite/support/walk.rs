//! The program's `walk`, and its log.

use promenade_test_support::process::{Process, eventually};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

pub type Row = BTreeMap<String, f64>;

/// A walk in progress, watched through its log.
pub struct Walk {
    process: Process,
    folder: PathBuf,
}

impl Walk {
    /// Returns once the first frame is in the log.
    pub fn start(command: &mut Command) -> Self {
        let folder = command.get_current_dir().unwrap().to_owned();
        let process = Process::printing_in(&folder, command.args(["--log", "log.csv"]));
        let mut walk = Self { process, folder };
        walk.until("the first frame", |_| true);
        walk
    }

    pub fn printed(&self) -> String {
        std::fs::read_to_string(self.folder.join("printed.txt")).unwrap()
    }

    pub fn rows(&self) -> Vec<Row> {
        read_log(&self.folder.join("log.csv"))
    }

    /// The first frame from now on that passes a test.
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

    /// A frame by which all that was sent before now has taken effect and been shown.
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

    pub fn exit_code(&mut self) -> Option<i32> {
        eventually("the walk to end", || self.process.0.try_wait().unwrap()).code()
    }
}

/// The cells of a column of the log that are not empty.
pub fn log_texts(path: &Path, column: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    let place = reader.headers().unwrap().iter().position(|name| name == column).unwrap();
    let cells = reader.records().map_while(Result::ok).map(|row| row[place].to_owned());
    cells.filter(|cell| !cell.is_empty()).collect()
}

/// The numbers in the rows that have been written whole.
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
