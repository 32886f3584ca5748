//! The desktop window, which shows either the walk or the operator's console. Its winit event loop
//! runs on the main thread, and forwards keyboard and mouse input to the threads of the walk.

use super::console::ConsoleRunner;
use super::keys::{action_of, desk_command_of, dialog_key_of};
use super::panels::{self, PanelRunner};
use super::threads::{Controls, RunningWalk};
use crate::terminal;
use anyhow::anyhow;
use promenade_render::{CaptureReceiver, NativeWindow, Output};
use promenade_session::{Command, Status};
use promenade_ui::{Console, Dialogs, Medium, Request};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::{DeviceEvent, DeviceId, ElementState, KeyEvent, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{CursorGrabMode, Window, WindowId};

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
        if let (
            Some(window @ WalkWindow { is_mouse_captured: true, .. }),
            DeviceEvent::MouseMotion { delta },
        ) = (&mut self.window, event)
        {
            window.controls.keyboard.move_mouse(delta.0 as f32, delta.1 as f32);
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

/// The open window, its input state and the walk that it belongs to.
struct WalkWindow {
    content: Content,
    egui_input: egui_winit::State,
    window: Arc<Window>,
    running: RunningWalk,
    controls: Controls,
    is_mouse_captured: bool,
    is_shift_held: bool,
}

/// What a window shows.
enum Content {
    /// The walk itself, with the walker's panels over it.
    Walk(Box<PanelRunner>),
    Console(Box<ConsoleRunner>),
}

impl Content {
    fn dialogs(&mut self) -> (&mut Dialogs, &Status) {
        match self {
            Self::Walk(runner) => (&mut runner.panels.dialogs, &runner.status),
            Self::Console(runner) => (&mut runner.console.dialogs, &runner.status),
        }
    }
}

impl WalkWindow {
    fn new(window: Arc<Window>, running: RunningWalk, content: Content) -> Self {
        let context = match &content {
            Content::Walk(runner) => runner.context.clone(),
            Content::Console(runner) => runner.context.clone(),
        };
        let scale = Some(window.scale_factor() as f32);
        Self {
            egui_input: egui_winit::State::new(
                context,
                egui::ViewportId::ROOT,
                &window,
                scale,
                None,
                None,
            ),
            content,
            window,
            running,
            controls: Controls::default(),
            is_mouse_captured: false,
            is_shift_held: false,
        }
    }

    fn update(&mut self) {
        self.running.set_controls(self.controls);
        let shared = &self.running.shared;
        match &mut self.content {
            Content::Walk(runner) => {
                runner.update(self.egui_input.take_egui_input(&self.window), shared)
            }
            Content::Console(runner) => {
                // The next frame tries again, and the headset does not depend on this window.
                if runner.is_due()
                    && let Err(error) =
                        runner.update(self.egui_input.take_egui_input(&self.window), shared)
                {
                    tracing::debug!(%error, "cannot draw the console");
                }
            }
        }
    }

    fn handle(&mut self, event: &WindowEvent) {
        // egui gets no keys, so that Enter or Space can never press a button that has the focus.
        if !matches!(event, WindowEvent::KeyboardInput { .. }) {
            _ = self.egui_input.on_window_event(&self.window, event);
        }
        let is_walk = matches!(self.content, Content::Walk(_));
        let (dialogs, status) = self.content.dialogs();
        match event {
            WindowEvent::CloseRequested => dialogs.ask_to_quit(status),
            WindowEvent::MouseInput { state: ElementState::Pressed, .. }
                if is_walk && !dialogs.takes_keys() =>
            {
                self.capture_mouse(true);
            }
            WindowEvent::Resized(size) => match &mut self.content {
                Content::Walk(_) => self.controls.window_size = Some((*size).into()),
                Content::Console(runner) => runner.output.resize((*size).into()),
            },
            WindowEvent::Focused(false) => self.release_input(),
            WindowEvent::ModifiersChanged(keys) => self.is_shift_held = keys.state().shift_key(),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } => self.handle_key(event),
            _ => {}
        }
        if self.content.dialogs().0.takes_keys() {
            self.release_input();
        }
    }

    fn handle_key(&mut self, event: &KeyEvent) {
        let (dialogs, is_pressed) = (self.content.dialogs().0, event.state.is_pressed());
        if dialogs.takes_keys() {
            let key = dialog_key_of(event, self.is_shift_held).filter(|_| is_pressed);
            if let Some((key, index)) = key.zip(self.running.shared.index.get()) {
                dialogs.press(key, index);
            }
        } else if let (PhysicalKey::Code(key), false) = (event.physical_key, event.repeat) {
            match action_of(key) {
                Some(action) => self.controls.keyboard.set(action, is_pressed),
                None if is_pressed => self.press(key),
                None => {}
            }
        }
    }

    /// Handles the press of a key that does not move the walker.
    fn press(&mut self, key: KeyCode) {
        let (shared, is_walk) = (&self.running.shared, matches!(self.content, Content::Walk(_)));
        let (dialogs, status) = self.content.dialogs();
        match key {
            KeyCode::Escape if self.is_mouse_captured => self.capture_mouse(false),
            KeyCode::Escape if dialogs.is_open() => dialogs.close(),
            KeyCode::Escape => dialogs.ask_to_quit(status),
            KeyCode::KeyG => {
                shared.index.get().into_iter().for_each(|it| dialogs.open_directory(it, status))
            }
            KeyCode::KeyH | KeyCode::F1 => dialogs.toggle_help(),
            KeyCode::KeyM => shared.carry_out(Request::Mark),
            KeyCode::KeyP if shared.is_paused_by_operator.load(Ordering::Acquire) => {
                shared.command(Command::Resume)
            }
            KeyCode::KeyP => shared.command(Command::Pause),
            KeyCode::KeyR if !is_walk => shared.command(Command::Align),
            _ => desk_command_of(key)
                .filter(|_| is_walk)
                .into_iter()
                .for_each(|it| shared.command(it)),
        }
    }

    /// Lets go of the held keys and the mouse, whose release the walk would otherwise not see.
    fn release_input(&mut self) {
        self.controls.keyboard.release_all();
        if self.is_mouse_captured {
            self.capture_mouse(false);
        }
    }

    fn capture_mouse(&mut self, should_capture: bool) {
        // Some platforms support only one of the two grab modes.
        let modes: &[_] = if should_capture {
            &[CursorGrabMode::Locked, CursorGrabMode::Confined]
        } else {
            &[CursorGrabMode::None]
        };
        self.is_mouse_captured =
            modes.iter().any(|&mode| self.window.set_cursor_grab(mode).is_ok()) && should_capture;
        self.window.set_cursor_visible(!self.is_mouse_captured);
    }
}
