//! Runs tests against a simulated headset: the Monado runtime, started by `tools/scripts/xr-rig`.

use super::desktop::screenshot;
use super::program::{PROGRAM, in_folder};
use glam::{Quat, Vec3};
use image::RgbImage;
use promenade_test_support::differing_fraction;
use promenade_test_support::process::{eventually, output_text, real_time_lock, succeed};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::Command;

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/xr-rig");

/// Makes the named test run with a simulated headset. Returns true if this process already has one.
/// Otherwise it reruns the test under the `xr-rig` script, which starts one, asserts that the test
/// passed, and returns false so that the caller can return.
pub fn is_in_rig(test: &str) -> bool {
    run_in_rig(test).is_none()
}

/// Is like [`is_in_rig`], but returns everything that the rerun test printed, or `None` if this
/// process already has a simulated headset.
pub fn run_in_rig(test: &str) -> Option<String> {
    if std::env::var_os("XR_RIG_EXEC").is_some() {
        return None;
    }
    let _lock = real_time_lock();
    let mut rig = Command::new(SCRIPT);
    let printed = output_text(&succeed(
        rig.arg("run").arg(std::env::current_exe().unwrap()).args(["--exact", test]),
    ));
    assert!(printed.contains(" 1 passed"), "{printed}");
    Some(printed)
}

/// Acts on Monado's service with `kill`, `restart`, `stop` or `continue`. A kill returns once the
/// service has gone, and a restart once the new one listens. A restart resets the head and the
/// controllers, and needs a new [`Remote`].
pub fn monado(action: &str) {
    succeed(Command::new(SCRIPT).args(["monado", action]));
}

/// Switches for faults that other runtimes have and Monado lacks. See `runtime_faults.c`.
pub struct Faults(PathBuf);

impl Faults {
    /// Puts a library between Monado and every program that connects to it from now on.
    pub fn install() -> Self {
        let [folder, rig, manifest] = ["XDG_RUNTIME_DIR", "XR_RIG_DIR", "XR_RUNTIME_JSON"]
            .map(|name| std::env::var(name).unwrap());
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/support/runtime_faults.c");
        let library = format!("{folder}/runtime_faults.so");
        succeed(Command::new("cc").args(["-shared", "-fPIC", source, "-o", &library]).args([
            format!("-DFAULTS=\"{folder}\""),
            format!("-DMONADO=\"{rig}/root/usr/lib/x86_64-linux-gnu/libopenxr_monado.so\""),
        ]));
        let json = serde_json::json!({
            "file_format_version": "1.0.0",
            "runtime": { "library_path": library },
        });
        std::fs::write(manifest, json.to_string()).unwrap();
        Self(folder.into())
    }

    /// Takes the focus away while frames go on, as VirtualDesktop-OpenXR does for a lifted headset,
    /// or gives it back.
    pub fn lift_headset(&self, is_lifted: bool) {
        self.set("lifted", is_lifted);
    }

    /// Sets whether the runtime rejects every frame that has depth.
    pub fn refuse_depth(&self, is_refused: bool) {
        self.set("refuse-depth", is_refused);
    }

    /// Makes the runtime reject the next frame, with an error that is no loss of the runtime.
    pub fn fail_once(&self) {
        self.set("fail-once", true);
    }

    fn set(&self, fault: &str, is_active: bool) {
        let path = self.0.join(fault);
        if is_active { std::fs::write(path, "") } else { std::fs::remove_file(path) }.unwrap();
    }
}

/// Returns a command that runs `promenade walk` in the simulated headset.
pub fn in_headset(folder: &Path, flags: &str) -> Command {
    let loader = std::env::var("XR_RIG_EXEC").unwrap();
    let mut words = loader.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    command.args(words).arg(PROGRAM);
    in_folder(command, folder, &format!("walk --display headset {flags}"))
}

/// A connection to Monado's remote driver, through which a test moves the head and the controllers.
pub struct Remote {
    stream: TcpStream,
    packet: [u8; 376],
}

impl Remote {
    /// The byte offset of the head's pose in the packet that controls Monado's simulated headset.
    pub const HEAD_POSE: usize = 104;
    /// The byte offsets of the left and right controllers in the packet that controls Monado's
    /// simulated headset.
    const CONTROLLERS: [usize; 2] = [136, 256];
    /// The byte offset of the trigger's travel within a controller's part of the packet.
    const TRIGGER: usize = 72;
    /// The byte offset of the B button within a controller's part of the packet.
    const B_BUTTON: usize = 110;
    /// The byte offset of the thumbstick within a controller's part of Monado's control packet.
    const STICK: usize = 84;
    /// The byte offset of the active flag within a controller's part of Monado's control packet.
    const IS_ACTIVE: usize = 105;

    pub fn new() -> Self {
        let port: u16 = std::env::var("XR_RIG_REMOTE_PORT").unwrap().parse().unwrap();
        let mut remote =
            Self { stream: TcpStream::connect(("127.0.0.1", port)).unwrap(), packet: [0; _] };
        (0..2).for_each(|_| remote.stream.read_exact(&mut remote.packet).unwrap());
        remote
    }

