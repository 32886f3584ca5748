//! Which of the texts in a room is its name.

use super::vocabulary::{Role, names_a_room, role_of};
use crate::import::dxf::Label;
use glam::DVec2;

/// A longer text is a note.
const MOST_WORDS: usize = 5;
const MOST_LETTERS: usize = 48;
const MOST_NAMES: usize = 5;
/// What stairs are marked with.
const DIRECTIONS: [&str; 6] = ["up", "dn", "down", "auf", "ab", "sube"];

#[derive(Clone)]
pub struct Name {
    pub words: String,
    pub middle: DVec2,
    /// Higher is likelier: it has a word for a room, it has any word, it is large.
    rank: (bool, bool, i64),
}

/// The texts that could be a room's name or number, without the sizes that are written with them.
pub fn names(labels: &[Label]) -> Vec<Name> {
    let named = labels
        .iter()
        .filter_map(|label| Some(Label { words: wording(&label.words)?, ..label.clone() }));
    let mut labels = Vec::from_iter(named);
    // A name in two lines is often two texts.
    labels.sort_by(|a, b| {
        b.middle.dot(b.up.normalize_or_zero()).total_cmp(&a.middle.dot(a.up.normalize_or_zero()))
    });
    let mut joined = Vec::<Label>::new();
    for label in labels {
        let is_above = |upper: &&mut Label| {
            let (offset, size) = (upper.middle - label.middle, label.up.length_squared());
            let is_alike =
                upper.layer == label.layer && upper.up.distance_squared(label.up) < 0.01 * size;
            is_alike
                && (0.8..2.0).contains(&(offset.dot(label.up) / size))
                && offset.perp_dot(label.up).abs() < 2.0 * size
        };
        match joined.iter_mut().find(is_above) {
            Some(upper) => {
                (upper.words, upper.middle) =
                    (format!("{} {}", upper.words, label.words), label.middle)
            }
            None => joined.push(label),
        }
    }
    joined.retain(|label| {
        label.words.split(' ').count() <= MOST_WORDS && label.words.chars().count() <= MOST_LETTERS
    });
    let name = |Label { words, middle, up, .. }: Label| {
        let rank = (names_a_room(&words), has_a_word(&words), (up.length() * 200.0).round() as i64);
        Name { words, middle, rank }
    };
    joined
        .into_iter()
        .map(name)
        .filter(|name| name.rank.0 || role_of(&name.words) == Role::Unknown)
        .collect()
}

fn wording(text: &str) -> Option<String> {
    let is_size = |line: &&str| {
        let has_unit = line.contains(['\'', '"', '²', '=', '±', '%'])
            || line.ends_with("m2")
            || line.ends_with(" m");
        has_unit && line.contains(|letter: char| letter.is_ascii_digit())
    };
    let is_number = |line: &str| {
        line.len() <= 6
            && line.contains(|letter: char| letter.is_ascii_digit())
            && !line.contains(['x', 'X', ' ', '+'])
    };
    let lines = text
        .lines()
        .map(str::trim)
        .filter(|line| !is_size(line) && (has_a_word(line) || is_number(line)));
    let words = Vec::from_iter(
        lines
            .flat_map(|line| {
                line.split(|letter: char| letter.is_whitespace() || letter.is_control())
            })
            .filter(|word| !word.is_empty()),
    );
    Some(words.join(" "))
        .filter(|words| !words.is_empty() && !DIRECTIONS.contains(&&*words.to_lowercase()))
}

/// A code such as `5050 XO` has more figures than letters.
fn has_a_word(text: &str) -> bool {
    let letters = text.chars().filter(|letter| letter.is_alphabetic());
    let weight: usize = letters.map(|letter| if letter.len_utf8() > 2 { 3 } else { 1 }).sum();
    weight >= 2 && weight > text.chars().filter(char::is_ascii_digit).count()
}

impl Name {
    pub fn is_worded(&self) -> bool {
        self.rank.1
    }
}

/// The likeliest, and then those that are as likely and are rooms too, as in an open plan.
pub fn best(mut inside: Vec<&Name>, middle: DVec2) -> Vec<&str> {
    inside.sort_by(|a, b| {
        b.rank.cmp(&a.rank).then(a.middle.distance(middle).total_cmp(&b.middle.distance(middle)))
    });
    let mut known = rustc_hash::FxHashSet::default();
    inside.retain(|name| known.insert(&*name.words));
    let alike = inside
        .iter()
        .enumerate()
        .filter(|&(n, name)| n == 0 || name.rank == inside[0].rank && name.rank.0);
    alike.map(|(_, name)| &*name.words).take(MOST_NAMES).collect()
}
