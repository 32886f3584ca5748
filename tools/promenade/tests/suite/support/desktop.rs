//! A private X server for a test, with synthetic input and screenshots.

use super::program::with_validation;
use super::walk::{Row, Walk};
use image::RgbImage;
use promenade_test_support::process::{Process, succeed};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

/// A running Xvfb server.
pub struct Desktop {
    pub server: Process,
    /// The server's value for the `DISPLAY` variable.
    pub display: String,
}

impl Desktop {
    pub fn new() -> Self {
        let mut command = Command::new("Xvfb");
        command.args("-displayfd 1 -screen 0 1024x768x24 -nolisten tcp -noreset".split(' '));
        let mut server = Process(
            command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb is needed"),
        );
        let number =
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { server, display: format!(":{number}") }
    }

    /// Makes a command open its window on this server, with Vulkan's validation layer on.
    pub fn host<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        with_validation(command).env("DISPLAY", &self.display).env_remove("WAYLAND_DISPLAY")
    }

    /// Runs `xdotool` on this server with space-separated arguments, and returns its output.
    pub fn xdotool(&self, arguments: &str) -> String {
        let output = succeed(
            Command::new("xdotool").args(arguments.split(' ')).env("DISPLAY", &self.display),
        );
        String::from_utf8(output.stdout).unwrap().trim().into()
    }

    /// Waits for a window whose title matches `pattern`, gives it the keyboard focus, and returns
    /// its id.
    pub fn focus(&self, pattern: &str) -> String {
        let window = self.xdotool(&format!("search --sync --onlyvisible --name {pattern}"));
        self.xdotool(&format!("windowfocus --sync {window}"));
        window
    }

    /// Holds keys down until the walk logs a frame that passes `test`, and returns that frame.
    /// `until` describes the frame for the timeout message.
    pub fn hold(
        &self,
        keys: &str,
        walk: &mut Walk,
        until: &str,
        test: impl Fn(&Row) -> bool,
    ) -> Row {
        self.xdotool(&format!("keydown {keys}"));
        let row = walk.until(until, test);
        self.xdotool(&format!("keyup {keys}"));
        row
    }
}

/// Captures a window, given as its id or as `root`.
pub fn screenshot(display: &str, window: &str) -> RgbImage {
    let png =
        succeed(Command::new("import").args(["-display", display, "-window", window, "png:-"]))
            .stdout;
    image::load_from_memory(&png).unwrap().into_rgb8()
}
