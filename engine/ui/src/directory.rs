//! The directory: a menu of rooms and tours, which works with a keyboard, with a pointer, or with
//! nothing but "previous", "next" and "choose".

use crate::{names, theme};
use egui::{Align, Button, Layout, RichText, Ui, vec2};
use promenade_directory::Directory;
use promenade_walk::{GuidanceMode, Trip};
use promenade_world::{Index, Room};

/// The number of entries that the menu shows at once.
const ROWS: usize = 8;
/// The longest text that can be searched for, in characters.
const MAX_QUERY_CHARS: usize = 40;
/// A building with more rooms than this lists its storeys first, which saves button presses.
const MAX_UNGROUPED_ROOMS: usize = 12;

/// How the user has finished with the directory.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Closed,
    ClearRoute,
    Go(Trip, GuidanceMode),
}

/// The open directory.
pub struct DirectoryMenu {
    /// The page that is shown, after those that lead to it.
    pages: Vec<Page>,
    query: String,
    /// Whether a route is being shown, so that the menu offers to clear it.
    has_route: bool,
}

/// One list of entries, with its selection.
struct Page {
    title: String,
    entries: Vec<(String, Entry)>,
    selected: usize,
    /// The index of the entry in the top row.
    first_shown: usize,
}

/// What an entry of the menu does when it is chosen.
#[derive(Clone)]
enum Entry {
    Back,
    /// Lists these rooms.
    Storey(Vec<u32>),
    /// Asks how to go to a room or along a tour.
    Destination(Trip),
    Finish(Outcome),
}

impl DirectoryMenu {
    pub fn new(index: &Index, has_route: bool) -> Self {
        let mut menu = Self { pages: Vec::new(), query: String::new(), has_route };
        menu.search(index);
        menu
    }

    /// Appends a character to the search text or, given `None`, deletes the last one.
    pub fn edit(&mut self, character: Option<char>, index: &Index) {
        match character {
            Some(_) if self.query.chars().count() == MAX_QUERY_CHARS => {}
            Some(character) => self.query.push(character),
            None => _ = self.query.pop(),
        }
        self.search(index);
    }

    /// Moves the selection by `steps` entries, wrapping around at either end.
    pub fn step(&mut self, steps: isize) {
        let page = self.page();
        let count = page.entries.len().max(1) as isize;
        page.select((page.selected as isize + steps).rem_euclid(count) as usize);
    }

    /// Acts on the selected entry. A room or a tour leads to a page that asks how to go there,
    /// unless `mode` already says.
    pub fn choose(&mut self, mode: Option<GuidanceMode>, index: &Index) -> Option<Outcome> {
        let page = self.page();
        let (label, entry) = page.entries.get(page.selected)?.clone();
        let back = [("Back".into(), Entry::Back)];
        match (entry, mode) {
            (Entry::Finish(outcome), _) => return Some(outcome),
            (Entry::Destination(trip), Some(mode)) => return Some(Outcome::Go(trip, mode)),
            (Entry::Back, _) => _ = self.pages.pop(),
            (Entry::Storey(rooms), _) => {
                let name = |room: u32| names::room(&index.rooms[room as usize]);
                let rooms = rooms.into_iter().map(|room| (name(room), to_room(room)));
                self.pages.push(Page::new(label, back.into_iter().chain(rooms).collect(), 1));
            }
            (Entry::Destination(trip), None) => {
                let go = |mode| Entry::Finish(Outcome::Go(trip.clone(), mode));
                let modes = [
                    ("Show the route on the floor".into(), go(GuidanceMode::Marked)),
                    ("Steer there automatically".into(), go(GuidanceMode::Guided)),
                ];
                self.pages.push(Page::new(label, back.into_iter().chain(modes).collect(), 1));
            }
        }
        None
    }

    /// Shows the menu with a `hint` on how to work it, and handles clicks.
    pub fn show(&mut self, ui: &mut Ui, hint: &str, index: &Index) -> Option<Outcome> {
        let row_size = vec2(ui.available_width(), 1.75 * theme::em(ui));
        let page = self.page();
        ui.add(egui::Label::new(RichText::new(&page.title).heading()).truncate());
        let mut clicked = None;
        for (row, (label, entry)) in
            page.entries.iter().enumerate().skip(page.first_shown).take(ROWS)
        {
            let arrow = if matches!(entry, Entry::Storey(_)) { "›" } else { "" };
            let button = Button::new(label).right_text(arrow).selected(row == page.selected);
            if ui.add(button.truncate().min_size(row_size)).clicked() {
                clicked = Some(row);
            }
        }
        if page.entries.is_empty() {
            ui.label("No room matches your search.");
        }
        if page.entries.len() > ROWS {
            ui.allocate_ui_with_layout(row_size, Layout::left_to_right(Align::Center), |ui| {
                page.show_paging(ui)
            });
        }
        ui.label(RichText::new(hint).small().weak());
        page.select(clicked?);
        self.choose(None, index)
    }

