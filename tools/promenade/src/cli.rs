//! The command line: the subcommands and the flags that they all accept.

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
    /// Read settings from this TOML file. Flags override the file
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Print diagnostics, with more detail for -vv and -vvv. The RUST_LOG variable overrides this
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
}

#[derive(Subcommand)]
pub enum Command {
    /// Walk through a model or a baked world, or through a sample building if no file is given
    Walk(Box<walk::Args>),
    /// Prepare models, floor plans or a project for walking, and save the result as a .walk file
    Bake(bake::Args),
    /// Convert models or floor plans to one GLB file
    Convert(convert::Args),
    /// Furnish and light a building in the editor
    Edit(edit::Args),
    /// Find a walking route between rooms, and save it as a camera path
    Tour(tour::Args),
    /// Make a vector drawing, a cutaway of a storey or a turntable web page
    Draw(Box<draw::Args>),
    /// Show a world's size, rooms and tours
    Info(info::Args),
    /// Render images or a video along a camera path
    Render(render::Args),
    /// Measure culling, drawing and streaming along a camera path
    Bench(bench::Args),
    /// Generate a sample building
    Sample(sample::Args),
    /// Find, test, calibrate or simulate a treadmill
    #[command(subcommand)]
    Treadmill(treadmill::Command),
    /// Check the graphics card, the headset and the serial ports, and suggest fixes
    Doctor(doctor::Args),
    /// Print a tab-completion script for a shell
    Completions {
        /// The shell that will load the script
        shell: clap_complete::Shell,
    },
    /// Write the man pages into a folder
    Manual {
        /// The folder to write to, which is created if necessary
        folder: PathBuf,
    },
}
