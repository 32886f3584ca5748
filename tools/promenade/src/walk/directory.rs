//! The list of rooms and tours in the window's corner, which typing narrows.

use promenade_directory::Directory;
use promenade_walk::Trip;
use promenade_world::{Index, printable};

const ROWS: usize = 9;
const COLUMNS: usize = 46;

#[derive(Clone, Copy)]
pub enum Key {
    Open,
    Letter(char),
    Erase,
    Up,
    Down,
    /// These three close it.
    Mark,
    Guide,
    Close,
}

#[derive(Default)]
pub struct DirectoryMenu {
    typed: String,
    chosen: usize,
    /// Each with its trip; the one that has none leaves off a route.
    entries: Vec<(String, Option<Trip>)>,
}

impl DirectoryMenu {
    pub fn press(&mut self, key: Key, index: &Index, has_route: bool) {
        match key {
            Key::Up => return self.chosen = self.chosen.saturating_sub(1),
            Key::Down => {
                return self.chosen = (self.chosen + 1).min(self.entries.len().saturating_sub(1));
            }
            Key::Letter(letter) if self.typed.chars().count() < COLUMNS - 8 => {
                self.typed.push(letter)
            }
            Key::Erase => _ = self.typed.pop(),
            _ => {}
        }
        let saved = index
            .tours
            .iter()
            .map(|tour| (printable(&tour.name), Trip::Through(tour.rooms.clone())));
        let all = crate::trips::everywhere(index).ok().map(|trip| ("every room".into(), trip));
        let tours = saved.chain(all).map(|(name, trip)| (format!("Tour: {name}"), Some(trip)));
        let others =
            has_route.then(|| ("Stop showing the way".into(), None)).into_iter().chain(tours);
        let others = others.filter(|(name, _): &(String, _)| {
            name.to_lowercase().contains(&self.typed.to_lowercase())
        });
        let rooms = Directory(&index.rooms).search(&self.typed).into_iter();
        let rooms = rooms
            .map(|room| (index.rooms[room as usize].address(), Some(Trip::Nearest(vec![room]))));
        self.entries = if self.typed.is_empty() {
            others.chain(rooms).collect()
        } else {
            rooms.chain(others).collect()
        };
        self.chosen = 0;
    }

    /// None if nothing is listed.
    pub fn choice(&self) -> Option<&Option<Trip>> {
        self.entries.get(self.chosen).map(|(_, trip)| trip)
    }

    pub fn lines(&self) -> Vec<String> {
        let shown =
            self.entries.iter().enumerate().skip((self.chosen + 1).saturating_sub(ROWS)).take(ROWS);
        let rows = shown.map(|(row, (name, _))| {
            format!("{} {name:.COLUMNS$}", if row == self.chosen { '>' } else { ' ' })
        });
        let tail = match self.entries.len() {
            0 => Some("  no room has those words".into()),
            count => (count > ROWS).then(|| format!("  {} of {count}", self.chosen + 1)),
        };
        let keys = "Enter marks the way, Shift+Enter guides you".into();
        [format!("Go to: {}_", self.typed)]
            .into_iter()
            .chain(rows)
            .chain(tail)
            .chain([keys])
            .collect()
    }
}
