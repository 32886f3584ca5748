//! The panel for the sun, the sky and the generated lamps.

use super::widgets::{choice, row, slider, text};
use crate::document::{Change, field, number};
use crate::editor::Editor;
use egui::{Slider, Ui};
use promenade_preprocess::{Lamps, Weather};

const SKIES: [(Weather, &str); 3] =
    [(Weather::Auto, "clear"), (Weather::Overcast, "overcast"), (Weather::Night, "night")];

pub fn show(editor: &mut Editor, ui: &mut Ui) {
    let settings = &editor.resolved.settings;
    let (current, mut has_lamps) = (&settings.lighting, settings.lamps == Lamps::Auto);
    let sky = row(ui, "Sky", |ui| choice(ui, Some(settings.sky), &SKIES));
    let time =
        slider(ui, "Time", parse_time(&current.time).unwrap_or(12.0), 0.0..=23.99, |slider| {
            slider.custom_formatter(|hours, _| format_time(hours)).custom_parser(parse_time)
        });
    let lighting = [
        time.map(|hours| field("time", format_time(hours))),
        row(ui, "Date", |ui| text(ui, "date", &current.date, "month-day"))
            .map(|date| field("date", date)),
        slider(ui, "Latitude", current.latitude, -90.0..=90.0, in_degrees)
            .map(|value| field("latitude", number(value))),
        slider(ui, "North", current.north, -180.0..=180.0, in_degrees)
            .map(|value| field("north", number(value))),
        slider(ui, "Sun", current.sun_strength, 0.0..=4.0, |slider| {
            slider.max_decimals(2).suffix("×")
        })
        .map(|value| field("sun_strength", number(value))),
    ];
    let is_switched = ui.checkbox(&mut has_lamps, "Light the rooms that have no lamp").changed();
    let general = [
        sky.map(|(sky, word)| field("sky", if sky == Weather::Auto { "auto" } else { word })),
        is_switched.then(|| field("lamps", if has_lamps { "auto" } else { "none" })),
    ];
    for field in lighting.into_iter().flatten() {
        editor.apply_merged(Change::Table(&["bake", "lighting"], vec![field]));
    }
    for field in general.into_iter().flatten() {
        editor.apply(&[Change::Table(&["bake"], vec![field])]);
    }
}

/// Parses a time of day such as `14:30` into hours since midnight.
fn parse_time(time: &str) -> Option<f64> {
    time.split(':')
        .zip([1.0, 60.0])
        .map(|(part, per_hour)| Some(part.trim().parse::<f64>().ok()? / per_hour))
        .sum()
}

/// Formats hours since midnight as a time of day such as `14:30`.
fn format_time(hours: f64) -> String {
    let minutes = (hours * 60.0).round() as u32;
    format!("{:02}:{:02}", minutes / 60, minutes % 60)
}

fn in_degrees(slider: Slider) -> Slider {
    slider.max_decimals(1).suffix("°")
}
