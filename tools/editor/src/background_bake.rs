//! Bakes the project again on a background thread after each edit that affects the baked world.
//!
//! A bake's first stage finds the building's cells and potentially visible sets. Its result is
//! reused unless the models, their material overrides or the import settings have changed.

use crate::baked_world::BakedWorld;
use glam::DVec3;
use promenade_preprocess::{
    BakeSettings, DoorEntry, FurnitureEntry, Light, PreparedBake, Progress, Project, SurfaceEntry,
};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;
use thread_priority::ThreadPriority;

/// The delay between an edit and its bake, so that dragging a slider starts only one bake.
const DEBOUNCE: Duration = Duration::from_millis(500);

/// The inputs of a bake's reusable first stage, which finds the building's cells and potentially
/// visible sets. That stage is only run again when they change.
#[derive(Clone, PartialEq)]
struct PrepareInputs {
    models: Vec<PathBuf>,
    surfaces: Vec<SurfaceEntry>,
    settings: BakeSettings,
}

/// The inputs that the baked geometry, light and navigation mesh depend on. A change starts a bake.
#[derive(Clone, PartialEq)]
struct BakeInputs {
    prepared: PrepareInputs,
    furniture: Vec<FurnitureEntry>,
    doors: Vec<DoorEntry>,
    /// Where the user starts walking. A bake uses it to decide which parts of the navigation mesh
    /// are reachable and so worth keeping.
    start: Option<DVec3>,
    settings: BakeSettings,
}

impl BakeInputs {
    fn of(project: &Project, base: &BakeSettings) -> Self {
        let mut settings = project.settings(base);
        // Final-quality light is too slow for interactive editing.
        settings.light = if settings.light == Light::None { Light::None } else { Light::Draft };
        let mut prepare_settings = settings.clone();
        (prepare_settings.lamps, prepare_settings.sky, prepare_settings.lighting) =
            Default::default();
        let (models, surfaces) = (project.models.clone(), project.surfaces.clone());
        Self {
            prepared: PrepareInputs { models, surfaces, settings: prepare_settings },
            furniture: project.furniture.clone(),
            doors: project.doors.clone(),
            start: project.start.map(|start| start.at),
            settings,
        }
    }
}

/// The state that the baking thread keeps between bakes.
struct Worker {
    /// The temporary folder that each baked world is written to.
    folder: tempfile::TempDir,
    prepared: Option<(PrepareInputs, PreparedBake)>,
    /// How many times the bake's reusable first stage (cells and potentially visible sets) has run.
    /// The count identifies its current result.
    prepared_id: u64,
}

impl Worker {
    fn bake(
        &mut self,
        project: &Project,
        inputs: &BakeInputs,
        progress: &dyn Progress,
    ) -> anyhow::Result<BakedWorld> {
        // The editor resolves room names and tours itself, so they must leave no stale warnings.
        let mut project = project.clone();
        (project.rooms, project.tours) = Default::default();
        let prepared = match &mut self.prepared {
            Some((old, prepared)) if *old == inputs.prepared => prepared,
            stale => {
                let prepared = PreparedBake::build(&project, &inputs.prepared.settings, progress)?;
                self.prepared_id += 1;
                &mut stale.insert((inputs.prepared.clone(), prepared)).1
            }
        };
        let path = &self.folder.path().join("world.walk");
        let (report, furniture) =
            prepared.clone().finish(&project, path, &inputs.settings, progress)?;
        BakedWorld::load(
            path,
            report,
            furniture,
            &project.surfaces,
            prepared.rooms(),
            self.prepared_id,
        )
    }
}

/// The progress and the cancellation flag of one bake, shared between the two threads.
#[derive(Default)]
struct BakeProgress {
    /// The name of the bake's current stage, and the number of steps in that stage.
    stage: Mutex<(&'static str, usize)>,
    done: AtomicUsize,
    is_cancelled: AtomicBool,
}

impl Progress for BakeProgress {
    fn stage(&self, name: &'static str, steps: usize) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = (name, steps);
        self.done.store(0, Relaxed);
    }

