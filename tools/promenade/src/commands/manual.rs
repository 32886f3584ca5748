//! The `manual` and `completions` commands. Both generate their output from the `--help` texts.

use crate::cli::Cli;
use crate::output;
use crate::terminal;
use anyhow::Context;
use clap::CommandFactory;
use clap_complete::Shell;
use std::path::Path;

pub fn completions(shell: Shell) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "promenade", &mut script);
    terminal::print(String::from_utf8_lossy(&script).trim_end())
}

pub fn pages(folder: &Path) -> anyhow::Result<()> {
    let written = std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), folder));
    written.with_context(|| output::cannot_write(folder))
}
