//! Prepares the names in a model, such as those of rooms, for egui to lay out.
//!
//! egui shapes each Hebrew or Arabic word correctly, but places the words from left to right. So
//! the words are put in visual order here, by the Unicode Bidirectional Algorithm (Unicode Standard
//! Annex 9). The letters within a word are left alone, and only ASCII brackets are mirrored.

use promenade_world::{Room, printable};
use unicode_bidi::{BidiClass, ParagraphBidiInfo, bidi_class};

/// Returns a name without control characters, and with its words in the order in which they are
/// seen from left to right.
pub fn displayed(name: &str) -> String {
    let name = printable(name);
    let paragraph = ParagraphBidiInfo::new(&name, None);
    if !paragraph.has_rtl() {
        return name;
    }
    let (levels, runs) = paragraph.visual_runs(0..name.len());
    let mut visual = String::new();
    for run in runs {
        if levels[run.start].is_ltr() {
            visual.push_str(&name[run]);
            continue;
        }
        let characters = Vec::from_iter(name[run].chars().map(mirrored));
        let words = characters.chunk_by(|&a, &b| is_in_word(a) && is_in_word(b));
        visual.extend(words.rev().flatten());
    }
    visual
}

/// Returns a room's number and name, ready to be laid out.
pub fn room(room: &Room) -> String {
    displayed(&room.label())
}

/// Returns whether a character is a right-to-left letter, or a mark or joiner that belongs to one.
fn is_in_word(character: char) -> bool {
    matches!(bidi_class(character), BidiClass::R | BidiClass::AL | BidiClass::NSM | BidiClass::BN)
}

fn mirrored(character: char) -> char {
    const PAIRS: &str = "()[]{}<>";
    PAIRS.find(character).map_or(character, |at| PAIRS.as_bytes()[at ^ 1].into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn right_to_left_words_are_reversed_around_numbers_and_other_names_are_unchanged() {
        let [room, large] = ["חדר", "גדול"];
        assert_eq!(displayed(&format!("{room} 12 ({large})")), format!("({large}) 12 {room}"));
        assert_eq!(displayed(&format!("Lab {room} {large}")), format!("Lab {large} {room}"));
        assert_eq!(displayed("101 (Кухня)\n会议室"), "101 (Кухня) 会议室");
    }
}
