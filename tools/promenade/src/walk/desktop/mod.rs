//! The desktop's event loop, which runs on the main thread. Its one window shows either the walk or
//! the operator's console.

mod window;

use super::console::ConsoleRunner;
use super::panels::{self, PanelRunner};
use super::threads::RunningWalk;
use crate::terminal;
use anyhow::anyhow;
use promenade_render::{CaptureReceiver, NativeWindow};
use promenade_ui::{Console, Medium};
use std::sync::Arc;
use window::{Content, WalkWindow};
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::{DeviceEvent, DeviceId, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

const CONSOLE_SIZE: LogicalSize<u32> = LogicalSize::new(1000, 640);

/// A connection to the window system.
pub struct Desktop(EventLoop<()>);

impl Desktop {
    pub fn connect() -> anyhow::Result<Self> {
        let no_display = |_| {
            anyhow!(
                "there is no display to open a window on; run this on a desktop, or use \
                 --display none"
            )
        };
        EventLoop::new().map(Self).map_err(no_display)
    }

    /// Opens a window of `size` pixels, calls `start` with it, and handles its events until the
    /// walk ends.
    pub fn run_walk(
        self,
        size: [u32; 2],
        start: impl FnOnce(NativeWindow) -> anyhow::Result<RunningWalk>,
    ) -> anyhow::Result<()> {
        self.run(|events| {
            let (window, native) = open_window(
                events,
                "Promenade (H for help)",
                PhysicalSize::<u32>::from(size).into(),
            )?;
            let mut running = start(native)?;
            let panels = PanelRunner::new(Medium::Screen, running.take_window_reports());
            Ok(WalkWindow::new(window, running, Content::Walk(panels.into())))
        })
    }

    /// Opens the operator's console for a walk in a headset, and handles its events until the walk
    /// ends. The walk goes on if the console cannot be opened, since someone may be on a belt.
    pub fn run_console(
        self,
        running: RunningWalk,
        captures: CaptureReceiver,
    ) -> anyhow::Result<()> {
        let mut unclaimed = Some(running);
        let outcome = self.run(|events| {
            let (window, native) = open_window(events, "Promenade console", CONSOLE_SIZE.into())?;
            window.set_min_inner_size(Some(LogicalSize::<f32>::from(Console::MIN_SIZE)));
            let inboxes = unclaimed.as_mut().expect("only one window opens").take_console_inboxes();
            let console = ConsoleRunner::new(native, inboxes, captures)?;
            let running = unclaimed.take().expect("only one window opens");
            running.shared.has_console.raise();
            Ok(WalkWindow::new(window, running, Content::Console(console.into())))
        });
        let Some(running) = unclaimed else { return outcome };
        if let Err(error) = outcome {
            terminal::warn(format_args!(
                "the walk goes on with no console, until Ctrl-C: {error:#}"
            ));
        }
        running.finish()
    }

    fn run(
        self,
        open: impl FnOnce(&ActiveEventLoop) -> anyhow::Result<WalkWindow>,
    ) -> anyhow::Result<()> {
        let mut app = App { open: Some(open), window: None, outcome: Ok(()) };
        self.0
            .run_app(&mut app)
            .map_err(|error| anyhow!("the connection to the desktop was lost ({error})"))
            .and(app.outcome)
    }
}

fn open_window(
    events: &ActiveEventLoop,
    title: &str,
    size: Size,
) -> anyhow::Result<(Arc<Window>, NativeWindow)> {
    let attributes = Window::default_attributes().with_title(title).with_inner_size(size);
    let window = events.create_window(attributes);
    let window = Arc::new(
        window.map_err(|error| anyhow!("cannot open a window ({error}); try --display none"))?,
    );
    Ok((window.clone(), NativeWindow::new(window.clone(), window.inner_size().into())))
}

/// The winit application, which opens the window once the event loop is running.
struct App<F> {
    /// The function that opens the window, or `None` once it has been called.
    open: Option<F>,
    window: Option<WalkWindow>,
    outcome: anyhow::Result<()>,
}

impl<F: FnOnce(&ActiveEventLoop) -> anyhow::Result<WalkWindow>> ApplicationHandler for App<F> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if let Some(open) = self.open.take() {
            self.outcome = open(events).map(|window| self.window = Some(window));
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match (&mut self.window, event) {
            (_, WindowEvent::Destroyed) => events.exit(),
            (Some(window), event) => window.handle(&event),
            (None, _) => {}
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let (Some(window), DeviceEvent::MouseMotion { delta }) = (&mut self.window, event) {
            window.move_mouse(delta);
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        match &mut self.window {
            Some(window) if window.running.shared.is_drawing() => window.update(),
            _ => events.exit(),
        }
        events.set_control_flow(ControlFlow::wait_duration(panels::PERIOD));
    }

    /// Joins the walk's threads, which must release the window before the event loop is destroyed.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(window) = self.window.take() {
            window.running.shared.end_walk();
            self.outcome = window.running.finish();
        }
    }
}
