//! The window and its events. winit keeps the main thread, and tells the others what it hears.

use super::directory::Key;
use super::help::{action_of, command_of};
use super::threads::{Controls, Running};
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

/// How often the main thread looks whether the walk has ended.
const WATCH: Duration = Duration::from_millis(30);

pub struct Desktop(EventLoop<()>);

#[derive(Clone, Copy)]
pub enum Shape {
    Main([u32; 2]),
    /// Small, and out of the way at the top right.
    Mirror,
}

impl Desktop {
    pub fn connect() -> anyhow::Result<Self> {
        let no_display = |_| {
            anyhow!(
                "there is no display to open a window on; run this on a desktop, or use --display none"
            )
        };
        EventLoop::new().map(Self).map_err(no_display)
    }

    /// Opens a window, has `start` start the walk in it, and runs until that ends.
    pub fn run(
        self,
        shape: Shape,
        start: impl FnOnce(NativeWindow) -> anyhow::Result<Running>,
    ) -> anyhow::Result<()> {
        let mut app = App { shape, start: Some(start), open: None, outcome: Ok(()) };
        self.0
            .run_app(&mut app)
            .map_err(|error| anyhow!("the desktop has gone ({error})"))
            .and(app.outcome)
    }
}

struct App<F> {
    shape: Shape,
    start: Option<F>,
    open: Option<Open>,
    outcome: anyhow::Result<()>,
}

struct Open {
    window: Arc<Window>,
    running: Running,
    controls: Controls,
    has_mouse: bool,
    has_directory: bool,
    is_shifted: bool,
}

fn attributes(shape: Shape, events: &ActiveEventLoop) -> WindowAttributes {
    let titled = Window::default_attributes().with_title("Promenade (H for help)");
    let monitor = events.available_monitors().next().map_or(1280, |monitor| monitor.size().width);
    match shape {
        Shape::Main(size) => titled.with_inner_size(PhysicalSize::<u32>::from(size)),
        Shape::Mirror => titled
            .with_inner_size(PhysicalSize::new(monitor / 4, monitor / 5))
            .with_position(PhysicalPosition::new(monitor - monitor / 4, 0)),
    }
}

impl<F: FnOnce(NativeWindow) -> anyhow::Result<Running>> ApplicationHandler for App<F> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some(start) = self.start.take() else { return };
        let window = events.create_window(attributes(self.shape, events));
        let opened = window
            .map_err(|error| anyhow!("cannot open a window ({error}); try --display none"))
            .and_then(|window| {
                let (size, window) = (window.inner_size().into(), Arc::new(window));
                let running = start(NativeWindow::new(window.clone(), size))?;
                Ok(Open {
                    window,
                    running,
                    controls: Controls::default(),
                    has_mouse: false,
                    has_directory: false,
                    is_shifted: false,
                })
            });
        self.outcome = opened.map(|open| self.open = Some(open));
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => events.exit(),
            WindowEvent::Resized(size) => open.controls.window_size = Some(size.into()),
            WindowEvent::MouseInput { state: ElementState::Pressed, .. } => open.take_mouse(true),
            WindowEvent::Focused(false) => {
                open.controls.desk.release_all();
                open.take_mouse(false);
            }
            WindowEvent::ModifiersChanged(keys) => open.is_shifted = keys.state().shift_key(),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } if open.has_directory => {
                open.type_in_directory(&event)
            }
            WindowEvent::KeyboardInput {
                event: KeyEvent { physical_key: PhysicalKey::Code(key), state, repeat: false, .. },
                is_synthetic: false,
                ..
            } => match action_of(key) {
                Some(action) => open.controls.desk.set(action, state.is_pressed()),
                None if !state.is_pressed() => {}
                None if key == KeyCode::Escape && !open.has_mouse => events.exit(),
                None => open.press(key, self.shape),
            },
            _ => {}
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let (Some(open @ Open { has_mouse: true, .. }), DeviceEvent::MouseMotion { delta }) =
            (&mut self.open, event)
        {
            open.controls.desk.move_mouse(delta.0 as f32, delta.1 as f32);
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        match &self.open {
            Some(open) if !open.running.has_ended() => open.running.control(open.controls),
            _ => events.exit(),
        }
        events.set_control_flow(ControlFlow::wait_duration(WATCH));
    }

    /// The threads must be done with the window before the connection to the desktop closes.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(open) = self.open.take() {
            open.running.stop();
            self.outcome = open.running.finish();
        }
    }
}

impl Open {
    fn press(&mut self, key: KeyCode, shape: Shape) {
        match key {
            KeyCode::Escape => self.take_mouse(false),
            KeyCode::KeyG => {
                self.has_directory = true;
                self.controls.desk.release_all();
                self.running.press(Key::Open);
            }
            KeyCode::KeyH | KeyCode::F1 => self.controls.shows_help ^= true,
            KeyCode::KeyM => self.running.mark("key"),
            _ => {
                // A slip of the operator's finger must not take the walls from around the wearer.
                let is_allowed = |command: &Command| {
                    matches!(shape, Shape::Main(_)) || matches!(command, Command::Align)
                };
                if let Some(command) = command_of(key).filter(is_allowed) {
                    self.running.command(command);
                }
            }
        }
    }

    fn type_in_directory(&mut self, event: &KeyEvent) {
        let key = match event.logical_key {
            _ if !event.state.is_pressed() => return,
            Named(NamedKey::Enter) if self.is_shifted => Key::Guide,
            Named(NamedKey::Enter) => Key::Mark,
            Named(NamedKey::Escape) => Key::Close,
            Named(NamedKey::Backspace) => Key::Erase,
            Named(NamedKey::ArrowUp) => Key::Up,
            Named(NamedKey::ArrowDown) => Key::Down,
            _ => {
                match event.text.iter().flat_map(|text| text.chars()).find(|it| !it.is_control()) {
                    Some(letter) => Key::Letter(letter),
                    None => return,
                }
            }
        };
        self.has_directory = !matches!(key, Key::Guide | Key::Mark | Key::Close);
        self.running.press(key);
    }

    fn take_mouse(&mut self, takes: bool) {
        // Each system offers only one of the two ways to hold a pointer.
        let modes: &[_] = if takes {
            &[CursorGrabMode::Locked, CursorGrabMode::Confined]
        } else {
            &[CursorGrabMode::None]
        };
        self.has_mouse =
            modes.iter().any(|&mode| self.window.set_cursor_grab(mode).is_ok()) && takes;
        self.window.set_cursor_visible(!self.has_mouse);
    }
}
