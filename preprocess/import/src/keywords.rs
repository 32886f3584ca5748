//! Classifies the names of CAD layers and blocks (reusable symbols), and the labels of rooms, by
//! keywords in a dozen languages.
//!
//! Each keyword list is a string of lower-case patterns separated by spaces. A pattern is matched
//! against one word of a name, and `*` matches any characters.

use crate::matches_wildcard;

/// The kind of building element that a floor plan's layer or block (a reusable symbol) contains.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LayerRole {
    Wall,
    LowWall,
    Column,
    /// Foundations, which are the walls in a basement plan but lie under the floor in other plans.
    Foundation,
    Door,
    Window,
    /// Doors, windows or a mixture, when the name of the CAD layer or symbol does not say which.
    Opening,
    /// A CAD layer or symbol whose name has no keyword that says what it contains.
    Unknown,
    /// Content that is ignored, such as pipes, dimensions and furniture.
    Ignored,
}

const WALLS: &str = "wall walls *wall *walls wallhatch partition* masonry brick* *wand *wände \
    *waende *mauer* mur murs cloison* maçonnerie muro muros pared paredes parede tabique* \
    alvenaria muri parete pareti muratura tramezz* muur muren wanden *vägg* *vaegg* *vegg* \
    ścian* scian* stěn* steny zdi zdivo seinä* duvar* стен* стін* перегород* *墙* *牆* *壁* *벽*";
/// Words that, in the name of a wall layer, show that its walls stop short of the ceiling.
const LOW: &str = "low half dwarf knee prht bajo bajos bas basso baixa niedrig*";
const LOW_WALLS: &str =
    "parapet* *brüstung* *bruestung* muret* antepecho* pretil* парапет* *女儿墙*";
const COLUMNS: &str = "col cols column* pillar* *stütze* *stuetze* *pfeiler* poteau* pilier* \
    pilar* colonn* kolom* słup* колонн* *柱* *기둥*";
const FOUNDATIONS: &str =
    "foundation* fndn stem *fundament* fondation* cimenta* cimiento* fondazion* фундамент* *基础*";
const DOORS: &str = "door* dr *tür *türen tür* *tuer *tueren porte portes puerta* porta portas \
    deur* *dörr* *dør* drzwi dveře dvere ovi ovet kapı* двер* *门* *門* *ドア* *扉* 문 창호";
const WINDOWS: &str = "*window* win wind wdw glaz* glass* curtain crystal *fenster* \
    *verglasung* glas fenêtre* fenetre* vitr* châssis ventana* vidrio* cristal* cancel \
    canceler* janela* finestr* vetr* raam ramen *fönster* vindu* okno okna ikkun* pencere* \
    окн* вікн* витраж* *窗* *窓* *幕墙* 창 창문 창호";
const OPENINGS: &str = "opening* opng joinery *öffnung* *oeffnung* ouverture* menuiserie* \
    carpinter* abertura* hueco* vano* serrament* infissi esquadria* kozijn* проем* проём* *建具*";
const FURNITURE: &str = "furn* fur fixt* equip* eqpm appliance* sanit* chair* table* sofa* bed \
    beds wardrobe* counter* cupboard* cabinet* shelf shelves *möbel* *moebel* *möblierung* \
    meuble* mobilier mueble* mobiliario arred* мебел* *家具* tree* plant* car cars people person";
/// Words that, in the name of a floor plan's layer or symbol, show that the importer should ignore
/// it, as with dimensions or pipes.
const IGNORED: &str = "dim dims dimension* text texts texte texto* txt anno* note* iden tag \
    tags label* mark* number* schedule* title* legend* grid* axis axes elec* plumb* pipe* \
    duct* hvac heating light lights lighting roof* ceil* clng head header* beam* girder* \
    footer* footing* slab* stair* strs demo* above ovhd overhead elev elevation* section* \
    wallpaper *bemaßung* *bemassung* maße *beschriftung* *achse* *treppe* *abbruch* cote* \
    cota* escal* размер* текст* оси лестниц* *标注* *文字* *轴* *楼梯* *编号* *寸法*";
