//! Which of the texts in a room is its name.

use crate::dxf::Label;
use crate::vocabulary::{Role, names_a_room, role_of};
use glam::DVec2;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// A longer text is a note.
const MAX_WORDS: usize = 5;
const MAX_LETTERS: usize = 48;
const MAX_NAMES: usize = 5;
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
    let mut joined = joined(named.collect());
    joined.retain(|label| {
        label.words.split(' ').count() <= MAX_WORDS && label.words.chars().count() <= MAX_LETTERS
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

/// A name in two lines is often two texts. Each that is joined takes the middle of its last line.
fn joined(mut labels: Vec<Label>) -> Vec<Label> {
    let height = |label: &Label| label.middle.dot(label.up.normalize_or_zero());
    labels.sort_by(|a, b| height(b).total_cmp(&height(a)));
    let mut joined = Vec::<Label>::new();
    // The middle of each line so far, with the position in `joined` of the label that it went into.
    let mut lines = RTree::<GeomWithData<[f64; 2], usize>>::new();
    for label in labels {
        let middle = label.middle.to_array();
        // The line above is under two letters' heights up and two aside, and so under three away.
        let near = lines.locate_within_distance(middle, 9.0 * label.up.length_squared());
        let above = near.map(|line| line.data).filter(|&n| is_line_above(&joined[n], &label)).min();
        lines.insert(GeomWithData::new(middle, above.unwrap_or(joined.len())));
        match above {
            Some(n) => {
                joined[n].words.extend([" ", &label.words]);
                joined[n].middle = label.middle;
            }
            None => joined.push(label),
        }
    }
    joined
}

fn is_line_above(upper: &Label, lower: &Label) -> bool {
    let (offset, size) = (upper.middle - lower.middle, lower.up.length_squared());
    let is_alike = upper.layer == lower.layer && upper.up.distance_squared(lower.up) < 0.01 * size;
    is_alike
        && (0.8..2.0).contains(&(offset.dot(lower.up) / size))
        && offset.perp_dot(lower.up).abs() < 2.0 * size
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
    alike.map(|(_, name)| &*name.words).take(MAX_NAMES).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lines_of_each_name_are_joined_among_many() {
        let lines = (0..2000).flat_map(|room| {
            let corner = DVec2::new(f64::from(room % 50), f64::from(room / 50)) * 4.0;
            [("room", 0.0), ("Main", 0.6), ("living", 0.3)].map(|(words, y)| Label {
                layer: 0,
                middle: corner + DVec2::Y * y,
                up: DVec2::Y * 0.2,
                words: words.into(),
            })
        });
        let names = names(&Vec::from_iter(lines));
        assert_eq!(names.len(), 2000);
        assert!(names.iter().all(|name| name.words == "Main living room"));
    }
}
