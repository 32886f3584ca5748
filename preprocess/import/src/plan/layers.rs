//! Decides what each layer and block (reusable symbol) of a drawing depicts, such as walls or
//! doors, from the user's settings or else from keywords in its name.

use crate::dxf::{Drawing, EntitySource};
use crate::keywords::{LayerRole, role_of, without_xref_prefix};
use crate::{PlanSettings, ReadError, matches_wildcard};
use promenade_model::abbreviated_list;
use rustc_hash::FxHashMap;

/// What each layer and each placed symbol (DXF block) in a drawing depicts, such as walls or doors.
#[derive(Clone)]
pub struct LayerRoles<'a> {
    drawing: &'a Drawing,
    /// What each layer contains, such as walls or doors, by layer index.
    pub layers: Vec<LayerRole>,
    /// What each placed copy of a DXF block depicts, such as a door, by index in
    /// `Drawing::inserts`. `Unknown` means that its entities are classified by their layers alone.
    inserts: Vec<LayerRole>,
    /// The total length of the lines and hatch boundaries on each layer, in drawing units.
    pub lengths: Vec<f64>,
}

impl<'a> LayerRoles<'a> {
    /// Decides what each layer and block of a drawing contains, such as walls or doors. Fails if a
    /// layer name or wildcard that the user gave matches no layer.
    pub fn new(drawing: &'a Drawing, settings: &PlanSettings) -> Result<Self, ReadError> {
        let mut lengths = vec![0.0; drawing.layers.len()];
        let strokes = drawing.strokes.iter().map(|stroke| (stroke.source, &stroke.points));
        let fills = drawing
            .fills
            .iter()
            .flat_map(|fill| fill.loops.iter().map(|points| (fill.source, points)));
        for (source, points) in strokes.chain(fills) {
            lengths[source.layer] +=
                points.array_windows().map(|[a, b]| a.distance(*b)).sum::<f64>();
        }
        let mut roles = Self { drawing, layers: Vec::new(), inserts: Vec::new(), lengths };

        let lists = [&settings.walls, &settings.low_walls, &settings.doors, &settings.windows];
        let matches_layer = |pattern: &str, name: &str| {
            [name, without_xref_prefix(name)]
                .iter()
                .any(|name| matches_wildcard(&pattern.trim().to_lowercase(), &name.to_lowercase()))
        };
        let mut patterns =
            lists.into_iter().flatten().flatten().filter(|pattern| !pattern.is_empty());
        if let Some(pattern) = patterns
            .find(|pattern| !drawing.layers.iter().any(|layer| matches_layer(pattern, &layer.name)))
        {
            return Err(ReadError::Settings(format!(
                "the drawing has no layer `{pattern}`; it has {}",
                roles.all_names()
            )));
        }
        // Once the user lists the layers for a role, no other layer is guessed to have it.
        let guess = |name: &str| match role_of(name) {
            LayerRole::Wall | LayerRole::Foundation if settings.walls.is_some() => {
                LayerRole::Ignored
            }
            LayerRole::LowWall if settings.low_walls.is_some() => LayerRole::Ignored,
            LayerRole::Door if settings.doors.is_some() => LayerRole::Ignored,
            LayerRole::Window if settings.windows.is_some() => LayerRole::Ignored,
            LayerRole::Opening if settings.doors.is_some() && settings.windows.is_some() => {
                LayerRole::Ignored
            }
            role => role,
        };
        roles.layers = Vec::from_iter(drawing.layers.iter().map(|layer| {
            match lists.map(|list| {
                list.iter().flatten().any(|pattern| matches_layer(pattern, &layer.name))
            }) {
                [true, ..] => LayerRole::Wall,
                [_, true, ..] => LayerRole::LowWall,
                [_, _, true, true] => LayerRole::Opening,
                [_, _, true, _] => LayerRole::Door,
                [.., true] => LayerRole::Window,
                _ if layer.is_hidden => LayerRole::Ignored,
                _ => guess(&layer.name),
            }
        }));
        let mut by_name = FxHashMap::<&str, LayerRole>::default();
        for insert in &drawing.inserts {
            let named = *by_name.entry(&insert.block).or_insert_with(|| role_of(&insert.block));
            roles.inserts.push(match (roles.entity_role(insert.source), named) {
                (LayerRole::Ignored, _) if drawing.layers[insert.source.layer].is_hidden => {
                    LayerRole::Ignored
                }
                (LayerRole::Ignored, _) => LayerRole::Unknown,
                (
                    _,
                    LayerRole::Door | LayerRole::Window | LayerRole::Opening | LayerRole::Ignored,
                ) => named,
                (inherited @ (LayerRole::Door | LayerRole::Window | LayerRole::Opening), _) => {
                    inherited
                }
                _ => LayerRole::Unknown,
            });
        }
        Ok(roles)
    }

    /// Returns what a DXF entity depicts, such as a wall or a door. An entity in a recognised
    /// symbol (DXF block), such as a door, counts as that symbol unless its own layer clearly says
    /// otherwise. Any other entity is judged by its layer.
    pub fn entity_role(&self, source: EntitySource) -> LayerRole {
        let layer = self.layers[source.layer];
        match source.insert.map_or(LayerRole::Unknown, |insert| self.inserts[insert]) {
            LayerRole::Unknown => layer,
            block
                if !source.has_own_layer
                    || matches!(layer, LayerRole::Unknown | LayerRole::Opening) =>
            {
                block
            }
            _ => layer,
        }
    }

    /// Returns the indices of the non-empty layers that pass `is_wanted`, in descending order of
    /// total line length.
    pub fn non_empty(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut non_empty = Vec::from_iter(
            (0..self.lengths.len()).filter(|&layer| self.lengths[layer] > 0.0 && is_wanted(layer)),
        );
        non_empty.sort_by(|&a, &b| self.lengths[b].total_cmp(&self.lengths[a]));
        non_empty
    }

    /// Returns a list of up to 30 non-empty layers, for use in messages.
    pub fn all_names(&self) -> String {
        Some(self.names(|_| true, 30))
            .filter(|names| !names.is_empty())
            .unwrap_or("no lines in its model space".into())
    }

    fn names(&self, is_wanted: impl Fn(usize) -> bool, max_count: usize) -> String {
        let quoted = |layer: usize| {
            format!("`{}`", without_xref_prefix(&self.drawing.layers[layer].name).escape_debug())
        };
        abbreviated_list(
            &Vec::from_iter(self.non_empty(is_wanted).into_iter().map(quoted)),
            max_count,
        )
    }

    /// Returns a summary for the user of which layers supply which building elements, such as
    /// "walls from `A-WALL`".
    pub fn describe(&self) -> String {
        let kinds = [
            ("walls", LayerRole::Wall),
            ("low walls", LayerRole::LowWall),
            ("columns", LayerRole::Column),
            ("doors", LayerRole::Door),
            ("windows", LayerRole::Window),
            ("doors or windows", LayerRole::Opening),
        ];
        let lists =
            kinds.map(|(kind, role)| (kind, self.names(|layer| self.layers[layer] == role, 6)));
        let phrases = lists
            .iter()
            .filter(|(_, names)| !names.is_empty())
            .map(|(kind, names)| format!("{kind} from {names}"));
        Vec::from_iter(phrases).join("; ")
    }
}
