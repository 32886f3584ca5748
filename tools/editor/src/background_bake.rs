//! Bakes the project again, in the background, whenever it has changed in a way that shows.
//!
//! The cells and the visible sets are kept from one bake to the next, unless a surface has changed.

use crate::baked_world::BakedWorld;
use glam::DVec3;
use promenade_preprocess::{
    BakeSettings, DoorEntry, Item, Light, Progress, Project, Shell, Surface,
};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;
use thread_priority::ThreadPriority;

/// A bake waits this long for the next edit, so that a slider does not start one at each step.
const DEBOUNCE: Duration = Duration::from_millis(500);

/// All that the shell depends on.
#[derive(Clone, PartialEq)]
struct ShellInputs {
    models: Vec<PathBuf>,
    surfaces: Vec<Surface>,
    settings: BakeSettings,
}

/// All that the picture and the walkways depend on.
#[derive(Clone, PartialEq)]
struct BakeInputs {
    shell: ShellInputs,
    furniture: Vec<Item>,
    doors: Vec<DoorEntry>,
    /// The start position, which determines what walkways the bake keeps.
    start: Option<DVec3>,
    settings: BakeSettings,
}

impl BakeInputs {
    fn of(project: &Project, base: &BakeSettings) -> Self {
        let mut settings = project.settings(base);
        // Final light takes too long to work by.
        settings.light = if settings.light == Light::None { Light::None } else { Light::Draft };
        let mut structural = settings.clone();
        (structural.lamps, structural.sky, structural.lighting) = Default::default();
        let (models, surfaces) = (project.models.clone(), project.surfaces.clone());
        Self {
            shell: ShellInputs { models, surfaces, settings: structural },
            furniture: project.furniture.clone(),
            doors: project.doors.clone(),
            start: project.start.map(|start| start.at),
            settings,
        }
    }
}

struct Worker {
    folder: tempfile::TempDir,
    shell: Option<(ShellInputs, Shell)>,
    /// The number of shells built so far, which identifies the current one.
    shell_id: u64,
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
        let shell = match &mut self.shell {
            Some((old, shell)) if *old == inputs.shell => shell,
            stale => {
                let shell = Shell::build(&project, &inputs.shell.settings, progress)?;
                self.shell_id += 1;
                &mut stale.insert((inputs.shell.clone(), shell)).1
            }
        };
        let path = &self.folder.path().join("world.walk");
        let (report, furniture) =
            shell.clone().finish(&project, path, &inputs.settings, progress)?;
        BakedWorld::load(path, report, furniture, &project.surfaces, shell.rooms(), self.shell_id)
    }
}

/// How far one bake is, and whether it is still wanted.
#[derive(Default)]
struct BakeProgress {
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

struct BakeRequest {
    project: Project,
    inputs: BakeInputs,
    decode_textures: bool,
    progress: Arc<BakeProgress>,
    reply: Sender<anyhow::Result<BakedWorld>>,
}

/// A bake that is under way. Dropping it stops it.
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

pub struct BackgroundBaker {
    /// What a project's own settings overrule.
    pub base: BakeSettings,
    /// Of the last bake that ended.
    last_inputs: BakeInputs,
    pending: Option<PendingBake>,
    thread: Option<(Sender<BakeRequest>, JoinHandle<()>)>,
}

impl BackgroundBaker {
    /// Waits for a first bake, which has no light.
    pub fn start(
        project: &Project,
        base: BakeSettings,
        progress: &dyn Progress,
    ) -> anyhow::Result<(Self, BakedWorld)> {
        let (mut worker, mut last_inputs) = (
            Worker { folder: tempfile::tempdir()?, shell: None, shell_id: 0 },
            BakeInputs::of(project, &base),
        );
        last_inputs.settings.light = Light::None;
        let baked = worker.bake(project, &last_inputs, progress)?;
        // The window has first call on the processor.
        let lower_priority = |_| _ = ThreadPriority::Min.set_for_current();
        let (pool, (requests, inbox)) =
            (rayon::ThreadPoolBuilder::new().start_handler(lower_priority).build()?, channel());
        let serve = move || {
            inbox.iter().for_each(|request| pool.install(|| serve_request(request, &mut worker)))
        };
        let thread = std::thread::Builder::new().name("baker".into()).spawn(serve)?;
        Ok((Self { base, last_inputs, pending: None, thread: Some((requests, thread)) }, baked))
    }

    /// Stops a bake that is out of date, and starts one if it is needed.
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

    pub fn poll(&mut self) -> Option<anyhow::Result<BakedWorld>> {
        let pending = self.pending.as_ref()?;
        let outcome = match pending.outcome.try_recv() {
            Ok(outcome) => outcome,
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => {
                Err(anyhow::anyhow!("baking has stopped; save, and open the project again"))
            }
        };
        self.last_inputs.clone_from(&pending.inputs);
        self.pending = None;
        Some(outcome)
    }

    /// What it is at, if it is busy.
    pub fn status(&self) -> Option<String> {
        let progress = &self.pending.as_ref()?.progress;
        Some(match *progress.stage.lock().unwrap_or_else(PoisonError::into_inner) {
            ("", _) => "About to relight".into(),
            (name, 0) => name.into(),
            (name, steps) => format!("{name}: {}%", 100 * progress.done.load(Relaxed) / steps),
        })
    }
}

/// Bakes an order after the lull, unless it is cancelled by then.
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

/// The thread takes its folder with it.
impl Drop for BackgroundBaker {
    fn drop(&mut self) {
        self.pending = None;
        if let Some((requests, thread)) = self.thread.take() {
            drop(requests);
            _ = thread.join();
        }
    }
}
