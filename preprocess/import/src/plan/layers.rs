//! What each layer and block of a drawing holds: as the user says, or else as its name suggests.

use crate::dxf::{Drawing, Source};
use crate::vocabulary::{Role, own_name, role_of};
use crate::{Fault, PlanSettings, matches};
use promenade_model::some_of;
use rustc_hash::FxHashMap;

#[derive(Clone)]
pub struct Roles<'a> {
    drawing: &'a Drawing,
    pub layers: Vec<Role>,
    /// What each insert makes of its block's content.
    inserts: Vec<Role>,
    /// The length of each layer's strokes.
    pub lengths: Vec<f64>,
}

impl<'a> Roles<'a> {
    pub fn new(drawing: &'a Drawing, settings: &PlanSettings) -> Result<Self, Fault> {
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
        let fits = |pattern: &str, name: &str| {
            [name, own_name(name)]
                .iter()
                .any(|name| matches(&pattern.trim().to_lowercase(), &name.to_lowercase()))
        };
        let mut patterns =
            lists.into_iter().flatten().flatten().filter(|pattern| !pattern.is_empty());
        if let Some(pattern) =
            patterns.find(|pattern| !drawing.layers.iter().any(|layer| fits(pattern, &layer.name)))
        {
            return Err(Fault::Settings(format!(
                "it has no layer `{pattern}`; it has {}",
                roles.all_names()
            )));
        }
        // A kind whose layers are named is found nowhere else.
        let guess = |name: &str| match role_of(name) {
            Role::Wall | Role::Foundation if settings.walls.is_some() => Role::Other,
            Role::LowWall if settings.low_walls.is_some() => Role::Other,
            Role::Door if settings.doors.is_some() => Role::Other,
            Role::Window if settings.windows.is_some() => Role::Other,
            Role::Opening if settings.doors.is_some() && settings.windows.is_some() => Role::Other,
            role => role,
        };
        roles.layers = Vec::from_iter(drawing.layers.iter().map(|layer| {
            match lists.map(|list| list.iter().flatten().any(|pattern| fits(pattern, &layer.name)))
            {
                [true, ..] => Role::Wall,
                [_, true, ..] => Role::LowWall,
                [_, _, true, true] => Role::Opening,
                [_, _, true, _] => Role::Door,
                [.., true] => Role::Window,
                _ if layer.is_hidden => Role::Other,
                _ => guess(&layer.name),
            }
        }));
        let mut by_name = FxHashMap::<&str, Role>::default();
        for insert in &drawing.inserts {
            let named = *by_name.entry(&insert.block).or_insert_with(|| role_of(&insert.block));
            roles.inserts.push(match (roles.of(insert.source), named) {
                (Role::Other, _) if drawing.layers[insert.source.layer].is_hidden => Role::Other,
                (Role::Other, _) => Role::Unknown,
                (_, Role::Door | Role::Window | Role::Opening | Role::Other) => named,
                (placed @ (Role::Door | Role::Window | Role::Opening), _) => placed,
                _ => Role::Unknown,
            });
        }
        Ok(roles)
    }

    /// A block speaks for its content, unless that is on a layer of its own with a meaning.
    pub fn of(&self, source: Source) -> Role {
        let layer = self.layers[source.layer];
        match source.insert.map_or(Role::Unknown, |insert| self.inserts[insert]) {
            Role::Unknown => layer,
            block if !source.has_own_layer || matches!(layer, Role::Unknown | Role::Opening) => {
                block
            }
            _ => layer,
        }
    }

    /// The layers with strokes, the longest first.
    pub fn used(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut used = Vec::from_iter(
            (0..self.lengths.len()).filter(|&layer| self.lengths[layer] > 0.0 && is_wanted(layer)),
        );
        used.sort_by(|&a, &b| self.lengths[b].total_cmp(&self.lengths[a]));
        used
    }

    pub fn all_names(&self) -> String {
        Some(self.names(|_| true, 30))
            .filter(|names| !names.is_empty())
            .unwrap_or("no lines in its model space".into())
    }

    fn names(&self, is_wanted: impl Fn(usize) -> bool, most: usize) -> String {
        let quoted = |layer: usize| {
            format!("`{}`", own_name(&self.drawing.layers[layer].name).escape_debug())
        };
        some_of(&Vec::from_iter(self.used(is_wanted).into_iter().map(quoted)), most)
    }

    /// Which layers were taken for what.
    pub fn describe(&self) -> String {
        let kinds = [
            ("walls", Role::Wall),
            ("low walls", Role::LowWall),
            ("columns", Role::Column),
            ("doors", Role::Door),
            ("windows", Role::Window),
            ("doors or windows", Role::Opening),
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