    fn step(&self) {
        self.done.fetch_add(1, Relaxed);
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }
}

/// A request from the window's thread to the baking thread.
struct BakeRequest {
    project: Project,
    inputs: BakeInputs,
    /// Whether to decompress the textures after the bake, sparing the window's thread the work.
    decode_textures: bool,
    progress: Arc<BakeProgress>,
    reply: Sender<anyhow::Result<BakedWorld>>,
}

/// The window's handle to a requested bake. Dropping the handle cancels the bake.
struct PendingBake {
    inputs: BakeInputs,
    progress: Arc<BakeProgress>,
    outcome: Receiver<anyhow::Result<BakedWorld>>,
}

impl Drop for PendingBake {
    fn drop(&mut self) {
        self.progress.is_cancelled.store(true, Relaxed);
    }
}

/// Owns the baking thread, and keeps at most one bake pending.
pub struct BackgroundBaker {
    /// The default bake settings, which the `[bake]` table in the project file overrides.
    pub base: BakeSettings,
    /// The inputs of the last bake that finished, whether it succeeded or failed.
    last_inputs: BakeInputs,
    pending: Option<PendingBake>,
    thread: Option<(Sender<BakeRequest>, JoinHandle<()>)>,
}

impl BackgroundBaker {
    /// Bakes the project once on the calling thread, without lighting so that the editor opens
    /// quickly. Then starts the thread that runs later bakes.
    pub fn start(
        project: &Project,
        base: BakeSettings,
        progress: &dyn Progress,
    ) -> anyhow::Result<(Self, BakedWorld)> {
        let (mut worker, mut last_inputs) = (
            Worker { folder: tempfile::tempdir()?, prepared: None, prepared_id: 0 },
            BakeInputs::of(project, &base),
        );
        last_inputs.settings.light = Light::None;
        let baked = worker.bake(project, &last_inputs, progress)?;
        // Baking must not slow down the window's thread.
        let lower_priority = |_| _ = ThreadPriority::Min.set_for_current();
        let (pool, (requests, inbox)) =
            (rayon::ThreadPoolBuilder::new().start_handler(lower_priority).build()?, channel());
        let serve = move || {
            inbox.iter().for_each(|request| pool.install(|| serve_request(request, &mut worker)))
        };
        let thread = std::thread::Builder::new().name("baker".into()).spawn(serve)?;
        Ok((Self { base, last_inputs, pending: None, thread: Some((requests, thread)) }, baked))
    }

    /// Starts a background bake if the project has changed in a way that affects the baked world.
    /// An unfinished bake of an older version is cancelled.
    pub fn update(&mut self, project: &Project, decode_textures: bool) {
        let inputs = BakeInputs::of(project, &self.base);
        self.pending.take_if(|pending| pending.inputs != inputs);
        if let Some((requests, _)) =
            self.thread.as_ref().filter(|_| self.pending.is_none() && inputs != self.last_inputs)
        {
            let (progress, (reply, outcome)) = (Arc::<BakeProgress>::default(), channel());
            let request = BakeRequest {
                project: project.clone(),
                inputs: inputs.clone(),
                decode_textures,
                progress: progress.clone(),
                reply,
            };
            _ = requests.send(request);
            self.pending = Some(PendingBake { inputs, progress, outcome });
        }
    }

    /// Returns the result of the pending bake once it has finished, and `None` until then.
    pub fn poll(&mut self) -> Option<anyhow::Result<BakedWorld>> {
        let pending = self.pending.as_ref()?;
        let outcome = match pending.outcome.try_recv() {
            Ok(outcome) => outcome,
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => Err(anyhow::anyhow!(
                "background baking has failed; save the project and open it again"
            )),
        };
        self.last_inputs.clone_from(&pending.inputs);
        self.pending = None;
        Some(outcome)
    }

    /// Returns the pending bake's progress as text for the user, or `None` if no bake is pending.
    pub fn status(&self) -> Option<String> {
        let progress = &self.pending.as_ref()?.progress;
        Some(match *progress.stage.lock().unwrap_or_else(PoisonError::into_inner) {
            ("", _) => "Waiting to bake".into(),
            (name, 0) => name.into(),
            (name, steps) => format!("{name}: {}%", 100 * progress.done.load(Relaxed) / steps),
        })
    }
}

/// Runs one requested bake and sends back its result. It first waits for [`DEBOUNCE`], so that a
/// further edit can cancel the request before any work is done.
fn serve_request(
    BakeRequest { project, inputs, decode_textures, progress, reply }: BakeRequest,
    worker: &mut Worker,
) {
    const POLLS: u32 = 25;
    (0..POLLS)
        .take_while(|_| !progress.is_cancelled())
        .for_each(|_| std::thread::sleep(DEBOUNCE / POLLS));
    if progress.is_cancelled() {
        return;
    }
    let mut outcome = worker.bake(&project, &inputs, &*progress);
    if decode_textures && let Ok(baked) = &mut outcome {
        for (_, chunk) in &mut baked.gpu_chunks {
            *chunk = chunk.clone().decoded();
        }
    }
    _ = reply.send(outcome);
}

impl Drop for BackgroundBaker {
    fn drop(&mut self) {
        self.pending = None;
        if let Some((requests, thread)) = self.thread.take() {
            // The thread removes its temporary folder as it ends.
            drop(requests);
            _ = thread.join();
        }
    }
}