    fn page(&mut self) -> &mut Page {
        self.pages.last_mut().expect("the first page has no way back")
    }

    /// Returns to the first page, and fills it with the entries that match the search text.
    fn search(&mut self, index: &Index) {
        let saved = index.tours.iter().filter(|tour| !tour.rooms.is_empty());
        let saved =
            saved.map(|tour| (names::displayed(&tour.name), Trip::Through(tour.rooms.clone())));
        let all = (index.rooms.len() > 1)
            .then(|| ("every room".into(), Trip::Tour((0..index.rooms.len() as u32).collect())));
        let tours = saved
            .chain(all)
            .map(|(name, trip)| (format!("Tour: {name}"), Entry::Destination(trip)));
        let clear = self
            .has_route
            .then(|| ("Stop showing the route".into(), Entry::Finish(Outcome::ClearRoute)));

        let found = Directory(&index.rooms).search(&self.query);
        let is_grouped = self.query.is_empty() && found.len() > MAX_UNGROUPED_ROOMS;
        let rooms = match by_storey(&found, index) {
            storeys if is_grouped && storeys.len() > 1 => storeys,
            _ => found
                .iter()
                .map(|&room| (address(&index.rooms[room as usize]), to_room(room)))
                .collect(),
        };
        // The selection starts on Close, so that a menu opened by accident is easy to leave.
        let page = if self.query.is_empty() {
            let close = [("Close".into(), Entry::Finish(Outcome::Closed))];
            let entries = close.into_iter().chain(clear).chain(rooms).chain(tours);
            Page::new("Go to a room".into(), entries.collect(), 0)
        } else {
            let query = self.query.to_lowercase();
            let matches = |(name, _): &(String, Entry)| name.to_lowercase().contains(&query);
            let entries = rooms.into_iter().chain(clear.into_iter().chain(tours).filter(matches));
            Page::new(format!("Go to: {}", names::displayed(&self.query)), entries.collect(), 0)
        };
        self.pages = vec![page];
    }
}

impl Page {
    fn new(title: String, entries: Vec<(String, Entry)>, selected: usize) -> Self {
        Self { title, entries, selected, first_shown: 0 }
    }

    /// Selects an entry, and scrolls as little as is needed to show it.
    fn select(&mut self, entry: usize) {
        self.selected = entry;
        self.first_shown = self.first_shown.clamp((entry + 1).saturating_sub(ROWS), entry);
    }

    /// Shows which entries are in view, and the buttons that scroll by a whole page.
    fn show_paging(&mut self, ui: &mut Ui) {
        let (count, first) = (self.entries.len(), self.first_shown);
        ui.weak(format!("{} to {} of {count}", first + 1, first + ROWS));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for (label, to) in
                [("Down", (first + ROWS).min(count - ROWS)), ("Up", first.saturating_sub(ROWS))]
            {
                if ui.add_enabled(to != first, Button::new(label)).clicked() {
                    (self.first_shown, self.selected) = (to, to);
                }
            }
        });
    }
}

/// Returns a room's name after that of its storey.
fn address(room: &Room) -> String {
    format!("{}: {}", names::displayed(&room.storey), names::room(room))
}

fn to_room(room: u32) -> Entry {
    Entry::Destination(Trip::Nearest(vec![room]))
}

/// Groups rooms into one entry for each storey, in the order in which the storeys first appear.
fn by_storey(rooms: &[u32], index: &Index) -> Vec<(String, Entry)> {
    let mut storeys: Vec<(&str, Vec<u32>)> = Vec::new();
    for &room in rooms {
        let storey = &index.rooms[room as usize].storey;
        match storeys.iter_mut().rfind(|(name, _)| name == storey) {
            Some((_, rooms)) => rooms.push(room),
            None => storeys.push((storey, vec![room])),
        }
    }
    let label =
        |name: &str| if name.is_empty() { "Other rooms".into() } else { names::displayed(name) };
    storeys.into_iter().map(|(name, rooms)| (label(name), Entry::Storey(rooms))).collect()
}
