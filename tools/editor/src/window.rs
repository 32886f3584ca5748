//! The editor's window and event loop. A frame is drawn only when something has changed.

use crate::editor::Editor;
use crate::{OpenProject, benchmark, panels};
use anyhow::anyhow;
use egui::{FullOutput, ViewportId};
use promenade_render::{FrameRequest, NativeWindow, Output};
use promenade_world::Device;
use std::sync::Arc;
use std::time::{Duration, Instant};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

/// The interval at which the background threads and the project's file are polled.
const TICK: Duration = Duration::from_millis(250);

/// Opens the window and runs its event loop. If `placements` is given, runs the benchmark instead
/// of taking input, and returns its timings.
pub fn run(
    project: OpenProject,
    is_stopped: fn() -> bool,
    placements: Option<usize>,
) -> anyhow::Result<Vec<Duration>> {
    let events = EventLoop::new()
        .map_err(|_| anyhow!("there is no display to open a window on; run this on a desktop"))?;
    let mut app = App {
        project: Some(project),
        is_stopped,
        placements,
        window: None,
        outcome: Ok(Vec::new()),
    };
    events
        .run_app(&mut app)
        .map_err(|error| anyhow!("the connection to the desktop was lost ({error})"))
        .and(app.outcome)
}

/// The winit application, which opens the window once the event loop has started.
struct App {
    project: Option<OpenProject>,
    is_stopped: fn() -> bool,
    placements: Option<usize>,
    window: Option<EditorWindow>,
    outcome: anyhow::Result<Vec<Duration>>,
}

/// An open window, with the editor that it shows and its egui and Vulkan state.
pub struct EditorWindow {
    pub editor: Editor,
    pub input: egui_winit::State,
    pub output: promenade_render::Window,
    window: Arc<Window>,
    /// The combined output of the egui passes since the last frame was drawn.
    pending_output: FullOutput,
    title: String,
    next_tick: Instant,
    /// The time at which egui has asked for another pass, for example to show a tooltip.
    repaint_due: Option<Instant>,
}

impl EditorWindow {
    fn new(project: OpenProject, events: &ActiveEventLoop) -> anyhow::Result<Self> {
        let attributes = Window::default_attributes()
            .with_title("Promenade")
            .with_inner_size(PhysicalSize::<u32>::from(project.size));
        let window = Arc::new(
            events
                .create_window(attributes)
                .map_err(|error| anyhow!("cannot open a window ({error})"))?,
        );
        let native = NativeWindow::new(window.clone(), window.inner_size().into());
        let mut output = promenade_render::Window::for_editing(
            project.workspace.baked().index().clone(),
            native,
        )?;
        let context = egui::Context::default();
        panels::set_style(&context);
        let mut window = Self {
            editor: Editor::new(project, output.renderer().prefers_decoded_textures())?,
            input: egui_winit::State::new(
                context,
                ViewportId::ROOT,
                &window,
                Some(window.scale_factor() as f32),
                None,
                None,
            ),
            pending_output: FullOutput::default(),
            title: String::new(),
            next_tick: Instant::now(),
            repaint_due: None,
            output,
            window,
        };
        window.pass();
        Ok(window)
    }

    /// Runs one egui pass on the input received so far, without drawing a frame.
    pub fn pass(&mut self) {
        let (context, input) =
            (self.input.egui_ctx().clone(), self.input.take_egui_input(&self.window));
        let mut output = context.run_ui(input, |ui| self.editor.show(ui));
        self.input
            .handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
        let delay = output.viewport_output.remove(&ViewportId::ROOT).map(|root| root.repaint_delay);
        self.repaint_due = delay.and_then(|delay| Instant::now().checked_add(delay));
        self.pending_output.append(output);
    }

    /// Runs an egui pass and draws a frame, unless the window is hidden.
    pub fn draw(&mut self) -> anyhow::Result<()> {
        if matches!(self.output.wait()?, FrameRequest::Draw(_)) {
            self.pass();
            let FullOutput { shapes, textures_delta, pixels_per_point, .. } =
                std::mem::take(&mut self.pending_output);
            let shapes = self.input.egui_ctx().tessellate(shapes, pixels_per_point);
            self.output.renderer().set_panel(shapes, textures_delta, pixels_per_point)?;
            self.output.set_viewport(self.editor.viewport.area, pixels_per_point);
            self.editor.draw(&mut self.output)?;
        }
        if self.title != self.editor.title() {
            self.title = self.editor.title();
            self.window.set_title(&self.title);
        }
        Ok(())
    }

    /// Passes a window event to egui. Each click and key gets a pass of its own, so that it acts
    /// where the pointer was at the time, however slow the frames are.
    fn handle_event(&mut self, event: &WindowEvent) {
        let is_click_or_key =
            matches!(event, WindowEvent::MouseInput { .. } | WindowEvent::KeyboardInput { .. });
        if is_click_or_key && !self.input.egui_input().events.is_empty() {
            self.pass();
        }
        if self.input.on_window_event(&self.window, event).repaint {
            self.window.request_redraw();
        }
        if is_click_or_key {
            self.pass();
        }
    }

    /// Does any periodic work that is due, and returns the time at which more will be.
    fn idle(&mut self) -> Instant {
        let now = Instant::now();
        let mut is_stale = self.repaint_due.take_if(|repaint_due| *repaint_due <= now).is_some();
        if now >= self.next_tick {
            self.next_tick = now + TICK;
            is_stale |= self.editor.poll(self.input.egui_ctx()) | self.editor.sync_files();
        }
        if is_stale {
            self.window.request_redraw();
        }
        self.repaint_due.map_or(self.next_tick, |repaint_due| repaint_due.min(self.next_tick))
    }
}

impl Drop for EditorWindow {
    fn drop(&mut self) {
        // egui asserts that no texture update is dropped unhandled.
        self.pending_output.textures_delta.clear();
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some(project) = self.project.take() else { return };
        self.outcome =
            EditorWindow::new(project, events).and_then(|mut window| match self.placements {
                Some(placements) => benchmark::run(&mut window, placements, self.is_stopped),
                None => {
                    self.window = Some(window);
                    Ok(Vec::new())
                }
            });
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(window) = &mut self.window else { return };
        match event {
            WindowEvent::RedrawRequested => {
                if let Err(error) = window.draw() {
                    self.outcome = Err(error);
                    events.exit();
                }
                return;
            }
            WindowEvent::Destroyed => events.exit(),
            WindowEvent::CloseRequested => window.editor.close(),
            WindowEvent::Resized(size) => window.output.resize(size.into()),
            _ => {}
        }
        window.handle_event(&event);
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        match &mut self.window {
            Some(window) if !window.editor.is_closed && !(self.is_stopped)() => {
                events.set_control_flow(ControlFlow::WaitUntil(window.idle()))
            }
            _ => events.exit(),
        }
    }

    /// Autosaves and drops the window, whose renderer must go before the display connection does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        let Some(mut window) = self.window.take() else { return };
        let document = &mut window.editor.workspace.document;
        let kept = document.autosave();
        if self.outcome.is_ok() && !window.editor.is_closed && !document.is_saved() {
            let path = document.project().path.display();
            self.outcome = kept.and(Err(anyhow!(
                "{path}: the editor stopped with unsaved changes; open it again to recover them"
            )));
        }
    }
}
