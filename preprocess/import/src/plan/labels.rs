//! Chooses the names of rooms from the text in a floor plan.

use crate::dxf::Label;
use crate::keywords::{LayerRole, is_room_name, role_of};
use glam::DVec2;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// The maximum number of words in a room's name. Longer text is assumed to be a note.
const MAX_WORDS: usize = 5;
const MAX_LETTERS: usize = 48;
/// The maximum number of names kept for one room.
const MAX_NAMES: usize = 5;
/// The words that mark the direction of a stair, which are never room names.
const DIRECTIONS: [&str; 6] = ["up", "dn", "down", "auf", "ab", "sube"];

/// A piece of text that may be the name or number of a room.
#[derive(Clone)]
pub struct RoomLabel {
    pub text: String,
    pub centre: DVec2,
    /// A sort key that is higher for text that is more likely to be a room's name. It holds whether
    /// the text has a keyword such as "kitchen", whether it has any word, and its letter height.
    rank: (bool, bool, i64),
}

/// Returns the labels that could be room names or numbers, with dimensions and areas removed.
pub fn candidates(labels: &[Label]) -> Vec<RoomLabel> {
    let named = labels
        .iter()
        .filter_map(|label| Some(Label { text: clean_text(&label.text)?, ..label.clone() }));
    let mut joined = join_lines(named.collect());
    joined.retain(|label| {
        label.text.split(' ').count() <= MAX_WORDS && label.text.chars().count() <= MAX_LETTERS
    });
    let name = |Label { text, centre, up, .. }: Label| {
        let rank = (is_room_name(&text), has_a_word(&text), (up.length() * 200.0).round() as i64);
        RoomLabel { text, centre, rank }
    };
    joined
        .into_iter()
        .map(name)
        .filter(|name| name.rank.0 || role_of(&name.text) == LayerRole::Unknown)
        .collect()
}

/// Merges labels that are consecutive lines of one room name, since drawings often store each line
/// separately. A merged label has the centre of its last line.
fn join_lines(mut labels: Vec<Label>) -> Vec<Label> {
    let height = |label: &Label| label.centre.dot(label.up.normalize_or_zero());
    labels.sort_by(|a, b| height(b).total_cmp(&height(a)));
    let mut joined = Vec::<Label>::new();
    // The centre of each line so far, with the index in `joined` of the label that it is part of.
    let mut lines = RTree::<GeomWithData<[f64; 2], usize>>::new();
    for label in labels {
        let centre = label.centre.to_array();
        // The line above is under two letter heights away on each axis, and so under three in all.
        let near = lines.locate_within_distance(centre, 9.0 * label.up.length_squared());
        let above = near.map(|line| line.data).filter(|&n| is_line_above(&joined[n], &label)).min();
        lines.insert(GeomWithData::new(centre, above.unwrap_or(joined.len())));
        match above {
            Some(n) => {
                joined[n].text.extend([" ", &label.text]);
                joined[n].centre = label.centre;
            }
            None => joined.push(label),
        }
    }
    joined
}

/// Returns whether `upper` is the line of text directly above `lower`, on the same layer and of the
/// same size.
fn is_line_above(upper: &Label, lower: &Label) -> bool {
    let (offset, size) = (upper.centre - lower.centre, lower.up.length_squared());
    let has_same_style =
        upper.layer == lower.layer && upper.up.distance_squared(lower.up) < 0.01 * size;
    has_same_style
        && (0.8..2.0).contains(&(offset.dot(lower.up) / size))
        && offset.perp_dot(lower.up).abs() < 2.0 * size
}

/// Extracts a possible room name: the lines of `text` that are words or a room number, joined by
/// spaces. Returns `None` if there are none, or if the text is a stair marking such as "UP".
fn clean_text(text: &str) -> Option<String> {
    let is_dimension = |line: &&str| {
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
        .filter(|line| !is_dimension(line) && (has_a_word(line) || is_number(line)));
    let words = Vec::from_iter(
        lines
            .flat_map(|line| {
                line.split(|letter: char| letter.is_whitespace() || letter.is_control())
            })
            .filter(|word| !word.is_empty()),
    );
    Some(words.join(" "))
        .filter(|text| !text.is_empty() && !DIRECTIONS.contains(&&*text.to_lowercase()))
}

/// Returns whether the text has at least two letters, and more letters than digits, unlike a code
/// such as `5050 XO`. A Chinese, Japanese or Korean character counts as three letters.
fn has_a_word(text: &str) -> bool {
    let letters = text.chars().filter(|letter| letter.is_alphabetic());
    let weight: usize = letters.map(|letter| if letter.len_utf8() > 2 { 3 } else { 1 }).sum();
    weight >= 2 && weight > text.chars().filter(char::is_ascii_digit).count()
}

impl RoomLabel {
    /// Returns whether the label contains a word, as opposed to only a number or code.
    pub fn has_word(&self) -> bool {
        self.rank.1
    }
}

/// Returns the likeliest name for a room from the labels inside it, preferring the one nearest to
/// `centre` in a tie. Tied labels with a keyword such as "kitchen" follow, since an open-plan room
/// has several names.
pub fn best(mut inside: Vec<&RoomLabel>, centre: DVec2) -> Vec<&str> {
    inside.sort_by(|a, b| {
        b.rank.cmp(&a.rank).then(a.centre.distance(centre).total_cmp(&b.centre.distance(centre)))
    });
    let mut seen = rustc_hash::FxHashSet::default();
    inside.retain(|name| seen.insert(&*name.text));
    let equally_ranked = inside
        .iter()
        .enumerate()
        .filter(|&(n, name)| n == 0 || name.rank == inside[0].rank && name.rank.0);
    equally_ranked.map(|(_, name)| &*name.text).take(MAX_NAMES).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lines_of_each_name_are_joined_among_many() {
        let lines = (0..2000).flat_map(|room| {
            let corner = DVec2::new(f64::from(room % 50), f64::from(room / 50)) * 4.0;
            [("room", 0.0), ("Main", 0.6), ("living", 0.3)].map(|(text, y)| Label {
                layer: 0,
                centre: corner + DVec2::Y * y,
                up: DVec2::Y * 0.2,
                text: text.into(),
            })
        });
        let names = candidates(&Vec::from_iter(lines));
        assert_eq!(names.len(), 2000);
        assert!(names.iter().all(|name| name.text == "Main living room"));
    }
}
