//! Runs the walker's panels, and sends their triangles to the draw thread.
//!
//! Laying out text can take longer than a frame, so it is never done on the draw thread. A window's
//! panels run on the main thread, and a headset's on a thread of their own, which a frozen desktop
//! cannot hold up.

use super::threads::{FrameReport, Shared};
use crate::terminal;
use egui::epaint::ClippedShape;
use egui::{ClippedPrimitive, Context, Event, PointerButton, Pos2, RawInput, Rect, TexturesDelta};
use promenade_session::{Notice, PANEL_SIZE, Pointer, RADIANS_PER_POINT, Status};
use promenade_ui::{Medium, Message, Statistics, WalkerPanels};
use promenade_walk::Inbox;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// The interval at which the panels are laid out.
pub const PERIOD: Duration = Duration::from_millis(16);
/// The interval at which the culling figures change. They could not be read if they changed in
/// every frame.
const STATISTICS_PERIOD: Duration = Duration::from_millis(250);
/// A headset's text is rasterised this much more finely than its display, so that it stays sharp
/// when it is resampled.
const OVERSAMPLING: f32 = 1.5;

/// Tessellated panels on their way to a renderer.
pub struct PanelUpdate {
    pub primitives: Vec<ClippedPrimitive>,
    pub textures: PendingTextures,
    pub pixels_per_point: f32,
    /// The value of [`Shared::reconnections`] that the textures were made for.
    pub reconnections: u32,
}

/// Changes to egui's textures that may be dropped unused, which egui would take for a mistake.
#[derive(Default)]
pub struct PendingTextures(pub TexturesDelta);

impl Drop for PendingTextures {
    fn drop(&mut self) {
        self.0.clear();
    }
}

/// Adds the world's fallback fonts to an egui context, once they have been found.
#[derive(Default)]
pub struct FontLoader {
    is_done: bool,
}

impl FontLoader {
    pub fn poll(&mut self, context: &Context, shared: &Shared) {
        if let Some(fonts) = shared.fonts.get().filter(|_| !self.is_done) {
            fonts.iter().for_each(|font| context.add_font(font.clone()));
            self.is_done = true;
        }
    }
}

/// The walker's panels, with the egui context that lays them out.
pub struct PanelRunner {
    pub panels: WalkerPanels,
    pub context: Context,
    /// The state of the walk in the newest frame.
    pub status: Status,
    reports: Inbox<FrameReport>,
    fonts: FontLoader,
    statistics: (Statistics, Instant),
    /// The shapes that were last sent, so that unchanged panels cost the draw thread nothing.
    sent: Vec<ClippedShape>,
    textures: PendingTextures,
    reconnections: u32,
}

impl PanelRunner {
    pub fn new(medium: Medium, reports: Inbox<FrameReport>) -> Self {
        Self {
            panels: WalkerPanels::new(medium),
            context: promenade_ui::context(medium),
            status: Status::default(),
            reports,
            fonts: FontLoader::default(),
            statistics: (Statistics::default(), Instant::now()),
            sent: Vec::new(),
            textures: PendingTextures::default(),
            reconnections: 0,
        }
    }

    /// Runs a headset's panels for as long as frames are drawn.
    pub fn run_in_headset(mut self, shared: &Shared) {
        let (mut last_pointer, mut last_edge) = (None, None);
        while shared.is_drawing() {
            std::thread::sleep(PERIOD);
            // A new renderer has none of the old context's textures.
            let reconnections = shared.reconnections.load(Ordering::Acquire);
            if std::mem::replace(&mut self.reconnections, reconnections) != reconnections {
                self.context = promenade_ui::context(Medium::Headset);
                (self.fonts, self.sent, self.textures) = Default::default();
            }
            let Some(report) = self.reports.newest() else { continue };
            warn_of_edge(&report.status, &mut last_edge);
            let pointer = report.status.pointer;
            let mut input = RawInput {
                screen_rect: Some(Rect::from_min_size(Pos2::ZERO, PANEL_SIZE.to_array().into())),
                time: Some(shared.epoch.elapsed().as_secs_f64()),
                events: pointer_events(std::mem::replace(&mut last_pointer, pointer), pointer),
                ..RawInput::default()
            };
            // Rounding stops a field of view that wavers from rasterising every glyph again.
            let scale =
                (4.0 * OVERSAMPLING * report.pixels_per_radian * RADIANS_PER_POINT).ceil() / 4.0;
            input.viewports.entry(input.viewport_id).or_default().native_pixels_per_point =
                Some(scale.clamp(0.5, 3.0));
            self.update(input, shared);
        }
    }

    /// Lays out the panels with the newest state of the walk, carries out what they ask for, and
    /// sends them to the draw thread if they have changed.
    pub fn update(&mut self, input: RawInput, shared: &Shared) {
        if let Some(report) = self.reports.newest() {
            self.status.copy_from(&report.status);
            if self.statistics.1.elapsed() > STATISTICS_PERIOD {
                self.statistics = (report.statistics, Instant::now());
            }
        }
        self.fonts.poll(&self.context, shared);
        let index = shared.index.get().map(|index| &**index);
        while let Some((action, index)) = shared.menu_actions.pop().zip(index) {
            self.panels.apply(action, index, &self.status);
        }
        let output = self.context.run_ui(input, |ui| {
            self.panels.show(ui, &self.status, &self.statistics.0, index);
        });
        self.panels.dialogs.requests().for_each(|request| shared.carry_out(request));

        self.textures.0.append(output.textures_delta);
        let has_changed = output.shapes != self.sent || !self.textures.0.is_empty();
        if has_changed && shared.panels.is_empty() {
            self.sent.clone_from(&output.shapes);
            _ = shared.panels.push(PanelUpdate {
                primitives: self.context.tessellate(output.shapes, output.pixels_per_point),
                textures: std::mem::take(&mut self.textures),
                pixels_per_point: output.pixels_per_point,
                reconnections: self.reconnections,
            });
        }
    }
}

/// Prints a warning when the wearer comes near an edge of the belt, for an operator who has no
/// console. `last` is the notice from the previous call.
fn warn_of_edge(status: &Status, last: &mut Option<Notice>) {
    let notice = status.notices.iter().copied().find(|it| matches!(it, Notice::NearEdge(_)));
    if std::mem::replace(last, notice) != notice
        && let Some(notice) = notice
    {
        terminal::warn(Message::for_operator(notice, status).title.to_lowercase());
    }
}

/// Returns the mouse events that stand for a controller's pointer having changed.
fn pointer_events(before: Option<Pointer>, now: Option<Pointer>) -> Vec<Event> {
    let is_pressed = |pointer: Option<Pointer>| pointer.is_some_and(|it| it.is_pressed);
    // A trigger that is still pulled as the ray leaves the panel is released where nothing is.
    let pos = now.map_or(Pos2::new(-1.0, -1.0), |pointer| pointer.position.to_array().into());
    let mut events = Vec::from_iter((now != before).then_some(Event::PointerMoved(pos)));
    if is_pressed(now) != is_pressed(before) {
        let (button, modifiers) = (PointerButton::Primary, Default::default());
        events.push(Event::PointerButton { pos, button, pressed: is_pressed(now), modifiers });
    }
    events
}
