//! The first half of a bake: the stages whose results do not depend on furniture, lamps or the sun.
//!
//! They import the model, choose the occluders, build the cells and portals, split the meshes into
//! clusters, and compute the potentially visible sets (PVS). The `finish` module does the rest.

use crate::cells::{self, Partition};
use crate::clusters;
use crate::navigation::{self, TileGrid};
use crate::{BakeSettings, Project, carve, doors, pack, project, site, structure, visibility};
use promenade_import as import;
use promenade_light::Light;
use promenade_model::clusters::{ClusterInstance, Clusters};
use promenade_model::{BakeError, Model, Progress, Report, Role, Stage, statistics};
use promenade_world::{Bounds, ClusterRef, Door, Pvs, Room, Siting, Start, Summary};

/// A partly baked building, with its cells, clusters and potentially visible sets. After each edit,
/// the editor calls [`finish`](Self::finish) on a clone, so that these are not recomputed.
#[derive(Clone)]
pub struct PreparedBake {
    pub(crate) model: Model,
    /// The transform between the source model's coordinates and world coordinates.
    pub(crate) siting: Siting,
    pub(crate) summary: Summary,
    pub(crate) bounds: Bounds,
    pub(crate) start: Start,
    pub(crate) doors: Vec<Door>,
    pub(crate) rooms: Vec<Room>,
    pub(crate) partition: Partition,
    pub(crate) clusters: Clusters,
    /// For each cell, the clusters that touch it.
    pub(crate) cell_contents: Vec<Vec<ClusterRef>>,
    /// The PVS of each cell, or `None` for a thin cell, such as a doorway, that uses its
    /// neighbours' sets.
    pub(crate) pvs: Vec<Option<Pvs>>,
    /// The area that is searched for rooms and walkable floor.
    pub(crate) tiles: TileGrid,
    /// Whether the clusters were given lightmap charts. Light can be baked only if they were.
    pub(crate) has_lightmaps: bool,
    pub(crate) report: Report,
}

impl PreparedBake {
    /// Runs the first half of a bake, which builds the cells, clusters and potentially visible
    /// sets. Only the project's models and `[[surface]]` material overrides are used.
    pub fn build(
        project: &Project,
        settings: &BakeSettings,
        progress: &dyn Progress,
    ) -> Result<Self, BakeError> {
        let door_pattern = doors::DoorPattern::new(&settings.door_pattern)?;
        settings.check()?;
        let mut report = Report::default();
        let has_lightmaps = settings.light != Light::None;
        let mut model = import::read(&project.models, &settings.import(), progress, &mut report)?;
        let (source_bounds, triangles) = (model.bounds(), model.triangle_count());
        if let Some(limit) = settings.max_triangles.filter(|&limit| triangles > limit) {
            return Err(BakeError::OverLimit { path: project.models[0].clone(), triangles, limit });
        }
        let siting = site::align_to_axes(&mut model);
        door_pattern.mark_doors(&mut model);
        project::apply_surfaces(&mut model, project, &siting, &mut report);

        Stage::begin(progress, "Finding walls and floors", 0)?;
        let structure = structure::find(&mut model);
        let bounds = model.bounds();
        let doors = doors::find(&model);
        let stage = Stage::begin(progress, "Carving arches and openings", structure.solids.len())?;
        let carved = stage.map(&structure.solids, carve::carve)?;

        Stage::begin(progress, "Dividing into cells", 0)?;
        let mut planes = structure.planes;
        let occluders = cells::occluders(&carved, &doors, &mut planes);
        let core = statistics::building_bounds(&model);
        let (occlusion, tiles) = report.about(&project.models[0], |report| {
            let occlusion = cells::report_occlusion(
                &model,
                &structure.is_occluder,
                &occluders,
                &planes,
                report,
            );
            (occlusion, TileGrid::covering(core, &bounds, report))
        });
        let partition = cells::partition(occluders, &planes, &bounds, progress)?;

        Stage::begin(progress, "Sorting objects into cells", 0)?;
        let start = site::add_ground_and_find_start(&mut model, core, &siting, &doors);
        let (clusters, cell_contents) = clusters::build(&model, &doors, &partition, has_lightmaps);
        let sectors = pack::sectors(&partition.cells, &cell_contents);
        let pvs =
            visibility::compute_pvs(&partition.tree, &sectors, clusters.instances.len(), progress)?;

        let bounds = bounds.rounded_outward();
        let doors = Vec::from_iter(doors.iter().map(|door| door.door));
        let is_structure = |placed: &ClusterInstance| {
            placed.role == Role::Ground
                || placed.object.is_some_and(|object| structure.is_occluder[object as usize])
        };
        let rooms = match &model.rooms[..] {
            [] => {
                navigation::find_rooms(&tiles, &clusters, &bounds, &doors, is_structure, progress)?
            }
            named => named.iter().map(promenade_model::Room::baked).collect(),
        };
        let summary = Summary {
            triangles,
            portals: partition.cells.iter().map(|cell| cell.portals.len() as u64).sum::<u64>() / 2,
            cuttings: carved.iter().map(|solid| solid.cuttings.len() as u64).sum(),
            caps: carved.iter().map(|solid| solid.caps.len() as u64).sum(),
            occluding_objects: occlusion.objects,
            occluding_area: occlusion.area,
            source_bounds,
        };

        Ok(Self {
            model,
            siting,
            summary,
            bounds,
            start,
            doors,
            rooms,
            partition,
            clusters,
            cell_contents,
            pvs,
            tiles,
            has_lightmaps,
            report,
        })
    }

    /// Returns the rooms with their original names, before any `[[room]]` entry of the project file
    /// renames them.
    pub fn rooms(&self) -> &[Room] {
        &self.rooms
    }
}
