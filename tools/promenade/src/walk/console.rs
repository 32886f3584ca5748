//! Runs the operator's console on the main thread. It draws with a Vulkan device of its own, so a
//! slow, hidden or frozen desktop cannot delay the headset.

use super::panels::{FontLoader, PendingTextures};
use super::threads::{ConsoleInboxes, Shared, inputs, newest};
use egui::{Context, RawInput};
use promenade_devices::BeltSmoother;
use promenade_render::{CaptureReceiver, FrameRequest, NativeWindow, Output, RenderError, Window};
use promenade_session::{Camera, Status};
use promenade_ui::{Console, ConsoleFacts, HeadsetState, Medium};
use promenade_world::Fov;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// The shortest time between the console's frames.
const FRAME_PERIOD: Duration = Duration::from_millis(33);
/// The shortest time between the console's frames on a software rasteriser, where each one takes
/// the processor away from the headset.
const SOFTWARE_FRAME_PERIOD: Duration = Duration::from_millis(150);

/// The operator's console, with its window and its sources of data.
pub struct ConsoleRunner {
    pub console: Console,
    pub context: Context,
    /// The state of the walk in the headset's last frame, but with the belt as it is now.
    pub status: Status,
    pub output: Window,
    inboxes: ConsoleInboxes,
    captures: CaptureReceiver,
    /// The belt's total distance when the walk began, in metres.
    belt_origin: Option<f64>,
    fonts: FontLoader,
    textures: PendingTextures,
    last_frame: Instant,
}

impl ConsoleRunner {
    pub fn new(
        window: NativeWindow,
        inboxes: ConsoleInboxes,
        captures: CaptureReceiver,
    ) -> Result<Self, RenderError> {
        Ok(Self {
            console: Console::default(),
            context: promenade_ui::context(Medium::Screen),
            status: Status::default(),
            output: Window::for_panels(window)?,
            inboxes,
            captures,
            belt_origin: None,
            fonts: FontLoader::default(),
            textures: PendingTextures::default(),
            last_frame: Instant::now(),
        })
    }

    /// Returns whether it is time for [`Self::update`].
    pub fn is_due(&mut self) -> bool {
        let is_software = self.output.renderer().is_software();
        self.last_frame.elapsed() >= if is_software { SOFTWARE_FRAME_PERIOD } else { FRAME_PERIOD }
    }

    /// Lays out the console with the newest state of the walk, carries out what it asks for, and
    /// draws it unless its window is hidden.
    pub fn update(&mut self, input: RawInput, shared: &Shared) -> Result<(), RenderError> {
        let now = Instant::now();
        self.last_frame = now;
        let Some(index) = shared.index.get() else { return Ok(()) };
        let (sample, report) = (newest(&mut self.inboxes.belt), self.inboxes.reports.newest());
        report.iter().for_each(|report| self.status.copy_from(&report.status));
        // The last frame may be old, so the belt is read afresh.
        self.status.belt =
            inputs::belt(BeltSmoother::default().advance(&sample, now, Duration::ZERO));
        let age =
            shared.session_time(now).saturating_sub(report.map_or(Duration::ZERO, |it| it.time));
        let began = shared.began.get();
        let facts = ConsoleFacts {
            index,
            status: &self.status,
            headset: match shared.is_disconnected.load(Ordering::Acquire) {
                true => HeadsetState::Reconnecting,
                false => HeadsetState::Connected(age),
            },
            clock: began.map_or(Duration::ZERO, Instant::elapsed),
            metres: began
                .map_or(0.0, |_| sample.metres - *self.belt_origin.get_or_insert(sample.metres)),
            is_paused: shared.is_paused_by_operator.load(Ordering::Acquire),
            marks: shared.is_logging.is_raised().then(|| shared.mark_count.load(Ordering::Acquire)),
            plan: self.inboxes.plans.newest().map(|plan| &**plan),
        };

        // Pictures are left waiting while the window is hidden, so that they do not pile up.
        let request = self.output.wait();
        let is_visible = matches!(request, Ok(FrameRequest::Draw(_)));
        if is_visible && let Some(image) = self.captures.take() {
            self.console.set_view(&self.context, image);
        }
        self.fonts.poll(&self.context, shared);
        let output = self.context.run_ui(input, |ui| self.console.show(ui, &facts));
        self.console.dialogs.requests().for_each(|request| shared.carry_out(request));
        self.textures.0.append(output.textures_delta);
        if !is_visible {
            return request.map(drop);
        }
        let primitives = self.context.tessellate(output.shapes, output.pixels_per_point);
        let textures = std::mem::take(&mut self.textures.0);
        self.output.renderer().set_panel(primitives, textures, output.pixels_per_point)?;
        // The console has no world, so any view will do.
        let camera =
            Camera { fov: Fov::centred(1.0, [1, 1]), is_stereo: false, yaw: 0.0, pitch: 0.0 };
        self.output.draw(&camera.view(Default::default(), Default::default()), &[]).map(drop)
    }
}
