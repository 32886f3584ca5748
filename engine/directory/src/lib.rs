//! Finds the rooms of a world by the names that people type.
//!
//! Matching ignores letter case, accents and punctuation. A name that matches no room gives an
//! error that suggests similar names.

use promenade_world::{Room, printable};
use std::collections::HashMap;
use std::fmt;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const MAX_SUGGESTIONS: usize = 5;
/// A room is suggested for a mistyped name only if its Jaro–Winkler similarity to that name is at
/// least this. Identical names score 1.
const MIN_SIMILARITY: f64 = 0.75;
/// Only this many characters of a room's name are compared when looking for names like a mistyped
/// one. Real names are shorter, and the comparison takes quadratic time.
const MAX_NAME_CHARS: usize = 200;

/// A searchable view of a world's rooms. Results are indices into the list of rooms.
#[derive(Clone, Copy)]
pub struct Directory<'a>(pub &'a [Room]);

impl Directory<'_> {
    /// Returns the rooms that have every word of `words` in their own names or their storey's name.
    ///
    /// Rooms whose whole name matches come first. After that, rooms are sorted by the height of
    /// their storey and then by name.
    pub fn search(self, words: &str) -> Vec<u32> {
        let query = normalise(words);
        let has_all = |room: &Room| {
            let text = normalise(&room.address());
            query.split(' ').all(|word| text.contains(word))
        };
        let mut storey_heights = HashMap::new();
        for room in self.0 {
            storey_heights.entry(&room.storey).or_insert((room.point.y * 100.0) as i64);
        }
        let mut found = self.rooms_where(has_all);
        found.sort_by_cached_key(|&room| {
            let room = &self.0[room as usize];
            (!has_name(room, &query), storey_heights[&room.storey], natural_sort_key(&room.label()))
        });
        found
    }

    /// Returns all rooms with the given name, since several rooms can share one. If there are none,
    /// it looks for a single room whose names contain every word of `name`.
    ///
    /// # Errors
    ///
    /// Returns an error with suggestions if that search finds no room or more than one.
    pub fn find(self, name: &str) -> Result<Vec<u32>, NoSuchRoom> {
        let query = normalise(name);
        let candidates = [
            self.rooms_where(|room| room.name == name),
            self.rooms_where(|room| !query.is_empty() && has_name(room, &query)),
        ];
        if let Some(named) = candidates.into_iter().find(|named| !named.is_empty()) {
            return Ok(named);
        }
        let (found, is_ambiguous) = match self.search(name) {
            only if only.len() == 1 && !query.is_empty() => return Ok(only),
            none if none.is_empty() || query.is_empty() => (self.most_similar(&query), false),
            several => (several, true),
        };
        let shown = found.iter().take(MAX_SUGGESTIONS);
        Err(NoSuchRoom {
            name: printable(name),
            suggestions: shown.map(|&room| printable(&self.0[room as usize].label())).collect(),
            matches: if is_ambiguous { found.len() } else { 0 },
        })
    }

    /// Returns the indices of the rooms that satisfy `predicate`.
    fn rooms_where(self, predicate: impl Fn(&Room) -> bool) -> Vec<u32> {
        self.0
            .iter()
            .zip(0..)
            .filter(|(room, _)| predicate(room))
            .map(|(_, number)| number)
            .collect()
    }

    /// Returns the rooms whose names resemble `query`, most similar first. `query` must already be
    /// in lower case and without accents, as [`normalise`] returns it.
    fn most_similar(self, query: &str) -> Vec<u32> {
        let similarity = |room: &Room| {
            let names = [&room.name, &room.long_name, &room.label()].map(|name| normalise(name));
            let each = names.iter().map(String::as_str).chain(names[2].split(' '));
            each.map(|name| strsim::jaro_winkler(name, query)).fold(0.0, f64::max)
        };
        let mut similar = Vec::from_iter(self.0.iter().map(similarity).zip(0..));
        similar.retain(|&(similarity, _)| similarity >= MIN_SIMILARITY);
        similar.sort_by(|a, b| b.0.total_cmp(&a.0));
        similar.into_iter().map(|(_, room)| room).collect()
    }
}

