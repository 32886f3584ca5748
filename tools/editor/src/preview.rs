//! Builds the draws of each frame: the last baked world, corrected for the edits made since.
//!
//! Baked furniture that has been moved or deleted is hidden, furniture that is not baked yet is
//! drawn as standalone meshes, and edited surfaces are drawn with their new materials.

use crate::piece_mesh::PieceMesh;
use crate::workspace::{HeldItems, Workspace};
use promenade_preprocess::{FurnitureEntry, FurnitureSource};
use promenade_render::Renderer;
use promenade_walk::{CullMode, Culler, Doors, DrawList, GuardBand, Selection};
use promenade_world::{ClusterId, Device, Draw, Index, Material, View};
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};

/// The differences between the current project and the one that was last baked.
#[derive(Default)]
struct UnbakedEdits {
    /// For each piece of furniture in the last bake, its index in the project, or `None` if it has
    /// since changed or gone.
    unchanged_items: Vec<Option<usize>>,
    /// The indices of the project's furniture that is new or has changed since the last bake.
    unbaked_items: Vec<usize>,
    /// The materials of edited surfaces. Their indices continue after the world's own materials.
    extra_materials: Vec<Material>,
    /// For each cluster with an edited surface, the material index of each of its triangles.
    triangle_materials: HashMap<ClusterId, Vec<u32>>,
    /// Whether a surface's finish (such as glass) has been edited since the last bake. A wall that
    /// the bake used as an occluder may then be transparent, so occlusion culling cannot rely on
    /// it.
    has_stale_occluders: bool,
    /// How far each door is open when nobody is near it, given its state in the project.
    door_openings: Vec<f32>,
}

impl UnbakedEdits {
    fn of(workspace: &Workspace) -> Self {
        let (project, baked) = (workspace.project(), workspace.baked());
        let baked_items = &baked.furniture;
        let mut edits = Self {
            unchanged_items: vec![None; baked_items.len()],
            door_openings: Doors::at_rest(&workspace.doors()).openings().to_vec(),
            ..Self::default()
        };
        let key = |item: &FurnitureEntry| item.at.to_array().map(f64::to_bits);
        let by_position = HashMap::<_, usize>::from_iter(baked_items.iter().map(key).zip(0..));
        for (index, item) in project.furniture.iter().enumerate() {
            match by_position.get(&key(item)) {
                Some(&old) if baked_items[old] == *item && edits.unchanged_items[old].is_none() => {
                    edits.unchanged_items[old] = Some(index)
                }
                _ => edits.unbaked_items.push(index),
            }
        }
        let baked_materials = &baked.index().materials;
        for surface in project.surfaces.iter().filter(|each| !baked.surfaces.contains(each)) {
            edits.has_stale_occluders |= surface.finish.is_some();
            for (cluster, covered) in baked.covered_by(surface) {
                let edited = (baked_materials.len() + edits.extra_materials.len()) as u32;
                let original = baked_materials[cluster.material as usize];
                edits.extra_materials.push(surface.apply_to(original));
                let materials = (edits.triangle_materials.entry(cluster.id))
                    .or_insert_with(|| vec![cluster.material; covered.len()]);
                for (material, triangle) in materials.iter_mut().zip(covered) {
                    *material = triangle.map_or(*material, |_| edited);
                }
            }
        }
        edits
    }

    /// Appends `draw` to `draws`, split into one draw for each run of triangles with one material.
    fn push_with_materials(&self, mut draw: Draw, draws: &mut Vec<Draw>) {
        let Some(materials) = self.triangle_materials.get(&draw.cluster.id) else {
            return draws.push(draw);
        };
        for run in materials.chunk_by(PartialEq::eq) {
            (draw.cluster.material, draw.cluster.index_count) = (run[0], 3 * run.len() as u32);
            draws.push(draw);
            draw.cluster.first_index += draw.cluster.index_count;
        }
    }
}

/// Keeps a renderer supplied with the last baked world and the edits made since.
pub struct Preview {
    /// Whether the renderer has been given the current baked world.
    is_world_uploaded: bool,
    meshes: BTreeMap<FurnitureSource, PieceMesh>,
    /// The edits made since the last bake, with the value of the document's edit counter that they
    /// were computed for.
    edits: Option<(u64, UnbakedEdits)>,
    culler: Culler,
    list: DrawList,
    selection: Selection,
    draws: Vec<Draw>,
}

