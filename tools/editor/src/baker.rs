//! Bakes the project again, in the background, whenever it has changed in a way that shows.
//!
//! The cells and the visible sets are kept from one bake to the next, unless a surface has changed.

use crate::building::Building;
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
const LULL: Duration = Duration::from_millis(500);

/// All that the shell depends on.
#[derive(Clone, PartialEq)]
struct ShellRecipe {
    models: Vec<PathBuf>,
    surfaces: Vec<Surface>,
    settings: BakeSettings,
}

/// All that the picture and the walkways depend on.
#[derive(Clone, PartialEq)]
struct Recipe {
    shell: ShellRecipe,
    furniture: Vec<Item>,
    doors: Vec<DoorEntry>,
    settings: BakeSettings,
}

impl Recipe {
    fn of(project: &Project, base: &BakeSettings) -> Self {
        let mut settings = project.settings(base);
        // Final light takes too long to work by.
        settings.light = if settings.light == Light::None { Light::None } else { Light::Draft };
        let mut structural = settings.clone();
        (structural.lamps, structural.sky, structural.lighting) = Default::default();
        let (models, surfaces) = (project.models.clone(), project.surfaces.clone());
        Self {
            shell: ShellRecipe { models, surfaces, settings: structural },
            furniture: project.furniture.clone(),
            doors: project.doors.clone(),
            settings,
        }
    }
}

struct Oven {
    folder: tempfile::TempDir,
    shell: Option<(ShellRecipe, Shell)>,
}

impl Oven {
    fn bake(
        &mut self,
        project: &Project,
        recipe: &Recipe,
        progress: &dyn Progress,
    ) -> anyhow::Result<Building> {
        let shell = match &mut self.shell {
            Some((old, shell)) if *old == recipe.shell => shell,
            stale => {
                let shell = Shell::build(project, &recipe.shell.settings, progress)?;
                &mut stale.insert((recipe.shell.clone(), shell)).1
            }
        };
        let path = &self.folder.path().join("world.walk");
        let (report, furniture) =
            shell.clone().finish(project, path, &recipe.settings, progress)?;
        Building::load(path, report, furniture, &project.surfaces, shell.rooms())
    }
}

/// How far one bake is, and whether it is still wanted.
#[derive(Default)]
struct Gauge {
    stage: Mutex<(&'static str, usize)>,
    done: AtomicUsize,
    is_cancelled: AtomicBool,
}

impl Progress for Gauge {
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

struct Order {
    project: Project,
    recipe: Recipe,
    decodes_textures: bool,
    gauge: Arc<Gauge>,
    reply: Sender<anyhow::Result<Building>>,
}

/// A bake that is under way. Dropping it stops it.
struct Pending {
    recipe: Recipe,
    gauge: Arc<Gauge>,
    outcome: Receiver<anyhow::Result<Building>>,
}

impl Drop for Pending {
    fn drop(&mut self) {
        self.gauge.is_cancelled.store(true, Relaxed);
    }
}

pub struct Baker {
    /// What a project's own settings overrule.
    pub base: BakeSettings,
    /// Of the last bake that ended.
    baked: Recipe,
    pending: Option<Pending>,
    thread: Option<(Sender<Order>, JoinHandle<()>)>,
}

impl Baker {
    /// Waits for a first bake, which has no light.
    pub fn start(
        project: &Project,
        base: BakeSettings,
        progress: &dyn Progress,
    ) -> anyhow::Result<(Self, Building)> {
        let (mut oven, mut baked) =
            (Oven { folder: tempfile::tempdir()?, shell: None }, Recipe::of(project, &base));
        baked.settings.light = Light::None;
        let building = oven.bake(project, &baked, progress)?;
        // The window has first call on the processor.
        let humble = |_| _ = ThreadPriority::Min.set_for_current();
        let (pool, (orders, inbox)) =
            (rayon::ThreadPoolBuilder::new().start_handler(humble).build()?, channel());
        let serve = move || inbox.iter().for_each(|order| pool.install(|| fill(order, &mut oven)));
        let thread = std::thread::Builder::new().name("baker".into()).spawn(serve)?;
        Ok((Self { base, baked, pending: None, thread: Some((orders, thread)) }, building))
    }

    /// Stops a bake that is out of date, and starts one if it is needed.
    pub fn follow(&mut self, project: &Project, decodes_textures: bool) {
        let recipe = Recipe::of(project, &self.base);
        self.pending.take_if(|pending| pending.recipe != recipe);
        if let Some((orders, _)) =
            self.thread.as_ref().filter(|_| self.pending.is_none() && recipe != self.baked)
        {
            let (gauge, (reply, outcome)) = (Arc::<Gauge>::default(), channel());
            let order = Order {
                project: project.clone(),
                recipe: recipe.clone(),
                decodes_textures,
                gauge: gauge.clone(),
                reply,
            };
            _ = orders.send(order);
            self.pending = Some(Pending { recipe, gauge, outcome });
        }
    }

    pub fn collect(&mut self) -> Option<anyhow::Result<Building>> {
        let pending = self.pending.as_ref()?;
        let outcome = match pending.outcome.try_recv() {
            Ok(outcome) => outcome,
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => {
                Err(anyhow::anyhow!("baking has stopped; save, and open the project again"))
            }
        };
        self.baked.clone_from(&pending.recipe);
        self.pending = None;
        Some(outcome)
    }

    /// What it is at, if it is busy.
    pub fn status(&self) -> Option<String> {
        let gauge = &self.pending.as_ref()?.gauge;
        Some(match *gauge.stage.lock().unwrap_or_else(PoisonError::into_inner) {
            ("", _) => "About to relight".into(),
            (name, 0) => name.into(),
            (name, steps) => format!("{name}: {}%", 100 * gauge.done.load(Relaxed) / steps),
        })
    }
}

/// Bakes an order after the lull, unless it is cancelled by then.
fn fill(Order { project, recipe, decodes_textures, gauge, reply }: Order, oven: &mut Oven) {
    const LOOKS: u32 = 25;
    (0..LOOKS).take_while(|_| !gauge.is_cancelled()).for_each(|_| std::thread::sleep(LULL / LOOKS));
    if gauge.is_cancelled() {
        return;
    }
    let mut outcome = oven.bake(&project, &recipe, &*gauge);
    if decodes_textures && let Ok(building) = &mut outcome {
        for (_, chunk) in &mut building.drawn {
            *chunk = chunk.clone().decoded();
        }
    }
    _ = reply.send(outcome);
}

/// The thread takes its folder with it.
impl Drop for Baker {
    fn drop(&mut self) {
        self.pending = None;
        if let Some((orders, thread)) = self.thread.take() {
            drop(orders);
            _ = thread.join();
        }
    }
}
