//! The desktop window. Its winit event loop runs on the main thread, and forwards keyboard and
//! mouse input to the threads of the walk.

use super::directory::Key;
use super::help::{action_of, command_of};
use super::threads::{Controls, RunningWalk};
use anyhow::anyhow;
use promenade_render::NativeWindow;
use promenade_session::Command;
use std::sync::Arc;
use std::time::Duration;
use winit::application::ApplicationHandler;
use winit::dpi::{PhysicalPosition, PhysicalSize};
use winit::event::{DeviceEvent, DeviceId, ElementState, KeyEvent, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::Key::Named;
use winit::keyboard::{KeyCode, NamedKey, PhysicalKey};
use winit::window::{CursorGrabMode, Window, WindowAttributes, WindowId};

/// The interval at which the main thread checks whether the walk has ended.
const POLL_PERIOD: Duration = Duration::from_millis(30);

/// A connection to the window system.
pub struct Desktop(EventLoop<()>);

/// The purpose of the window, which decides its size and the keys that it accepts.
#[derive(Clone, Copy)]
pub enum WindowRole {
    /// The window is the walk's only display. It has this width and height, in pixels.
    Main([u32; 2]),
    /// A small window at the top right of the screen shows the operator what the headset shows.
    Spectator,
}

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

    /// Opens a window, calls `start` with it, and handles its events until the walk ends.
    pub fn run(
        self,
        role: WindowRole,
        start: impl FnOnce(NativeWindow) -> anyhow::Result<RunningWalk>,
    ) -> anyhow::Result<()> {
        let mut app = App { role, start: Some(start), open: None, outcome: Ok(()) };
        self.0
            .run_app(&mut app)
            .map_err(|error| anyhow!("the connection to the desktop was lost ({error})"))
            .and(app.outcome)
    }
}

/// The winit application, which opens the window once the event loop is running.
struct App<F> {
    role: WindowRole,
    /// The function that starts the walk. It is called once the window exists, and is `None`
    /// afterwards.
    start: Option<F>,
    open: Option<WalkWindow>,
    outcome: anyhow::Result<()>,
}

/// The open window, its input state and the walk that it shows.
struct WalkWindow {
    window: Arc<Window>,
    running: RunningWalk,
    controls: Controls,
    is_mouse_captured: bool,
    is_directory_open: bool,
    is_shift_held: bool,
}

fn attributes(role: WindowRole, events: &ActiveEventLoop) -> WindowAttributes {
    let titled = Window::default_attributes().with_title("Promenade (H for help)");
    let monitor = events.available_monitors().next().map_or(1280, |monitor| monitor.size().width);
    match role {
        WindowRole::Main(size) => titled.with_inner_size(PhysicalSize::<u32>::from(size)),
        WindowRole::Spectator => titled
            .with_inner_size(PhysicalSize::new(monitor / 4, monitor / 5))
            .with_position(PhysicalPosition::new(monitor - monitor / 4, 0)),
    }
}

impl<F: FnOnce(NativeWindow) -> anyhow::Result<RunningWalk>> ApplicationHandler for App<F> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some(start) = self.start.take() else { return };
        let window = events.create_window(attributes(self.role, events));
        let opened = window
            .map_err(|error| anyhow!("cannot open a window ({error}); try --display none"))
            .and_then(|window| {
                let (size, window) = (window.inner_size().into(), Arc::new(window));
                let running = start(NativeWindow::new(window.clone(), size))?;
                Ok(WalkWindow {
                    window,
                    running,
                    controls: Controls::default(),
                    is_mouse_captured: false,
                    is_directory_open: false,
                    is_shift_held: false,
                })
            });
        self.outcome = opened.map(|open| self.open = Some(open));
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => events.exit(),
            WindowEvent::Resized(size) => open.controls.window_size = Some(size.into()),
            WindowEvent::MouseInput { state: ElementState::Pressed, .. } => {
                open.capture_mouse(true)
            }
            WindowEvent::Focused(false) => {
                open.controls.keyboard.release_all();
                open.capture_mouse(false);
            }
            WindowEvent::ModifiersChanged(keys) => open.is_shift_held = keys.state().shift_key(),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if open.is_directory_open =>
            {
                open.type_in_directory(&event)
            }
            WindowEvent::KeyboardInput {
                event: KeyEvent { physical_key: PhysicalKey::Code(key), state, repeat: false, .. },
                is_synthetic: false,
                ..
            } => match action_of(key) {
                Some(action) => open.controls.keyboard.set(action, state.is_pressed()),
                None if !state.is_pressed() => {}
                None if key == KeyCode::Escape && !open.is_mouse_captured => events.exit(),
                None => open.press(key, self.role),
            },
            _ => {}
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let (
            Some(open @ WalkWindow { is_mouse_captured: true, .. }),
            DeviceEvent::MouseMotion { delta },
        ) = (&mut self.open, event)
        {
            open.controls.keyboard.move_mouse(delta.0 as f32, delta.1 as f32);
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        match &self.open {
            Some(open) if !open.running.has_ended() => open.running.set_controls(open.controls),
            _ => events.exit(),
        }
        events.set_control_flow(ControlFlow::wait_duration(POLL_PERIOD));
    }

    /// Joins the walk's threads, which must release the window before the event loop is destroyed.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(open) = self.open.take() {
            open.running.stop();
            self.outcome = open.running.finish();
        }
    }
}

impl WalkWindow {
    /// Handles the press of a key that does not move the walker.
    fn press(&mut self, key: KeyCode, role: WindowRole) {
        match key {
            KeyCode::Escape => self.capture_mouse(false),
            KeyCode::KeyG => {
                self.is_directory_open = true;
                self.controls.keyboard.release_all();
                self.running.press(Key::Open);
            }
            KeyCode::KeyH | KeyCode::F1 => self.controls.shows_help ^= true,
            KeyCode::KeyM => self.running.mark("key"),
            _ => {
                // The spectator window ignores flight and the debug views, because an accidental
                // key press would disorient the person in the headset.
                let is_allowed = |command: &Command| {
                    matches!(role, WindowRole::Main(_)) || matches!(command, Command::Align)
                };
                if let Some(command) = command_of(key).filter(is_allowed) {
                    self.running.command(command);
                }
            }
        }
    }

    /// Handles a key while the searchable menu of rooms is open.
    fn type_in_directory(&mut self, event: &KeyEvent) {
        let key = match event.logical_key {
            _ if !event.state.is_pressed() => return,
            Named(NamedKey::Enter) if self.is_shift_held => Key::Guide,
            Named(NamedKey::Enter) => Key::ShowRoute,
            Named(NamedKey::Escape) => Key::Close,
            Named(NamedKey::Backspace) => Key::Backspace,
            Named(NamedKey::ArrowUp) => Key::Up,
            Named(NamedKey::ArrowDown) => Key::Down,
            _ => {
                match event.text.iter().flat_map(|text| text.chars()).find(|it| !it.is_control()) {
                    Some(character) => Key::Character(character),
                    None => return,
                }
            }
        };
        self.is_directory_open = !matches!(key, Key::Guide | Key::ShowRoute | Key::Close);
        self.running.press(key);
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
