//! The window of a walk, which passes its keyboard and mouse input to its panels and to the threads
//! of the walk.

use crate::walk::console::ConsoleRunner;
use crate::walk::keys::{action_of, desk_command_of, dialog_key_of};
use crate::walk::panels::PanelRunner;
use crate::walk::threads::{Controls, RunningWalk};
use promenade_render::Output;
use promenade_session::{Command, Status};
use promenade_ui::{Dialogs, Request};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use winit::event::{ElementState, KeyEvent, WindowEvent};
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{CursorGrabMode, Window};

/// The open window, its input state and the walk that it belongs to.
pub struct WalkWindow {
    content: Content,
    egui_input: egui_winit::State,
    window: Arc<Window>,
    pub running: RunningWalk,
    controls: Controls,
    is_mouse_captured: bool,
    is_shift_held: bool,
}

/// What a window shows.
pub enum Content {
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
    pub fn new(window: Arc<Window>, running: RunningWalk, content: Content) -> Self {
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

    /// Turns the view by a movement of the mouse, if the window has captured it.
    pub fn move_mouse(&mut self, (right, down): (f64, f64)) {
        if self.is_mouse_captured {
            self.controls.keyboard.move_mouse(right as f32, down as f32);
        }
    }

    /// Sends the input to the walk's threads, and lays out the window's panels.
    pub fn update(&mut self) {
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

    pub fn handle(&mut self, event: &WindowEvent) {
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
                if let Some(index) = shared.index.get() {
                    dialogs.open_directory(index, status);
                }
            }
            KeyCode::KeyH | KeyCode::F1 => dialogs.toggle_help(),
            KeyCode::KeyM => shared.carry_out(Request::Mark),
            KeyCode::KeyP if shared.is_paused_by_operator.load(Ordering::Acquire) => {
                shared.command(Command::Resume)
            }
            KeyCode::KeyP => shared.command(Command::Pause),
            KeyCode::KeyR if !is_walk => shared.command(Command::Align),
            _ => {
                if is_walk && let Some(command) = desk_command_of(key) {
                    shared.command(command);
                }
            }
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