/// Returns whether `query` equals one of a room's names, with or without its storey's name in
/// front. `query` must already be in lower case and without accents.
fn has_name(room: &Room, query: &str) -> bool {
    let on_storey = [&room.name, &room.long_name].map(|name| format!("{} {name}", room.storey));
    let names = [&room.name, &room.long_name, &room.label(), &room.address()];
    names.into_iter().chain(&on_storey).any(|name| normalise(name) == query)
}

/// Returns a sort key for a name in which numbers are padded, so that 9 sorts before 10.
fn natural_sort_key(name: &str) -> String {
    let padded = |word: &str| match word.parse::<u64>() {
        Ok(_) => format!("{word:>20} "),
        Err(_) => format!("{word} "),
    };
    normalise(name).split(' ').map(padded).collect()
}

/// Returns a name in lower case and without accents, with its words separated by single spaces.
fn normalise(name: &str) -> String {
    let letters = name.nfkd().filter(|&letter| !is_combining_mark(letter)).take(MAX_NAME_CHARS);
    let lower = String::from_iter(letters.flat_map(char::to_lowercase)).replace('ß', "ss");
    // A German umlaut can also be typed as the vowel followed by an e.
    let lower = lower.replace("ae", "a").replace("oe", "o").replace("ue", "u");
    let words = lower.split(|letter: char| !letter.is_alphanumeric());
    Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ")
}

/// The error for a name that matches no room, or that partly matches several. Its message suggests
/// names to try.
#[derive(Debug, thiserror::Error)]
pub struct NoSuchRoom {
    name: String,
    suggestions: Vec<String>,
    /// The number of rooms that match an ambiguous name, or 0 if no room matches.
    matches: usize,
}

impl fmt::Display for NoSuchRoom {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (name, suggestions) = (&self.name, self.suggestions.join("`, `"));
        match self.matches {
            0 if suggestions.is_empty() => {
                write!(out, "no room is called `{name:.80}`; `promenade info` lists them")
            }
            0 => write!(out, "no room is called `{name:.80}`; did you mean `{suggestions}`?"),
            count => write!(
                out,
                "`{name:.80}` matches {count} rooms; choose one, such as `{suggestions}`"
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rooms() -> Vec<Room> {
        let room = |(storey, name, long_name): (&str, &str, &str)| Room {
            name: name.into(),
            long_name: long_name.into(),
            storey: storey.into(),
            point: glam::Vec3::ZERO,
            height: 3.0,
            outline: Vec::new(),
        };
        let all = [
            ("Ground", "1-3", "Küche"),
            ("Ground", "1-30", "Büro 1"),
            ("Ground", "1-4", "WC"),
            ("Upper", "2-4", "WC"),
            ("Upper", "2-5", "Büro 12"),
        ];
        all.map(room).into()
    }

    #[test]
    fn a_room_is_found_by_either_name_however_it_is_typed() {
        let rooms = rooms();
        let find = |name| Directory(&rooms).find(name).unwrap();
        assert_eq!([find("1-3"), find("KUCHE"), find("1-3 küche"), find("kuech")], [[0]; 4]);
        assert_eq!(find("büro 1"), [1]);
        assert_eq!(find("wc"), [2, 3]);
        assert_eq!(find("Upper: WC"), [3]);
        assert_eq!(Directory(&rooms).search("upper bur"), [4]);
        assert_eq!(Directory(&rooms).search("ground"), [0, 2, 1]);
    }

    #[test]
    fn an_unknown_name_gets_suggestions() {
        let rooms = rooms();
        let message = |name| Directory(&rooms).find(name).unwrap_err().to_string();
        assert_eq!(message("Kiche"), "no room is called `Kiche`; did you mean `1-3 Küche`?");
        assert!(message("büro").starts_with("`büro` matches 2 rooms"));
        assert!(["zzz", "", "?"].map(message).iter().all(|text| text.contains("promenade info")));
    }
}
