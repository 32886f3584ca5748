//! The `promenade` executable. It parses arguments, opens files and starts threads. The algorithms
//! and the rules of a walk are in the library crates.

mod baking;
mod cache;
mod cli;
mod commands;
mod config;
mod diagnostics;
mod flag;
mod interrupt;
mod loading;
mod output;
mod path_file;
mod stills;
mod terminal;
mod times;
mod treadmill;
mod trips;
mod video;
mod walk;

use clap::Parser;
use cli::{Cli, Command};
use config::Config;
use std::process::ExitCode;

fn main() -> ExitCode {
    let cli = Cli::parse();
    diagnostics::start(cli.verbose);
    interrupt::install_handlers();
    match run(cli) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if interrupt::is_requested() => {
            terminal::say(format_args!("{error:#}"));
            ExitCode::from(interrupt::EXIT_CODE)
        }
        Err(error) => {
            terminal::say(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn run(cli: Cli) -> anyhow::Result<()> {
    let config = Config::load(cli.config.as_deref())?;
    match cli.command {
        Command::Bake(args) => commands::bake::run(args, config),
        Command::Bench(args) => commands::bench::run(args, &config),
        Command::Convert(args) => commands::convert::run(args, config),
        Command::Completions { shell } => commands::manual::completions(shell),
        Command::Doctor(args) => commands::doctor::run(args, config),
        Command::Draw(args) => commands::draw::run(*args, config),
        Command::Edit(args) => commands::edit::run(args, config),
        Command::Info(args) => commands::info::run(&args, &config),
        Command::Manual { folder } => commands::manual::pages(&folder),
        Command::Render(args) => commands::render::run(args, &config),
        Command::Sample(args) => commands::sample::run(&args),
        Command::Tour(args) => commands::tour::run(&args, &config),
        Command::Treadmill(command) => commands::treadmill::run(command, config, cli.config),
        Command::Walk(args) => walk::run(*args, config),
    }
}
