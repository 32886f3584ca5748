//! The colours, text sizes and frames that all the panels share.

use egui::{Color32, Context, CornerRadius, FontId, Frame, Margin, Stroke, TextStyle, Ui, vec2};

pub const TEXT: Color32 = Color32::from_gray(245);
pub const WEAK_TEXT: Color32 = Color32::from_rgb(186, 194, 204);
pub const SURFACE: Color32 = Color32::from_rgb(27, 32, 40);
pub const BACKGROUND: Color32 = Color32::from_rgb(16, 19, 24);
pub const ACCENT: Color32 = Color32::from_rgb(38, 104, 190);
pub const GOOD: Color32 = Color32::from_rgb(110, 205, 140);
pub const CAUTION: Color32 = Color32::from_rgb(255, 190, 70);
pub const DANGER: Color32 = Color32::from_rgb(255, 112, 100);
pub const DANGER_SURFACE: Color32 = Color32::from_rgb(160, 28, 24);
const BUTTON: Color32 = Color32::from_rgb(48, 56, 68);
const HOVERED_BUTTON: Color32 = Color32::from_rgb(72, 84, 102);

/// Where panels are shown, which decides their size and layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    Screen,
    Headset,
}

/// Creates an egui context in the style of the panels.
pub fn context(medium: Medium) -> Context {
    // In a headset, body text is about 2° high, which even a coarse display resolves.
    let em: f32 = match medium {
        Medium::Screen => 16.0,
        Medium::Headset => 30.0,
    };
    let context = Context::default();
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.text_styles = [
            (TextStyle::Small, FontId::proportional(0.82 * em)),
            (TextStyle::Body, FontId::proportional(em)),
            (TextStyle::Button, FontId::proportional(em)),
            (TextStyle::Heading, FontId::proportional(1.4 * em)),
            (TextStyle::Monospace, FontId::monospace(0.85 * em)),
        ]
        .into();
        style.spacing.item_spacing = vec2(0.6, 0.25) * em;
        style.spacing.button_padding = vec2(0.7, 0.25) * em;
        style.interaction.selectable_labels = false;
        // A warning must not spend its first moments fading in.
        style.animation_time = 0.0;

        let visuals = &mut style.visuals;
        visuals.override_text_color = Some(TEXT);
        visuals.weak_text_color = Some(WEAK_TEXT);
        (visuals.panel_fill, visuals.extreme_bg_color) = (BACKGROUND, BACKGROUND);
        visuals.selection.bg_fill = ACCENT;
        let widgets = &mut visuals.widgets;
        for (widget, fill) in [
            (&mut widgets.inactive, BUTTON),
            (&mut widgets.hovered, HOVERED_BUTTON),
            (&mut widgets.active, ACCENT),
        ] {
            (widget.weak_bg_fill, widget.bg_stroke) = (fill, Stroke::NONE);
            widget.corner_radius = CornerRadius::from(0.3 * em);
        }
    });
    // The hand that pulls a trigger moves its ray, and a long press is still a click.
    context.options_mut(|options| {
        options.input_options.max_click_dist = 2.0 * em;
        options.input_options.max_click_duration = f64::INFINITY;
    });
    context
}

/// Returns the height of body text, in points. Layouts are measured in this unit.
pub fn em(ui: &Ui) -> f32 {
    TextStyle::Body.resolve(ui.style()).size
}

/// Returns the opaque, rounded frame that a message or a dialog sits on.
pub fn card(ui: &Ui) -> Frame {
    let em = em(ui);
    Frame::new()
        .fill(SURFACE)
        .corner_radius(0.5 * em)
        .inner_margin(Margin::from(vec2(em, 0.7 * em)))
}
