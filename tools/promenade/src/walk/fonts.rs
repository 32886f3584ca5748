//! Finds fonts on this computer for the names of rooms, storeys and tours that the panels' built-in
//! font cannot show. That font covers Latin, Greek and Cyrillic.

use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{FontData, FontDefinitions, FontFamily};
use fontdb::{Database, FaceInfo, Stretch, Style};
use promenade_world::Index;
use skrifa::{FontRef, MetadataProvider};
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// The most fonts that are added for one world. A font for Chinese takes about 20 MB of memory.
const MAX_FONTS: usize = 8;

/// Returns fallback fonts for the names in a world. The computer's fonts are searched only if a
/// name needs one.
pub fn for_world(index: &Index) -> Vec<FontInsert> {
    let rooms = index.rooms.iter().flat_map(|room| [&room.name, &room.long_name, &room.storey]);
    let names = rooms.chain(index.tours.iter().map(|tour| &tour.name));
    covering(names.flat_map(|name| name.chars()).collect())
}

/// Returns few fonts that together have as many of `characters` as possible, by taking the font
/// with the most missing ones again and again.
fn covering(mut missing: BTreeSet<char>) -> Vec<FontInsert> {
    let built_in = FontDefinitions::default();
    missing.retain(|character| !character.is_whitespace() && !character.is_control());
    for name in &built_in.families[&FontFamily::Proportional] {
        let font = &built_in.font_data[name];
        missing = &missing - &covered(&font.font, font.index, &missing);
    }
    if missing.is_empty() {
        return Vec::new();
    }
    let mut database = Database::new();
    database.load_system_fonts();
    let coverage = |face: &FaceInfo| {
        database.with_face_data(face.id, |bytes, index| covered(bytes, index, &missing))
    };
    let faces = Vec::from_iter(database.faces().filter_map(|face| Some((face, coverage(face)?))));

    let mut fonts = Vec::new();
    while fonts.len() < MAX_FONTS
        && let Some((face, has)) = faces
            .iter()
            .filter(|(_, has)| !has.is_disjoint(&missing))
            .min_by_key(|(face, has)| (Reverse(has.intersection(&missing).count()), oddness(face)))
    {
        missing = &missing - has;
        fonts.extend(database.with_face_data(face.id, |bytes, index| {
            let data = FontData { index, ..FontData::from_owned(bytes.to_vec()) };
            let family = InsertFontFamily {
                family: FontFamily::Proportional,
                priority: FontPriority::Lowest,
            };
            FontInsert::new(&face.post_script_name, data, vec![family])
        }));
    }
    fonts
}

/// Returns those of `characters` that a font file's face number `index` can draw as outlines.
fn covered(bytes: &[u8], index: u32, characters: &BTreeSet<char>) -> BTreeSet<char> {
    let Ok(font) = FontRef::from_index(bytes, index) else { return BTreeSet::new() };
    let (charmap, outlines) = (font.charmap(), font.outline_glyphs());
    let can_draw =
        |&character: &char| charmap.map(character).and_then(|id| outlines.get(id)).is_some();
    characters.iter().copied().filter(can_draw).collect()
}

/// Returns a sort key that is lowest for the faces most like the built-in one: upright, of normal
/// width and weight, proportional and without serifs.
fn oddness(face: &FaceInfo) -> impl Ord {
    let name = &face.post_script_name;
    let is_unusual = face.style != Style::Normal || face.stretch != Stretch::Normal;
    let is_monospaced = face.monospaced || name.contains("Mono");
    (is_unusual, face.weight.0.abs_diff(400), is_monospaced, !name.contains("Sans"), name.clone())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns whether egui can draw all of `text` with the fonts that are chosen for `names`.
    fn can_show(text: &str, names: &str) -> bool {
        let context = egui::Context::default();
        covering(names.chars().collect()).into_iter().for_each(|font| context.add_font(font));
        context.run_ui(Default::default(), |_| {}).textures_delta.clear();
        context.fonts_mut(|fonts| fonts.has_glyphs(&egui::FontId::default(), text))
    }

    #[test]
    fn latin_and_cyrillic_need_no_other_font_and_other_scripts_get_one() {
        let (european, other) = ("Küche Łazienka Кухня Їдальня", "מטבחსამზარეულო");
        assert!(covering(european.chars().collect()).is_empty() && can_show(european, ""));
        assert!(!can_show(other, "") && can_show(other, other));
    }
}
