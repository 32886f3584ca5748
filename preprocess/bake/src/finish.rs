//! The second half of a bake: furniture, light, walkways, and the file.

use crate::project::{Item, PlacedFurniture};
use crate::{BakeSettings, Project, Shell, clusters, navigation, pack, project, visibility};
use promenade_light as light;
use promenade_light::{Daylight, Quality};
use promenade_model::{BakeError, Model, Progress, Report, Stage};
use promenade_world::{ClusterRef, DBounds, Index, Start, Tour, write_world};
use std::path::Path;

impl Shell {
    /// Writes the world, which appears whole or not at all. No cell or visible set is found anew.
    /// The project must have the models and the surfaces that the shell was built from.
    /// Also returns the project's items that were placed, which are the world's last objects.
    pub fn finish(
        mut self,
        project: &Project,
        destination: &Path,
        settings: &BakeSettings,
        progress: &dyn Progress,
    ) -> Result<(Report, Vec<Item>), BakeError> {
        settings.check()?;
        let quality = Quality::of(settings.light).filter(|_| self.has_lightmaps);
        Stage::begin(progress, "Furnishing", 0)?;
        let (daylight, items) = self.furnish(project, quality.map(|_| settings))?;
        let tours = self.label(project);
        let Self { model, doors, rooms, start, bounds, pvs, mut clusters, mut report, .. } = self;
        let mirrors = clusters::mirrors::find(&model, &mut clusters);
        let walkways = navigation::build_navmesh(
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
        let cells = light::Cells { tree: &tree, sectors: &sectors, visible: &pvs };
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
            walkways,
            progress,
        )?;
        let index = Index {
            siting: self.siting,
            summary: self.summary,
            bounds,
            start,
            tree,
            cluster_count: clusters.placed.len() as u32,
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
        write_world(destination, index, &chunks)?;
        report.sources.push(project.path.clone());
        Ok((report, items))
    }

    /// Adds the furniture and, if there is to be light, our own lamps.
    fn furnish(
        &mut self,
        project: &Project,
        lit: Option<&BakeSettings>,
    ) -> Result<(Option<Daylight>, Vec<Item>), BakeError> {
        let building = self.wide_bounds();
        let PlacedFurniture { model: mut movables, lamps, items } =
            project::place_furniture(project, (&self.siting, building), &mut self.report);
        self.summary.triangles += movables.triangle_count();
        let daylight = lit.map(|settings| {
            light::add_sources(
                &self.model,
                &mut movables,
                &lamps,
                (settings.lamps, settings.sky, &settings.lighting),
                &self.siting,
                &mut self.report,
            )
        });
        self.add(movables);
        Ok((daylight.transpose()?, items))
    }

    /// These never occlude, and are seen from wherever their cells are.
    fn add(&mut self, movables: Model) {
        let (own, contents) = clusters::build(&movables, &[], &self.partition, self.has_lightmaps);
        let first = self.clusters.placed.len() as u32;
        visibility::add_detail_clusters(&mut self.pvs, &contents, first);
        for (all, added) in self.cell_contents.iter_mut().zip(contents) {
            all.extend(
                added.into_iter().map(|each| ClusterRef { cluster: first + each.cluster, ..each }),
            );
        }
        self.clusters.join(own, &self.model);
        self.model.join(movables);
    }

    fn wide_bounds(&self) -> DBounds {
        DBounds::new(self.bounds.min.into(), self.bounds.max.into())
    }

    /// Sets the doors, the names of the rooms and the start as the project has them.
    fn label(&mut self, project: &Project) -> Vec<Tour> {
        let building = self.wide_bounds();
        let Self { model, doors, rooms, siting, report, .. } = self;
        let names =
            Vec::from_iter(doors.iter().map(|door| &*model.objects[door.object as usize].name));
        project::set_doors(doors, &names, project, siting, report);
        let unnamed = rooms.clone();
        project::name_rooms(rooms, project, siting, report);
        if let Some(spot) = project.start {
            let doubt = project::position_warning(siting.to_world(spot.at), building);
            report
                .warnings
                .extend(doubt.map(|doubt| format!("{}: start: {doubt}", project.path.display())));
            self.start = Start {
                feet: siting.to_world(spot.at).as_vec3(),
                heading: siting.yaw_to_world(spot.yaw),
            };
        }
        project::tours([rooms, &unnamed], project, report)
    }
}
