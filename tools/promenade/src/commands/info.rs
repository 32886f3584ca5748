//! The `info` command, which describes a world, verifies it or draws a map of its cells.

use crate::cache;
use crate::config::Config;
use crate::output;
use crate::path_file;
use crate::terminal::{self, Bar};
use anyhow::{Context, ensure};
use promenade_model::counted;
use promenade_preprocess::Progress;
use promenade_world::{ChunkId, WorldFile};
use serde::Serialize;
use std::fmt;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A baked world, or a model or project, which is baked into a cache first
    world: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Check the whole file for damage
    #[arg(long)]
    verify: bool,
    /// Draw a map of each storey, with the cells and portals used for culling
    #[arg(long, value_name = "OUT.svg")]
    map: Option<PathBuf>,
    /// Draw a walk's log, or any other camera path, on the map
    #[arg(long, value_name = "CSV", requires = "map")]
    trace: Option<PathBuf>,
}

/// The output of `info`. The JSON fields are described in `docs/commands.md`.
#[derive(Serialize)]
struct Description {
    format_version: u32,
    bytes: u64,
    unpacked_bytes: u64,
    visibility_bytes: u64,
    objects: u32,
    triangles: u64,
    cells: usize,
    portals: u64,
    cuttings: u64,
    caps: u64,
    occluding_objects: u64,
    occluding_area: f64,
    doors: usize,
    bounds: [[f64; 3]; 2],
    /// The default start of a walk, as `--start` takes it: the x, y and z of the feet in metres,
    /// then the yaw in degrees.
    start: [f64; 4],
    rooms: Vec<Room>,
    tours: Vec<String>,
}

/// One entry in the list of rooms that `info` prints.
#[derive(Serialize)]
struct Room {
    name: String,
    long_name: String,
    storey: String,
    point: [f64; 3],
    area: f64,
    /// The room's storey and names, such as "Ground: 101 Kitchen". It is not in the JSON output.
    #[serde(skip)]
    address: String,
}

pub fn run(args: &Args, config: &Config) -> anyhow::Result<()> {
    let mut file = cache::open_world_or_model(&args.world, &config.bake)?;
    if args.verify {
        verify(&mut file)?;
        terminal::say(format_args!("{}: no damage was found", args.world.display()));
    }
    if let Some(map) = &args.map {
        output::ensure_extension(map, "svg")?;
        output::refuse_to_overwrite(Some(&args.world), map)?;
        let poses = args.trace.as_deref().map(path_file::read).transpose()?.unwrap_or_default();
        let trace = Vec::from_iter(poses.iter().map(|pose| pose.eyes_in(&file.index().siting)));
        let title = args.world.file_name().unwrap_or_default().to_string_lossy();
        let bar = Bar::new();
        bar.stage("Drawing the map", 0);
        let svg = promenade_drawings::map(&mut file, &title, &trace, &|| bar.is_cancelled())?;
        output::save(map, svg.context("stopped; nothing was written")?.as_bytes())?;
    }
    let description = describe(&file);
    if args.json {
        terminal::print(serde_json::to_string(&description)?)
    } else {
        terminal::print(description)
    }
}

/// Reads every chunk, and fails with the first error if any is damaged or unreadable.
fn verify(file: &mut WorldFile) -> anyhow::Result<()> {
    let (bar, count) = (Bar::new(), file.index().chunks.len());
    bar.stage("Verifying", count);
    let mut errors = Vec::new();
    for id in 0..count as ChunkId {
        ensure!(!bar.is_cancelled(), "stopped");
        errors.extend(file.read(id).err());
        bar.step();
    }
    ensure!(
        errors.is_empty(),
        "{} ({} of its {count} chunks cannot be read)",
        errors[0],
        errors.len()
    );
    Ok(())
}

fn describe(file: &WorldFile) -> Description {
    let index = file.index();
    let (summary, feet) = (index.summary, index.siting.to_source(index.start.feet.as_dvec3()));
    let room = |room: &promenade_world::Room| Room {
        name: room.name.clone(),
        long_name: room.long_name.clone(),
        storey: room.storey.clone(),
        point: index.siting.to_source(room.point.as_dvec3()).to_array(),
        area: room.area(),
        address: room.address(),
    };
    Description {
        format_version: file.decoder().format_version(),
        bytes: file.decoder().file_bytes(),
        unpacked_bytes: index.chunks.iter().map(|chunk| chunk.unpacked_bytes).sum(),
        visibility_bytes: file.visibility_bytes(),
        objects: index.object_count,
        triangles: summary.triangles,
        cells: index.tree.cell_count(),
        portals: summary.portals,
        cuttings: summary.cuttings,
        caps: summary.caps,
        occluding_objects: summary.occluding_objects,
        occluding_area: summary.occluding_area,
        doors: index.doors.len(),
        bounds: [summary.source_bounds.min.to_array(), summary.source_bounds.max.to_array()],
        start: feet.extend(index.siting.yaw_to_source(index.start.heading)).to_array(),
        rooms: index.rooms.iter().map(room).collect(),
        tours: index.tours.iter().map(|tour| tour.name.clone()).collect(),
    }
}

impl fmt::Display for Description {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [stored, unpacked, visibility] =
            [self.bytes, self.unpacked_bytes, self.visibility_bytes]
                .map(|bytes| bytes as f64 / 1e6);
        let ([min, max], [x, y, z, yaw]) = (self.bounds, self.start);
        writeln!(out, "format      version {}", self.format_version)?;
        writeln!(
            out,
            "size        {stored:.2} MB ({visibility:.2} MB for visibility), \
             {unpacked:.2} MB unpacked"
        )?;
        writeln!(
            out,
            "model       {}, {}, {}",
            counted(self.objects, "object"),
            counted(self.triangles, "triangle"),
            counted(self.doors, "door")
        )?;
        writeln!(
            out,
            "occluders   {:.0} m² from {}",
            self.occluding_area,
            counted(self.occluding_objects, "object")
        )?;
        writeln!(
            out,
            "carving     {} arched or slanted parts cut out, {} caps",
            self.cuttings, self.caps
        )?;
        writeln!(out, "visibility  {} cells, {} portals", self.cells, self.portals)?;
        writeln!(out, "bounds      {min:.2?} to {max:.2?}")?;
        write!(out, "start       {x:.2},{y:.2},{z:.2},{yaw:.0}")?;
        self.tours.iter().try_for_each(|name| {
            write!(out, "\ntour        {}", promenade_world::printable(name))
        })?;
        write!(out, "\nrooms       {}", self.rooms.len())?;
        self.rooms.iter().try_for_each(|Room { address, area, point: [x, y, z], .. }| {
            write!(out, "\n  {address}, {area:.1} m², at {x:.2},{y:.2},{z:.2}")
        })
    }
}
