//! Imports IFC 2x3 and IFC 4 files, plain or zipped.
//!
//! The `ifc-lite` crates tessellate the elements. This module validates the file, instances
//! repeated meshes, converts spaces to rooms and warns of elements that failed to tessellate.

mod elements;
mod file;
mod metadata;
mod spaces;

use crate::scale::FileUnits;
use crate::{ReadError, UpAxis, broken};
use glam::{DAffine3, DMat4};
use ifc_lite_processing::{
    Batching, Features, MeshData, ProcessingRequest, ProcessingResult, ProcessingSink,
    ProductGeometryAudit, process, run_on_geometry_pool,
};
use metadata::Metadata;
use promenade_model::{Model, Progress, Report, abbreviated_list, counted};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The number of elements tessellated between progress reports and checks for cancellation.
const BATCH_SIZE: usize = 256;
/// The values of `MeshData::geometry_class` that mark a mesh as a template, such as a type of door.
/// A template is not itself placed in the building, so it is skipped.
const TYPE_CLASSES: [u8; 2] = [1, 2];
/// The IFC classes that have geometry but are not visible parts of the building.
const INVISIBLE_CLASSES: [&str; 9] = [
    "IfcAnnotation",
    "IfcExternalSpatialElement",
    "IfcGrid",
    "IfcOpeningElement",
    "IfcOpeningStandardCase",
    "IfcSpace",
    "IfcSpatialZone",
    "IfcVirtualElement",
    "IfcVoidingFeature",
];

/// Reads an IFC file as a model in metres with Z up. Also returns the units that the file declares.
pub fn read(
    bytes: Vec<u8>,
    progress: &dyn Progress,
    report: &mut Report,
) -> Result<(Model, FileUnits), ReadError> {
    let text = file::step_text(bytes)?;
    // Silence `ifc-lite`, since `warn_of_failures` reports the problems that matter.
    ifc_lite_core::set_report_sink(|_| {});
    let audit = ProductGeometryAudit::default();
    let work = || rayon::join(|| Metadata::scan(&text), || tessellate(&text, &audit, progress));
    // The pool's threads have stacks large enough for deeply nested placements and CSG.
    let (metadata, tessellated) = catch_unwind(AssertUnwindSafe(|| run_on_geometry_pool(work)))
        .map_err(|_| broken("the geometry could not be built"))?
        .map_err(|error| ReadError::Unreadable(std::io::Error::other(error)))?;
    if progress.is_cancelled() {
        return Err(ReadError::Cancelled);
    }
    let unit = tessellated.metadata.length_unit_scale;
    if tessellated.metadata.length_unit_refused.is_some() {
        return Err(broken("the project's length unit is invalid"));
    }

    let to_world = DAffine3::from_mat4(DMat4::from_cols_array(&tessellated.frame.world_matrix()));
    // Group by STEP id, because some files repeat GlobalIds.
    let mut products = BTreeMap::<u32, Vec<MeshData>>::new();
    for mesh in tessellated.meshes {
        if !TYPE_CLASSES.contains(&mesh.geometry_class) && !mesh.indices.is_empty() {
            products.entry(mesh.express_id).or_default().push(mesh);
        }
    }
    warn_of_failures(&metadata, &products, &audit, report);
    let mut model = elements::model(
        products.values().filter(|meshes| is_visible_class(&meshes[0].ifc_type)),
        &metadata,
        to_world,
    );
    model.rooms = spaces::rooms(&metadata, &products, to_world);
    Ok((model, FileUnits { unit: unit.or(Some(1.0)), is_in_metres: true, up: Some(UpAxis::Z) }))
}

fn is_visible_class(class: &str) -> bool {
    !INVISIBLE_CLASSES.contains(&class)
}

/// Tessellates every IFC product (an object such as a wall or a room), and records failures in
/// `audit`.
fn tessellate(
    text: &[u8],
    audit: &ProductGeometryAudit,
    progress: &dyn Progress,
) -> ProcessingResult {
    let cancel = Arc::new(AtomicBool::new(false));
    let request = ProcessingRequest::default()
        .batching(Batching::new(BATCH_SIZE, BATCH_SIZE))
        .features(Features::default().properties(false).presentation_layers(false))
        .retain_meshes(true)
        .cancel(cancel.clone());
    process(text, &request, &mut ProgressSink { audit, progress, cancel, done: None })
}

/// Forwards `ifc-lite`'s progress to the user, and the user's cancellation to `ifc-lite`.
struct ProgressSink<'a> {
    audit: &'a ProductGeometryAudit,
    progress: &'a dyn Progress,
    cancel: Arc<AtomicBool>,
    /// The number of elements finished at the last report, or `None` before the first report.
    done: Option<usize>,
}

impl ProcessingSink for ProgressSink<'_> {
    fn product_geometry_audit(&self) -> Option<ProductGeometryAudit> {
        Some(self.audit.clone())
    }

    fn on_batch(&mut self, _: &[MeshData], done: usize, total: usize) {
        let before = self.done.replace(done).unwrap_or_else(|| {
            self.progress.stage("Building the elements", total);
            0
        });
        (before..done).for_each(|_| self.progress.step());
        self.cancel.store(self.progress.is_cancelled(), Ordering::Relaxed);
    }
}

/// Adds warnings that name the elements whose geometry is missing or incomplete.
fn warn_of_failures(
    metadata: &Metadata,
    products: &BTreeMap<u32, Vec<MeshData>>,
    audit: &ProductGeometryAudit,
    report: &mut Report,
) {
    // The audit gives its reasons only as text, and includes harmless ones such as degenerate
    // triangles.
    let is_incomplete = |id| {
        let reasons = audit.require_complete(id).err().unwrap_or_default();
        reasons.contains("dropped representation items") || reasons.contains("refused")
    };
    let (mut missing, mut partial) = (Vec::new(), Vec::new());
    for (id, name) in &metadata.bodies {
        if !products.contains_key(id) {
            missing.push(name);
        } else if is_incomplete(*id) {
            partial.push(name);
        }
    }
    for (names, outcome) in
        [(missing, "could not be built"), (partial, "could be built only in part")]
    {
        if !names.is_empty() {
            let count = counted(names.len(), "element");
            report.warnings.push(format!("{count} {outcome}: {}", abbreviated_list(&names, 10)));
        }
    }
}
