//! The second half of a bake: adds the furniture, builds the navigation mesh, bakes the light, and
//! writes the world file. The editor repeats this half after each edit.

use crate::project::{FurnitureEntry, PlacedFurniture};
use crate::{BakeSettings, PreparedBake, Project, clusters, navigation, pack, project, visibility};
use promenade_light as light;
use promenade_light::{Daylight, Quality};
use promenade_model::{BakeError, Model, Progress, Report, Stage};
use promenade_staged_file::StagedFile;
use promenade_world::{ClusterRef, DBounds, FileError, Index, Start, Tour, write_world};
use std::path::Path;

impl PreparedBake {
    /// Completes the bake and writes the world file atomically. The cells and the potentially
    /// visible sets are reused, so `project` must have the same models and `[[surface]]` material
    /// overrides as were given to [`Self::build`].
    ///
    /// Returns the report and the furniture items that were placed. Those items are the world's
    /// last objects, in the same order.
    pub fn finish(
        mut self,
        project: &Project,
        destination: &Path,
        settings: &BakeSettings,
        progress: &dyn Progress,
    ) -> Result<(Report, Vec<FurnitureEntry>), BakeError> {
        settings.check()?;
        let quality = Quality::of(settings.light).filter(|_| self.has_lightmaps);
        Stage::begin(progress, "Placing furniture", 0)?;
        let (daylight, items) =
            self.add_furniture_and_lights(project, quality.map(|_| settings))?;
        let tours = self.apply_annotations(project);
        let Self { model, doors, rooms, start, bounds, pvs, mut clusters, mut report, .. } = self;
        let mirrors = clusters::mirrors::find(&model, &mut clusters);
        let navmesh = navigation::build_navmesh(
            &self.tiles,
            &clusters,
            &doors,
            &rooms,
            start.feet,
            progress,
        )?;

        let sectors = pack::sectors(&self.partition.cells, &self.cell_contents);
        let tree = self.partition.tree;
        drop((self.partition.cells, self.cell_contents));
        let cells = light::CellVisibility { tree: &tree, sectors: &sectors, visible: &pvs };
        let building =
            light::Building { model: &model, clusters: &clusters, doors: &doors, cells, bounds };
        let lit = daylight.zip(quality).map(|(daylight, quality)| {
            light::bake(&building, daylight, quality, &settings.lighting, progress, &mut report)
        });
        let (lighting, light) = lit.transpose()?.unzip();

        let pack::PackedWorld { chunks, materials, proxies } = pack::pack(
            &model,
            sectors,
            pvs,
            &clusters,
            light.unwrap_or_default(),
            navmesh,
            progress,
        )?;
        let index = Index {
            siting: self.siting,
            summary: self.summary,
            bounds,
            start,
            tree,
            cluster_count: clusters.instances.len() as u32,
            object_count: model.source_objects().count() as u32,
            proxies,
            proxy_material: materials.len() as u32 - 1,
            materials,
            doors,
            lighting,
            mirrors,
            glass_order: clusters::glass::build_sort_tree(&model, &clusters),
            rooms,
            tours,
            chunks: Vec::new(),
        };
        Stage::begin(progress, "Writing", 0)?;
        let written = StagedFile::create(destination).and_then(|mut file| {
            write_world(&mut file, index, &chunks)?;
            file.commit()
        });
        written.map_err(|error| FileError::writing(destination, error))?;
        report.sources.push(project.path.clone());
        Ok((report, items))
    }

    /// Adds the project's furniture to the model. If `light_settings` is given, also sets up the
    /// daylight and, if those settings ask for them, ceiling lamps for unlit rooms. Returns the
    /// daylight and the furniture that was placed.
    fn add_furniture_and_lights(
        &mut self,
        project: &Project,
        light_settings: Option<&BakeSettings>,
    ) -> Result<(Option<Daylight>, Vec<FurnitureEntry>), BakeError> {
        let building = self.bounds_f64();
        let PlacedFurniture { model: mut details, lamps, items } =
            project::place_furniture(project, (&self.siting, building), &mut self.report);
        self.summary.triangles += details.triangle_count();
        let daylight = light_settings.map(|settings| {
            light::add_sources(
                &self.model,
                &mut details,
                &lamps,
                (settings.lamps, settings.sky, &settings.lighting),
                &self.siting,
                &mut self.report,
            )
        });
        self.add_details(details);
        Ok((daylight.transpose()?, items))
    }

    /// Adds objects that never occlude, such as furniture. Each of their clusters joins every PVS
    /// that contains a cell that the cluster touches.
    fn add_details(&mut self, details: Model) {
        let (new_clusters, contents) =
            clusters::build(&details, &[], &self.partition, self.has_lightmaps);
        let first = self.clusters.instances.len() as u32;
        visibility::add_detail_clusters(&mut self.pvs, &contents, first);
        for (all, added) in self.cell_contents.iter_mut().zip(contents) {
            all.extend(
                added.into_iter().map(|reference| ClusterRef {
                    cluster: first + reference.cluster,
                    ..reference
                }),
            );
        }
        self.clusters.join(new_clusters, &self.model);
        self.model.join(details);
    }

    fn bounds_f64(&self) -> DBounds {
        DBounds::new(self.bounds.min.into(), self.bounds.max.into())
    }

    /// Applies the project's door states, room names and start position, and returns its tours.
    fn apply_annotations(&mut self, project: &Project) -> Vec<Tour> {
        let building = self.bounds_f64();
        let Self { model, doors, rooms, siting, report, .. } = self;
        let names =
            Vec::from_iter(doors.iter().map(|door| &*model.objects[door.object as usize].name));
        project::set_door_states(doors, &names, project, siting, report);
        let original_rooms = rooms.clone();
        project::rename_rooms(rooms, project, siting, report);
        if let Some(entry) = project.start {
            let warning = project::position_warning(siting.to_world(entry.at), building);
            report.warnings.extend(
                warning.map(|warning| format!("{}: start: {warning}", project.path.display())),
            );
            self.start = Start {
                feet: siting.to_world(entry.at).as_vec3(),
                heading: siting.yaw_to_world(entry.yaw),
            };
        }
        project::resolve_tours([rooms, &original_rooms], project, report)
    }
}
