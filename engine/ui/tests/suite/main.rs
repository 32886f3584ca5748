//! Tests the panels through egui, by the text that they show and by clicks on that text.

mod console;
mod screen;
mod walker;
