//! What each frame draws: the last bake, less what has changed since, and those changes as props.

use crate::props::Props;
use crate::workshop::{Hand, Workshop};
use promenade_preprocess::Item;
use promenade_render::Renderer;
use promenade_walk::{CullMode, Culler, Doors, DrawList, Guard, Selection};
use promenade_world::{ClusterId, Draw, Index, View};
use std::collections::HashMap;

/// How the project differs from the bake.
#[derive(Default)]
struct Difference {
    /// For each item of the bake, its position in the project, if it is still so.
    kept: Vec<Option<usize>>,
    unbaked: Vec<usize>,
    /// For a cluster, the material that each of its triangles now has.
    repainted: HashMap<ClusterId, Vec<u32>>,
    /// A wall may have stopped hiding what the cells think that it hides.
    has_stale_cells: bool,
    openings: Vec<f32>,
}

impl Difference {
    fn of(workshop: &Workshop, props: &mut Props) -> Self {
        let (project, building) = (workshop.project(), workshop.building());
        let mut own = Self {
            openings: Doors::at_rest(&workshop.doors()).openings().to_vec(),
            ..Self::default()
        };
        let (baked, key) =
            (&building.furniture, |item: &Item| item.at.to_array().map(f64::to_bits));
        let by_place = HashMap::<_, _>::from_iter(baked.iter().map(key).zip(0..));
        own.kept.resize(baked.len(), None);
        for (number, item) in project.furniture.iter().enumerate() {
            match by_place
                .get(&key(item))
                .filter(|&&old: &&usize| baked[old] == *item && own.kept[old].is_none())
            {
                Some(&old) => own.kept[old] = Some(number),
                None => own.unbaked.push(number),
            }
        }
        for surface in
            project.surfaces.iter().filter(|surface| !building.surfaces.contains(surface))
        {
            own.has_stale_cells |= surface.finish.is_some();
            for (cluster, picked) in building.covered_by(surface) {
                let new = props
                    .material(surface.over(building.index().materials[cluster.material as usize]));
                let materials = own
                    .repainted
                    .entry(cluster.id)
                    .or_insert_with(|| vec![cluster.material; picked.len()]);
                materials
                    .iter_mut()
                    .zip(picked)
                    .filter(|(_, picked)| picked.is_some())
                    .for_each(|(material, _)| *material = new);
            }
        }
        own
    }

    /// A draw for each run of its triangles that has one material.
    fn repaint(&self, mut draw: Draw, draws: &mut Vec<Draw>) {
        let Some(materials) = self.repainted.get(&draw.cluster.id) else { return draws.push(draw) };
        for run in materials.chunk_by(PartialEq::eq) {
            (draw.cluster.material, draw.cluster.index_count) = (run[0], 3 * run.len() as u32);
            draws.push(draw);
            draw.cluster.first_index += draw.cluster.index_count;
        }
    }
}

/// It is for one bake.
pub struct Stage {
    props: Props,
    /// With the revision that it is for.
    difference: Option<(u64, Difference)>,
    culler: Culler,
    list: DrawList,
    selection: Selection,
    draws: Vec<Draw>,
}

impl Stage {
    pub fn new(workshop: &Workshop) -> Self {
        let building = workshop.building();
        Self {
            props: Props::new(Index::clone(building.index()), building.drawn.clone()),
            difference: None,
            culler: Culler::new(building.index()),
            list: DrawList::default(),
            selection: Selection::default(),
            draws: Vec::new(),
        }
    }

    /// `cut` is the height above which nothing is drawn, if there is one.
    pub fn compose(
        &mut self,
        workshop: &Workshop,
        hand: Option<&Hand>,
        view: &View,
        cut: Option<f32>,
    ) {
        let (building, revision) = (workshop.building(), workshop.document.revision());
        self.difference.take_if(|(own, _)| *own != revision);
        let (_, difference) = self
            .difference
            .get_or_insert_with(|| (revision, Difference::of(workshop, &mut self.props)));
        let mode = if cut.is_some() || difference.has_stale_cells {
            CullMode::Frustum
        } else {
            CullMode::default()
        };
        self.culler.cull(
            &building.world,
            (view, Guard::NONE),
            &difference.openings,
            mode,
            &mut self.list,
        );
        self.selection.select(&self.list, view, &building.world, &building.world);

        let seated = hand.and_then(|hand| Some((&hand.taken[..], &hand.seated.as_ref()?[..])));
        let (taken, held) = seated.unwrap_or_default();
        let shows = |Draw { cluster, .. }: &&Draw| {
            let item = cluster
                .object
                .and_then(|object| (object as usize).checked_sub(building.first_item()));
            item.is_none_or(|item| {
                difference.kept[item].is_some_and(|number| !taken.contains(&number))
            }) && cut.is_none_or(|cut| cluster.bounds.min.y < cut)
        };
        self.draws.clear();
        self.selection
            .draws
            .iter()
            .filter(shows)
            .for_each(|&draw| difference.repaint(draw, &mut self.draws));
        let unbaked = difference.unbaked.iter().filter(|number| !taken.contains(number));
        for item in unbaked.map(|&number| &workshop.project().furniture[number]).chain(held) {
            if let Some(piece) = workshop.piece(item) {
                self.props.draw(
                    piece,
                    item,
                    workshop.siting().source_to_world() * item.transform(),
                    &mut self.draws,
                );
            }
        }
    }

    pub fn publish(&mut self, renderer: &mut Renderer) -> anyhow::Result<()> {
        self.props.publish(renderer)
    }

    pub fn draws(&self) -> &[Draw] {
        &self.draws
    }
}
