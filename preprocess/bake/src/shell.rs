//! The first half of a bake: all that furniture, lamps and the sun cannot change.

use crate::cells::{self, Partition};
use crate::clusters::{self};
use crate::survey::{self, Tiles};
use crate::{BakeSettings, Project, carve, doors, pack, project, site, structure, visibility};
use promenade_import as import;
use promenade_light::Light;
use promenade_model::clusters::{Clusters, Placed};
use promenade_model::{BakeError, Model, Progress, Report, Role, Stage, statistics};
use promenade_world::{Bounds, ClusterRef, Door, Pvs, Room, Siting, Start, Summary};

/// A building with its cells and its visible sets, to be [finished](Self::finish) as often as need be.
#[derive(Clone)]
pub struct Shell {
    pub(crate) model: Model,
    pub(crate) siting: Siting,
    pub(crate) summary: Summary,
    pub(crate) bounds: Bounds,
    pub(crate) start: Start,
    pub(crate) doors: Vec<Door>,
    pub(crate) rooms: Vec<Room>,
    pub(crate) partition: Partition,
    pub(crate) clusters: Clusters,
    pub(crate) contents: Vec<Vec<ClusterRef>>,
    pub(crate) visible: Vec<Option<Pvs>>,
    pub(crate) tiles: Tiles,
    /// Its clusters are cut for lightmaps.
    pub(crate) takes_light: bool,
    pub(crate) report: Report,
}

impl Shell {
    /// Of the project, this takes only the models and the surfaces.
    pub fn build(
        project: &Project,
        settings: &BakeSettings,
        progress: &dyn Progress,
    ) -> Result<Self, BakeError> {
        let door_pattern = doors::Pattern::new(&settings.door_pattern)?;
        settings.check()?;
        let mut report = Report::default();
        let takes_light = settings.light != Light::None;
        let mut model = import::read(&project.models, &settings.import(), progress, &mut report)?;
        let (source_bounds, triangles) = (model.bounds(), model.triangle_count());
        if let Some(limit) = settings.most_triangles.filter(|&limit| triangles > limit) {
            return Err(BakeError::OverLimit { path: project.models[0].clone(), triangles, limit });
        }
        let siting = site::square_up(&mut model);
        door_pattern.mark(&mut model);
        project::repaint(&mut model, project, &siting, &mut report);

        Stage::begin(progress, "Finding the structure", 0)?;
        let structure = structure::find(&mut model);
        let bounds = model.bounds();
        let doors = doors::find(&model);
        let stage = Stage::begin(progress, "Carving", structure.solids.len())?;
        let carved = stage.map(&structure.solids, carve::carve)?;

        Stage::begin(progress, "Dividing into cells", 0)?;
        let mut sheets = structure.sheets;
        let occluders = cells::occluders(&carved, &doors, &mut sheets);
        let core = statistics::core(&model);
        let (tally, tiles) = report.about(&project.models[0], |report| {
            let tally = cells::tally(&model, &structure.occludes, &occluders, &sheets, report);
            (tally, Tiles::over(core, &bounds, report))
        });
        let partition = cells::partition(occluders, &sheets, &bounds, progress)?;

        Stage::begin(progress, "Placing the objects", 0)?;
        let start = site::add_ground_and_find_start(&mut model, core, &siting, &doors);
        let (clusters, contents) = clusters::build(&model, &doors, &partition, takes_light);
        let sectors = pack::sectors(&partition.cells, &contents);
        let visible =
            visibility::visible_sets(&partition.tree, &sectors, clusters.placed.len(), progress)?;

        let bounds = bounds.rounded_outward();
        let doors = Vec::from_iter(doors.iter().map(|door| door.door));
        let is_structure = |placed: &Placed| {
            placed.role == Role::Ground
                || placed.object.is_some_and(|object| structure.occludes[object as usize])
        };
        let rooms = match &model.rooms[..] {
            [] => survey::rooms(&tiles, &clusters, &bounds, &doors, is_structure, progress)?,
            named => named.iter().map(promenade_model::Room::baked).collect(),
        };
        let summary = Summary {
            triangles,
            portals: partition.cells.iter().map(|cell| cell.portals.len() as u64).sum::<u64>() / 2,
            cuttings: carved.iter().map(|solid| solid.cuttings.len() as u64).sum(),
            caps: carved.iter().map(|solid| solid.caps.len() as u64).sum(),
            occluding_objects: tally.objects,
            occluding_area: tally.area,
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
            contents,
            visible,
            tiles,
            takes_light,
            report,
        })
    }

    /// As they are before a project renames any.
    pub fn rooms(&self) -> &[Room] {
        &self.rooms
    }
}
