//! Running the program as a user would.

use image::RgbImage;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_promenade");
/// Only there to end a test that has hung.
const PATIENCE: Duration = Duration::from_secs(120);

/// The program, working in `folder` and keeping its cache there. `arguments` are parted by spaces.
pub fn promenade(folder: &Path, arguments: &str) -> Command {
    in_folder(Command::new(PROGRAM), folder, arguments)
}

/// Light takes long, so none is baked unless it is asked for.
pub fn in_folder(mut command: Command, folder: &Path, arguments: &str) -> Command {
    let bakes = arguments.starts_with("bake ") || arguments.starts_with("walk");
    command
        .args(arguments.split_whitespace())
        .args((bakes && !arguments.contains("--light")).then_some("--light=none"))
        .current_dir(folder)
        .env("XDG_CACHE_HOME", folder.join("cache"));
    command
}

/// Standard output, then standard error.
pub fn text(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned()
}

pub fn succeed(command: &mut Command) -> Output {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", text(&output));
    output
}

/// Turns on Vulkan's validation layer, with its checks of synchronisation.
pub fn validated(command: &mut Command) -> &mut Command {
    command
        .env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation")
        .env("VK_LAYER_ENABLES", "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT")
        .env("VK_LOADER_DEBUG", "layer")
}

pub fn assert_valid(printed: &str) {
    assert!(
        printed.contains("Insert instance layer \"VK_LAYER_KHRONOS_validation\""),
        "no validation layer: {printed}"
    );
    assert!(
        !["VUID-", "SYNC-", "UNASSIGNED-", "Validation "].iter().any(|mark| printed.contains(mark)),
        "{printed}"
    );
}

/// Tests that run against the clock take turns, so that a small machine can serve each of them.
pub fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A child that does not outlive its test.
pub struct Process(pub Child);

impl Process {
    pub fn signal(&self, name: &str) {
        succeed(Command::new("sh").args(["-c", &format!("kill -{name} {}", self.0.id())]));
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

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
        let printed = std::fs::File::create(folder.join("printed.txt")).unwrap();
        command.args(["--log", "log.csv"]).stdout(printed.try_clone().unwrap()).stderr(printed);
        let mut walk = Self { process: Process(command.spawn().unwrap()), folder };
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

pub fn screenshot(display: &str, window: &str) -> RgbImage {
    let png =
        succeed(Command::new("import").args(["-display", display, "-window", window, "png:-"]))
            .stdout;
    image::load_from_memory(&png).unwrap().into_rgb8()
}

/// The share of pixels that plainly differ.
pub fn difference(a: &RgbImage, b: &RgbImage) -> f64 {
    let differs = |(a, b): &(&image::Rgb<u8>, &image::Rgb<u8>)| {
        a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 12)
    };
    a.pixels().zip(b.pixels()).filter(differs).count() as f64 / a.pixels().len() as f64
}

#[track_caller]
pub fn assert_refused(command: &mut Command, code: i32, words: &[&str]) {
    let output = command.output().unwrap();
    let printed = text(&output);
    assert_eq!((output.status.code(), output.stdout.len()), (Some(code), 0), "{printed}");
    assert!(!printed.contains("OpenXR-Loader"), "{printed}");
    let mut errors = printed.lines().filter(|line| line.starts_with("error: "));
    let sentence = errors.next_back().unwrap_or_default();
    assert!(words.iter().all(|word| sentence.contains(word)), "{printed}");
}

/// What `bake` prints for these arguments. The world is `out.walk`.
pub fn bake_in(folder: &Path, arguments: &str) -> String {
    text(&succeed(&mut promenade(folder, &format!("bake {arguments} -o out.walk"))))
}

#[track_caller]
pub fn assert_says(printed: &str, words: &[&str]) {
    assert!(words.iter().all(|word| printed.contains(word)), "{words:?} in {printed}");
}
