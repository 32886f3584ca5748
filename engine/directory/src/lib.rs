//! Finds rooms by what a person calls them.

use promenade_world::{Room, printable};
use std::collections::HashMap;
use std::fmt;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const MAX_SUGGESTIONS: usize = 5;
/// On Jaro and Winkler's scale, where 1 is the same.
const MIN_LIKENESS: f64 = 0.75;
/// No name is longer, and comparing takes the square of the length.
const MAX_LETTERS: usize = 200;

/// Letter case, accents and punctuation do not matter to it.
#[derive(Clone, Copy)]
pub struct Directory<'a>(pub &'a [Room]);

impl Directory<'_> {
    /// The rooms that have all of these words in their names or their storey's, those so named first, and then by storey and name.
    pub fn search(self, words: &str) -> Vec<u32> {
        let wanted = plain(words);
        let has_all = |room: &Room| {
            let text = plain(&room.address());
            wanted.split(' ').all(|word| text.contains(word))
        };
        let mut floors = HashMap::new();
        for room in self.0 {
            floors.entry(&room.storey).or_insert((room.point.y * 100.0) as i64);
        }
        let mut found = self.those(has_all);
        found.sort_by_cached_key(|&room| {
            let room = &self.0[room as usize];
            (!is_called(room, &wanted), floors[&room.storey], in_natural_order(&room.label()))
        });
        found
    }

    /// The rooms of this name, which several may share, or else the only one that has these words.
    pub fn find(self, name: &str) -> Result<Vec<u32>, NoSuchRoom> {
        let wanted = plain(name);
        let ways = [
            self.those(|room| room.name == name),
            self.those(|room| !wanted.is_empty() && is_called(room, &wanted)),
        ];
        if let Some(named) = ways.into_iter().find(|named| !named.is_empty()) {
            return Ok(named);
        }
        let (found, is_ambiguous) = match self.search(name) {
            only if only.len() == 1 && !wanted.is_empty() => return Ok(only),
            none if none.is_empty() || wanted.is_empty() => (self.most_like(&wanted), false),
            several => (several, true),
        };
        let shown = found.iter().take(MAX_SUGGESTIONS);
        Err(NoSuchRoom {
            name: printable(name),
            suggestions: shown.map(|&room| printable(&self.0[room as usize].label())).collect(),
            matches: if is_ambiguous { found.len() } else { 0 },
        })
    }

    fn those(self, test: impl Fn(&Room) -> bool) -> Vec<u32> {
        self.0.iter().zip(0..).filter(|(room, _)| test(room)).map(|(_, number)| number).collect()
    }

    fn most_like(self, wanted: &str) -> Vec<u32> {
        let likeness = |room: &Room| {
            let names = [&room.name, &room.long_name, &room.label()].map(|name| plain(name));
            let each = names.iter().map(String::as_str).chain(names[2].split(' '));
            each.map(|name| strsim::jaro_winkler(name, wanted)).fold(0.0, f64::max)
        };
        let mut alike = Vec::from_iter(self.0.iter().map(likeness).zip(0..));
        alike.retain(|&(likeness, _)| likeness >= MIN_LIKENESS);
        alike.sort_by(|a, b| b.0.total_cmp(&a.0));
        alike.into_iter().map(|(_, room)| room).collect()
    }
}

fn is_called(room: &Room, wanted: &str) -> bool {
    let on_storey = [&room.name, &room.long_name].map(|name| format!("{} {name}", room.storey));
    let names = [&room.name, &room.long_name, &room.label(), &room.address()];
    names.into_iter().chain(&on_storey).any(|name| plain(name) == wanted)
}

/// Numbers are padded, which puts 9 before 10.
fn in_natural_order(name: &str) -> String {
    let padded = |word: &str| match word.parse::<u64>() {
        Ok(_) => format!("{word:>20} "),
        Err(_) => format!("{word} "),
    };
    plain(name).split(' ').map(padded).collect()
}

/// In lower case, with no accents, and with one space for whatever is between words.
fn plain(name: &str) -> String {
    let letters = name.nfkd().filter(|&letter| !is_combining_mark(letter)).take(MAX_LETTERS);
    let lower = String::from_iter(letters.flat_map(char::to_lowercase)).replace('ß', "ss");
    // German is also written with an e in place of the umlaut.
    let lower = lower.replace("ae", "a").replace("oe", "o").replace("ue", "u");
    let words = lower.split(|letter: char| !letter.is_alphanumeric());
    Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ")
}

#[derive(Debug, thiserror::Error)]
pub struct NoSuchRoom {
    name: String,
    suggestions: Vec<String>,
    /// How many rooms have the words, if several do.
    matches: usize,
}

impl fmt::Display for NoSuchRoom {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (name, some) = (&self.name, self.suggestions.join("`, `"));
        match self.matches {
            0 if some.is_empty() => {
                write!(out, "no room is called `{name:.80}`; `promenade info` lists them")
            }
            0 => write!(out, "no room is called `{name:.80}`; did you mean `{some}`?"),
            count => write!(out, "`{name:.80}` fits {count} rooms; name one, such as `{some}`"),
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
        let refusal = |name| Directory(&rooms).find(name).unwrap_err().to_string();
        assert_eq!(refusal("Kiche"), "no room is called `Kiche`; did you mean `1-3 Küche`?");
        assert!(refusal("büro").starts_with("`büro` fits 2 rooms"));
        assert!(["zzz", "", "?"].map(refusal).iter().all(|text| text.contains("promenade info")));
    }
}