impl Preview {
    pub fn new(index: &Index) -> Self {
        Self {
            is_world_uploaded: false,
            meshes: BTreeMap::new(),
            edits: None,
            culler: Culler::new(index),
            list: DrawList::default(),
            selection: Selection::default(),
            draws: Vec::new(),
        }
    }

    /// Discards everything derived from the previous bake. The next frame uploads the new world.
    pub fn reset(&mut self, index: &Index) {
        // The meshes can only be freed when the renderer is at hand.
        *self = Self { meshes: std::mem::take(&mut self.meshes), ..Self::new(index) };
    }

    /// Gives the renderer all that the next frame needs, and returns the world's draws for it.
    /// Geometry above `clip_height`, in metres, is cut away.
    pub fn prepare(
        &mut self,
        renderer: &mut Renderer,
        workspace: &Workspace,
        held: Option<&HeldItems>,
        view: &View,
        clip_height: Option<f32>,
    ) -> anyhow::Result<&[Draw]> {
        if !std::mem::replace(&mut self.is_world_uploaded, true) {
            self.upload_world(renderer, workspace)?;
        }
        renderer.set_clip_height(clip_height);
        let (baked, revision) = (workspace.baked(), workspace.document.revision());
        self.edits.take_if(|(computed_for, _)| *computed_for != revision);
        let (_, edits) = self.edits.get_or_insert_with(|| {
            let edits = UnbakedEdits::of(workspace);
            renderer.set_extra_materials(&edits.extra_materials);
            (revision, edits)
        });
        let can_see_through_walls = clip_height.is_some() || edits.has_stale_occluders;
        let mode = if can_see_through_walls { CullMode::Frustum } else { CullMode::default() };
        let world = &baked.resident;
        self.culler.cull(
            world,
            (view, GuardBand::NONE),
            &edits.door_openings,
            mode,
            &mut self.list,
        );
        self.selection.select(&self.list, view, world, world);

        // Held furniture stays visible where it came from while there is no room at the pointer.
        let placed = held.and_then(|held| Some((&held.entries[..], &held.placed.as_ref()?[..])));
        let (lifted, held_items) = placed.unwrap_or_default();
        let is_visible = |Draw { cluster, .. }: &&Draw| {
            let item = cluster
                .object
                .and_then(|object| (object as usize).checked_sub(baked.first_furniture_object()));
            item.is_none_or(|item| {
                edits.unchanged_items[item].is_some_and(|index| !lifted.contains(&index))
            }) && clip_height.is_none_or(|height| cluster.bounds.min.y < height)
        };
        self.draws.clear();
        for &draw in self.selection.draws.iter().filter(is_visible) {
            edits.push_with_materials(draw, &mut self.draws);
        }

        let unbaked = edits.unbaked_items.iter().filter(|index| !lifted.contains(index));
        let mut mesh_draws = Vec::new();
        for item in unbaked.map(|&index| &workspace.project().furniture[index]).chain(held_items) {
            let Some(piece) = workspace.piece(item) else { continue };
            let mesh = match self.meshes.entry(item.source()) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(PieceMesh::upload(piece, renderer)?),
            };
            let transform = workspace.siting().source_to_world() * item.transform();
            mesh_draws.push(mesh.draw(piece, item, transform));
        }
        renderer.set_mesh_draws(mesh_draws);
        Ok(&self.draws)
    }

    /// Replaces the renderer's world with the last bake, and frees the furniture meshes.
    fn upload_world(
        &mut self,
        renderer: &mut Renderer,
        workspace: &Workspace,
    ) -> anyhow::Result<()> {
        std::mem::take(&mut self.meshes).into_values().for_each(|mesh| mesh.free(renderer));
        renderer.set_world(workspace.baked().index().clone());
        for (id, chunk) in workspace.baked().gpu_chunks.iter().cloned() {
            let chunk = if renderer.prefers_decoded_textures() { chunk.decoded() } else { chunk };
            renderer.upload(id, chunk.into(), Default::default());
        }
        Ok(renderer.upload_all()?)
    }
}
