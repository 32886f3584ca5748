//! The room directory: a searchable menu of rooms and tours in the corner of the window.

use promenade_directory::Directory;
use promenade_walk::Trip;
use promenade_world::{Index, printable};

/// The maximum number of entries that the menu of rooms shows at once.
const ROWS: usize = 9;
/// The maximum width of an entry in the menu of rooms, in characters.
const COLUMNS: usize = 46;

/// A key press that controls the room directory.
#[derive(Clone, Copy)]
pub enum Key {
    Open,
    Character(char),
    Backspace,
    Up,
    Down,
    /// Closes the menu of rooms, and marks the route to the selected entry on the floor.
    ShowRoute,
    /// Closes the menu of rooms, and steers the walker along the route to the selected entry.
    Guide,
    /// Closes the menu of rooms without changing the route.
    Close,
}

/// The state of the open menu of rooms: the search text, the matching entries and the selection.
#[derive(Default)]
pub struct DirectoryMenu {
    query: String,
    selected: usize,
    /// The label of each menu entry, and the rooms that choosing it plans a route to. `None` marks
    /// the entry that cancels the route now being shown.
    entries: Vec<(String, Option<Trip>)>,
}

impl DirectoryMenu {
    /// Applies a key press to the menu of rooms, which moves the selection or edits the search
    /// text. `has_route` says that a route to a room is being shown, so the menu offers to cancel
    /// it.
    pub fn press(&mut self, key: Key, index: &Index, has_route: bool) {
        match key {
            Key::Up => return self.selected = self.selected.saturating_sub(1),
            Key::Down => {
                return self.selected =
                    (self.selected + 1).min(self.entries.len().saturating_sub(1));
            }
            Key::Character(character) if self.query.chars().count() < COLUMNS - 8 => {
                self.query.push(character)
            }
            Key::Backspace => _ = self.query.pop(),
            _ => {}
        }
        let saved = index
            .tours
            .iter()
            .map(|tour| (printable(&tour.name), Trip::Through(tour.rooms.clone())));
        let all = crate::trips::all_rooms(index).ok().map(|trip| ("every room".into(), trip));
        let tours = saved.chain(all).map(|(name, trip)| (format!("Tour: {name}"), Some(trip)));
        let others =
            has_route.then(|| ("Stop showing the route".into(), None)).into_iter().chain(tours);
        let others = others.filter(|(name, _): &(String, _)| {
            name.to_lowercase().contains(&self.query.to_lowercase())
        });
        let rooms = Directory(&index.rooms).search(&self.query).into_iter();
        let rooms = rooms
            .map(|room| (index.rooms[room as usize].address(), Some(Trip::Nearest(vec![room]))));
        self.entries = if self.query.is_empty() {
            others.chain(rooms).collect()
        } else {
            rooms.chain(others).collect()
        };
        self.selected = 0;
    }

    /// Returns the rooms that the selected menu entry leads to, or `Some(None)` for the entry that
    /// cancels the route. Returns `None` if no entry matches the search.
    pub fn choice(&self) -> Option<&Option<Trip>> {
        self.entries.get(self.selected).map(|(_, trip)| trip)
    }

    /// Returns the menu as lines of text, scrolled so that the selection is visible.
    pub fn lines(&self) -> Vec<String> {
        let shown = self
            .entries
            .iter()
            .enumerate()
            .skip((self.selected + 1).saturating_sub(ROWS))
            .take(ROWS);
        let rows = shown.map(|(row, (name, _))| {
            format!("{} {name:.COLUMNS$}", if row == self.selected { '>' } else { ' ' })
        });
        let tail = match self.entries.len() {
            0 => Some("  No room matches your search.".into()),
            count => (count > ROWS).then(|| format!("  {} of {count}", self.selected + 1)),
        };
        let keys = "Enter shows the route, Shift+Enter guides you".into();
        [format!("Go to: {}_", self.query)]
            .into_iter()
            .chain(rows)
            .chain(tail)
            .chain([keys])
            .collect()
    }
}
