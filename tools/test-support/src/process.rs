//! Runs and waits for child processes.

use std::path::Path;
use std::process::{Child, Command, Output};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The time after which a waiting test is taken to have hung.
const TIMEOUT: Duration = Duration::from_secs(120);

/// Returns a process's standard output followed by its standard error.
pub fn output_text(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned()
}

/// Runs a command to its end and returns its output. Panics if the command fails.
pub fn succeed(command: &mut Command) -> Output {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", output_text(&output));
    output
}

/// Takes the lock that tests hold while they run in real time. They then run one at a time, so that
/// a machine with few cores can keep up.
pub fn real_time_lock() -> MutexGuard<'static, ()> {
    static LOCK: Mutex<()> = Mutex::new(());
    LOCK.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Calls `attempt` every 20 ms until it returns a value. Panics after two minutes, with a message
/// that names `what`.
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(started.elapsed() < TIMEOUT, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A child process that is killed when this value is dropped.
pub struct Process(pub Child);

impl Process {
    /// Starts a command, and sends its standard output and error to `printed.txt` in `folder`.
    pub fn spawn_logged(folder: &Path, command: &mut Command) -> Self {
        let printed = std::fs::File::create(folder.join("printed.txt")).unwrap();
        Self(command.stdout(printed.try_clone().unwrap()).stderr(printed).spawn().unwrap())
    }

    /// Sends the process a Unix signal, named as for `kill`, such as `INT`.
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