const ROOMS: &str = "*room* bath* kitchen* hall* office* toil* wc garage* living dining \
    closet* pantry util* lobby corridor* entry entrance foyer store storage shop* study area \
    *zimmer* *raum* *küche* bad flur* diele büro* chambre* salle* salon cuisine séjour bureau \
    couloir dormitorio* cocina baño* sala* pasillo comedor camera cucina bagno quarto cozinha \
    *kamer* keuken комнат* кухн* спальн* гостин* коридор* кабинет* *室* *房* *厅* *间*";

/// Words for outdoor spaces, such as porches and balconies.
const OPEN_AIR: &str = "porch* deck balcon* *balkon* terrace* *terrasse* terraz* terraço \
    veranda* varanda* patio loggia* stoop lanai балкон* террас* веранд* крыльцо *阳台* *陽台* *露台* \
    *バルコニー*";

/// Guesses from its name what a CAD layer or symbol depicts, such as walls or doors.
pub fn role_of(name: &str) -> LayerRole {
    let words = words_of(name);
    let has = |list| has_any(&words, list);
    match (has(DOORS), has(WINDOWS)) {
        _ if has(IGNORED) || has(FURNITURE) => LayerRole::Ignored,
        (true, true) if has("*window* win wind *fenster* fenêtre* ventana* окн* *窗* 창호") => {
            LayerRole::Opening
        }
        (true, _) => LayerRole::Door,
        (_, true) => LayerRole::Window,
        _ if has(OPENINGS) => LayerRole::Opening,
        _ if has(FOUNDATIONS) => LayerRole::Foundation,
        _ if has(LOW_WALLS) || has(WALLS) && has(LOW) => LayerRole::LowWall,
        _ if has(WALLS) => LayerRole::Wall,
        _ if has(COLUMNS) => LayerRole::Column,
        _ => LayerRole::Unknown,
    }
}

/// Returns whether the name of a CAD layer or symbol suggests furniture, fixtures, plants, cars or
/// people.
pub fn is_furniture(name: &str) -> bool {
    has_any(&words_of(name), FURNITURE)
}

/// Returns whether a label contains a word for a room, such as "kitchen".
pub fn is_room_name(label: &str) -> bool {
    has_any(&words_of(label), ROOMS)
}

/// Returns whether a label contains a word for an outdoor space, such as "balcony".
pub fn is_open_air(label: &str) -> bool {
    has_any(&words_of(label), OPEN_AIR)
}

/// Returns a layer or block name without the prefix that CAD programs add when it comes from
/// another, linked drawing (an xref). For example, `plan$0$Walls` gives `Walls`.
pub fn without_xref_prefix(name: &str) -> &str {
    name.rsplit(['$', '|']).next().unwrap_or(name)
}

/// Splits a name into lower-case words. For example, `ExtWall_02` gives `ext` and `wall`.
fn words_of(name: &str) -> Vec<String> {
    let letters = Vec::from_iter(without_xref_prefix(name).chars().take(256));
    let is_one_word = |a: &char, b: &char| {
        a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase())
    };
    let runs = letters.chunk_by(is_one_word).filter(|run| run[0].is_alphabetic());
    runs.map(|run| String::from_iter(run).to_lowercase()).collect()
}

fn has_any(words: &[String], patterns: &str) -> bool {
    patterns
        .split_whitespace()
        .any(|pattern| words.iter().any(|word| matches_wildcard(pattern, word)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn layers_are_classified_by_keywords() {
        let cases = [
            (
                LayerRole::Wall,
                "A-WALL-FULL,ExtWalls,01_Außenwände,Murs porteurs,door plan$0$Muros,\
                 Стены,墙体,Floor 1 wall",
            ),
            (LayerRole::Door, "A-DOOR,Innentüren,PUERTAS,Двери,glass doors"),
            (LayerRole::Window, "A-GLAZ,Curtain wall,Fenêtres,窗"),
            (LayerRole::Opening, "doorswindows,门窗,A-OPENING"),
            (LayerRole::LowWall, "wall_low,Brüstung"),
            (LayerRole::Ignored, "A-DOOR-IDEN,wall dims,Möbel"),
            (LayerRole::Unknown, "0,outdoor,colour,Wandel"),
        ];
        for (role, names) in cases {
            names.split(',').for_each(|name| assert_eq!(role_of(name), role, "{name}"));
        }
    }
}
