//! An X server of a test's own.

use super::program::validated;
use super::walk::{Row, Walk};
use image::RgbImage;
use promenade_test_support::process::{Process, succeed};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

pub struct Desktop {
    pub server: Process,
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

    /// Has a command open its window here, under the validation layer.
    pub fn host<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        validated(command).env("DISPLAY", &self.display).env_remove("WAYLAND_DISPLAY")
    }

    pub fn xdotool(&self, words: &str) -> String {
        let output =
            succeed(Command::new("xdotool").args(words.split(' ')).env("DISPLAY", &self.display));
        String::from_utf8(output.stdout).unwrap().trim().into()
    }

    /// Waits for a window whose title has a word, and gives it the keys.
    pub fn focus(&self, word: &str) -> String {
        let window = self.xdotool(&format!("search --sync --onlyvisible --name {word}"));
        self.xdotool(&format!("windowfocus --sync {window}"));
        window
    }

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

pub fn screenshot(display: &str, window: &str) -> RgbImage {
    let png =
        succeed(Command::new("import").args(["-display", display, "-window", window, "png:-"]))
            .stdout;
    image::load_from_memory(&png).unwrap().into_rgb8()
}
