//! A cache of the furniture models that have been read.

use promenade_preprocess::{FurnitureModel, FurnitureSource, Project, Report};
use std::collections::BTreeMap;
use std::time::SystemTime;

/// The modification time and size of a furniture model's file, or `None` if the model is built in
/// or missing.
type FileStamp = Option<(SystemTime, u64)>;

/// Holds every furniture model that has been requested, or the message that says why it cannot be
/// read.
#[derive(Default)]
pub struct PieceCache(BTreeMap<FurnitureSource, (FileStamp, Result<FurnitureModel, String>)>);

impl PieceCache {
    /// Returns a furniture model, if it has been read successfully.
    pub fn get(&self, source: &FurnitureSource) -> Option<&FurnitureModel> {
        self.0.get(source)?.1.as_ref().ok()
    }

    /// Returns a furniture model, reading it on first use. A model that could not be read is tried
    /// again once its file has changed.
    pub fn load(
        &mut self,
        source: FurnitureSource,
        project: &Project,
    ) -> anyhow::Result<&FurnitureModel> {
        let is_stale = |(stamp, piece): &(FileStamp, Result<_, _>)| {
            piece.is_err() && *stamp != file_stamp(&source, project)
        };
        if self.0.get(&source).is_some_and(is_stale) {
            self.0.remove(&source);
        }
        let (_, piece) = self.0.entry(source).or_insert_with_key(|source| read(source, project));
        piece.as_ref().map_err(|cause| anyhow::anyhow!("{cause}"))
    }

    /// Reloads each furniture model whose file has changed since it was read.
    pub fn reload_changed(&mut self, project: &Project) {
        for (source, entry) in &mut self.0 {
            if entry.0 != file_stamp(source, project) {
                *entry = read(source, project);
            }
        }
    }
}

fn read(
    source: &FurnitureSource,
    project: &Project,
) -> (FileStamp, Result<FurnitureModel, String>) {
    let stamp = file_stamp(source, project);
    (
        stamp,
        FurnitureModel::load(source, project, &mut Report::default())
            .map_err(|error| error.to_string()),
    )
}

fn file_stamp(source: &FurnitureSource, project: &Project) -> FileStamp {
    let FurnitureSource::File(name) = source else { return None };
    let metadata = project.resolve_path(name).ok()?.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
