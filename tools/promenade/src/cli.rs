use crate::commands::{
    bake, bench, convert, doctor, draw, edit, info, render, sample, tour, treadmill,
};
use crate::walk;
use clap::{Parser, Subcommand};
use std::path::PathBuf;

/// Walk through a building in a headset, on a treadmill or at a desk.
#[derive(Parser)]
#[command(version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Settings in TOML. A flag overrides the file
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Print diagnostics; repeat it for more detail. RUST_LOG overrides it
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
}

#[derive(Subcommand)]
pub enum Command {
    /// Walk through a model or a world; with neither, through the sample building
    Walk(Box<walk::Args>),
    /// Bake models, floor plans or a project into a world
    Bake(bake::Args),
    /// Write models or floor plans as they were understood, in one GLB file
    Convert(convert::Args),
    /// Furnish and light a building, in a window
    Edit(edit::Args),
    /// Write a walkable route between rooms, as a path
    Tour(tour::Args),
    /// Make an exact vector drawing, a cutaway or a turntable
    Draw(Box<draw::Args>),
    /// Describe a world
    Info(info::Args),
    /// Draw each row of a path to a file
    Render(render::Args),
    /// Measure culling and drawing along a path
    Bench(bench::Args),
    /// Write a generated building
    Sample(sample::Args),
    /// Work with a treadmill
    #[command(subcommand)]
    Treadmill(treadmill::Command),
    /// Check the graphics card, the headset and the serial ports, and say what to mend
    Doctor(doctor::Args),
    /// Print the script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    Manual { folder: PathBuf },
}
