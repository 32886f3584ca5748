//! IFC 2x3 and 4, plain or zipped. `ifc-lite` builds the geometry; the rest is ours.

mod elements;
mod facts;
mod file;
mod spaces;

use crate::scale::Stated;
use crate::{Fault, UpAxis, broken};
use facts::Facts;
use glam::{DAffine3, DMat4};
use ifc_lite_processing::{
    Batching, Features, MeshData, ProcessingRequest, ProcessingResult, ProcessingSink,
    ProductGeometryAudit, process, run_on_geometry_pool,
};
use promenade_model::{Model, Progress, Report, counted, some_of};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Elements are built in batches of this many, between which the user is heard.
const BATCH: usize = 256;
/// Shapes in a library of types, which nothing places.
const TYPE_CLASSES: [u8; 2] = [1, 2];
/// What is no part of the building as it is seen.
const UNSEEN: [&str; 9] = [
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

/// In metres, with Z up.
pub fn read(
    bytes: Vec<u8>,
    progress: &dyn Progress,
    report: &mut Report,
) -> Result<(Model, Stated), Fault> {
    let text = file::step_text(bytes)?;
    // What it would print, we find out for ourselves.
    ifc_lite_core::set_report_sink(|_| {});
    let audit = ProductGeometryAudit::default();
    let work = || rayon::join(|| Facts::of(&text), || build(&text, &audit, progress));
    // The pool's threads have stacks deep enough for nested placements and booleans.
    let (facts, built) = catch_unwind(AssertUnwindSafe(|| run_on_geometry_pool(work)))
        .map_err(|_| broken("its geometry could not be built"))?
        .map_err(|error| Fault::Unreadable(std::io::Error::other(error)))?;
    if progress.is_cancelled() {
        return Err(Fault::Cancelled);
    }
    let unit = built.metadata.length_unit_scale;
    if built.metadata.length_unit_refused.is_some() {
        return Err(broken("its unit of length is not a length"));
    }

    let to_world = DAffine3::from_mat4(DMat4::from_cols_array(&built.frame.world_matrix()));
    // By their numbers in the file, since GlobalIds repeat.
    let mut products = BTreeMap::<u32, Vec<MeshData>>::new();
    for mesh in built.meshes {
        if !TYPE_CLASSES.contains(&mesh.geometry_class) && !mesh.indices.is_empty() {
            products.entry(mesh.express_id).or_default().push(mesh);
        }
    }
    warn_of_failures(&facts, &products, &audit, report);
    let mut model = elements::model(
        products.values().filter(|meshes| is_seen(&meshes[0].ifc_type)),
        &facts,
        to_world,
    );
    model.rooms = spaces::rooms(&facts, &products, to_world);
    Ok((model, Stated { unit: unit.or(Some(1.0)), is_in_metres: true, up: Some(UpAxis::Z) }))
}

fn is_seen(class: &str) -> bool {
    !UNSEEN.contains(&class)
}

fn build(text: &[u8], audit: &ProductGeometryAudit, progress: &dyn Progress) -> ProcessingResult {
    let cancel = Arc::new(AtomicBool::new(false));
    let request = ProcessingRequest::default()
        .batching(Batching::new(BATCH, BATCH))
        .features(Features::default().properties(false).presentation_layers(false))
        .retain_meshes(true)
        .cancel(cancel.clone());
    process(text, &request, &mut Listener { audit, progress, cancel, done: None })
}

struct Listener<'a> {
    audit: &'a ProductGeometryAudit,
    progress: &'a dyn Progress,
    cancel: Arc<AtomicBool>,
    done: Option<usize>,
}

impl ProcessingSink for Listener<'_> {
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

fn warn_of_failures(
    facts: &Facts,
    products: &BTreeMap<u32, Vec<MeshData>>,
    audit: &ProductGeometryAudit,
    report: &mut Report,
) {
    // The audit also lists harmless things, such as triangles with no area, and only in words.
    let lost_a_part = |id| {
        let reasons = audit.require_complete(id).err().unwrap_or_default();
        reasons.contains("dropped representation items") || reasons.contains("refused")
    };
    let (mut absent, mut partial) = (Vec::new(), Vec::new());
    for (id, name) in &facts.bodies {
        if !products.contains_key(id) {
            absent.push(name);
        } else if lost_a_part(*id) {
            partial.push(name);
        }
    }
    for (names, fate) in [(absent, "could not be built"), (partial, "could be built only in part")]
    {
        if !names.is_empty() {
            let count = counted(names.len(), "element");
            report.warnings.push(format!("{count} {fate}: {}", some_of(&names, 10)));
        }
    }
}