    /// Writes floats at a byte offset in the packet that controls the simulated headset, and sends
    /// the packet to Monado.
    pub fn set(&mut self, offset: usize, numbers: &[f32]) {
        let bytes = Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes()));
        self.packet[offset..][..bytes.len()].copy_from_slice(&bytes);
        self.stream.write_all(&self.packet).unwrap();
    }

    /// Sets the yaw of the head. Positive angles are to the left.
    pub fn turn_head(&mut self, degrees: f32) {
        self.set(Self::HEAD_POSE, &Quat::from_rotation_y(degrees.to_radians()).to_array());
    }

    /// Sets the thumbstick of the left (0) or right (1) controller.
    pub fn push(&mut self, hand: usize, stick: [f32; 2]) {
        self.packet[Self::CONTROLLERS[hand] + Self::IS_ACTIVE] = 1;
        self.set(Self::CONTROLLERS[hand] + Self::STICK, &stick);
    }

    /// Sets the position of the head in the room. It starts 1.6 m above the origin.
    pub fn move_head(&mut self, position: Vec3) {
        self.set(Self::HEAD_POSE + size_of::<Quat>(), &position.to_array());
    }

    /// Switches a controller on, and sets its pose in the room. It points along its own −Z.
    pub fn move_controller(&mut self, hand: usize, position: Vec3, rotation: Quat) {
        self.packet[Self::CONTROLLERS[hand] + Self::IS_ACTIVE] = 1;
        let pose = [&rotation.to_array()[..], &position.to_array()].concat();
        self.set(Self::CONTROLLERS[hand], &pose);
    }

    /// Sets the travel of a controller's trigger, from 0 to 1.
    pub fn pull_trigger(&mut self, hand: usize, travel: f32) {
        self.set(Self::CONTROLLERS[hand] + Self::TRIGGER, &[travel]);
    }

    /// Presses or releases a controller's B button, which opens the menu.
    pub fn set_menu_button(&mut self, hand: usize, is_pressed: bool) {
        self.set_flag(Self::CONTROLLERS[hand] + Self::B_BUTTON, is_pressed);
    }

    /// Switches a controller off, so that Monado cannot locate it. Both are on at the start.
    pub fn switch_off_controller(&mut self, hand: usize) {
        self.set_flag(Self::CONTROLLERS[hand] + Self::IS_ACTIVE, false);
    }

    fn set_flag(&mut self, offset: usize, value: bool) {
        self.packet[offset] = value.into();
        self.stream.write_all(&self.packet).unwrap();
    }
}

/// Runs Monado's control program, and returns what it printed.
pub fn monado_ctl(arguments: &str) -> String {
    let script = format!("$XR_RIG_EXEC $XR_RIG_DIR/root/usr/bin/monado-ctl {arguments}");
    output_text(&succeed(Command::new("sh").args(["-c", &script])))
}

/// Captures the images that Monado's compositor shows to the left and right eyes.
pub fn eyes() -> [RgbImage; 2] {
    let screen = screenshot(&std::env::var("DISPLAY").unwrap(), "root");
    [0, 480].map(|left| image::imageops::crop_imm(&screen, left, 0, 480, 540).to_image())
}

/// Returns the mean of all the colour channels of a picture, from 0 to 255.
pub fn brightness(picture: &RgbImage) -> f64 {
    picture.iter().map(|&part| f64::from(part)).sum::<f64>() / picture.len() as f64
}

/// Returns the number of pixels that have the background colour of the panels.
pub fn panel_pixels(picture: &RgbImage) -> usize {
    count_colour(picture, [27, 32, 40])
}

/// Returns the number of pixels that have the background colour of a panel that warns of danger.
pub fn danger_pixels(picture: &RgbImage) -> usize {
    count_colour(picture, [160, 28, 24])
}

/// Returns the number of pixels that have almost exactly this colour.
pub fn count_colour(picture: &RgbImage, colour: [u8; 3]) -> usize {
    let matches =
        |pixel: &&image::Rgb<u8>| pixel.0.iter().zip(colour).all(|(a, b)| a.abs_diff(b) <= 2);
    picture.pixels().filter(matches).count()
}

/// Waits until the left eye's picture passes `test`, and returns it. `what` describes the picture
/// for the timeout message.
pub fn until_seen(what: &str, test: impl Fn(&RgbImage) -> bool) -> RgbImage {
    eventually(what, || eyes().into_iter().next().filter(&test))
}

/// Asserts that the left eye sees a bright picture whose floor moves while its sky stands still.
pub fn assert_floor_moves() {
    let strip =
        |picture: &RgbImage, top| image::imageops::crop_imm(picture, 0, top, 480, 110).to_image();
    eventually("a floor that moves", || {
        let ([before, _], [after, _]) = (eyes(), eyes());
        let [sky, floor] =
            [0, 430].map(|top| differing_fraction(&strip(&before, top), &strip(&after, top)));
        (sky == 0.0 && floor > 0.02 && brightness(&after) > 60.0).then_some(())
    });
}
