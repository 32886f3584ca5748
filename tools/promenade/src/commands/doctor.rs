//! The `doctor` command, which checks the hardware and software that a walk can use, and suggests a
//! fix for each problem.

use crate::config::Config;
use crate::terminal;
use promenade_devices::{PortError, Source};
use promenade_render::{GpuInfo, HeadsetRuntime, RenderError};
use std::path::Path;

#[derive(clap::Args)]
pub struct Args {
    /// A serial port to check in addition to the USB ports. No port is opened
    #[arg(long, value_name = "PORT")]
    treadmill: Option<String>,
}

/// The result of one check, with the text to print.
enum Finding {
    Good(String),
    /// Something optional is missing. A walk in a window or offscreen may still be possible.
    Missing(String),
    /// Something is broken, and the command exits with an error.
    Fault(String),
}

pub fn run(args: Args, config: Config) -> anyhow::Result<()> {
    // The OpenXR runtime must be loaded before any Vulkan driver.
    let headset = headset();
    let mut findings = vec![
        ("Graphics", graphics()),
        ("Window", window()),
        ("Headset", headset),
        ("Video", video()),
    ];
    let named = args.treadmill.or(config.treadmill.port);
    findings.extend(
        treadmill(named.as_deref().unwrap_or("auto"))
            .into_iter()
            .map(|finding| ("Treadmill", finding)),
    );

    for (topic, finding) in &findings {
        let (verdict, text) = match finding {
            Finding::Good(text) => ("ok", text),
            Finding::Missing(text) => ("lacking", text),
            Finding::Fault(text) => ("FAULT", text),
        };
        terminal::print(format_args!("{topic:10} {verdict:8} {text}"))?;
    }
    anyhow::ensure!(
        !findings.iter().any(|(_, finding)| matches!(finding, Finding::Fault(_))),
        "fix each FAULT listed above, and try again"
    );
    Ok(())
}

fn graphics() -> Finding {
    match GpuInfo::find(None) {
        Ok(card) if card.is_software => Finding::Missing(format!(
            "{} draws on the processor, which is too slow for a headset; install your \
             graphics card's Vulkan driver",
            card.name
        )),
        Ok(card) => Finding::Good(format!("{}, with Vulkan 1.3", card.name)),
        Err(error) => Finding::Fault(error.to_string()),
    }
}

fn window() -> Finding {
    match winit::event_loop::EventLoop::new() {
        Ok(_) => Finding::Good("there is a desktop to open one on".into()),
        Err(_) => Finding::Missing(
            "there is no display; run this on a desktop, or walk with --display none".into(),
        ),
    }
}

fn headset() -> Finding {
    let found = HeadsetRuntime::connect()
        .and_then(|runtime| Ok((runtime.headset_name()?, GpuInfo::find(Some(&runtime))?)));
    match found {
        Ok((headset, card)) => Finding::Good(format!("{headset}, on {}", card.name)),
        Err(
            error @ (RenderError::NoLoader
            | RenderError::NoRuntime
            | RenderError::RuntimeNotRunning
            | RenderError::NoHeadset),
        ) => Finding::Missing(error.to_string()),
        Err(error) => Finding::Fault(error.to_string()),
    }
}

fn video() -> Finding {
    match std::process::Command::new("ffmpeg").arg("-version").output() {
        Ok(output) if output.status.success() => Finding::Good("ffmpeg is installed".into()),
        _ => Finding::Missing("`render --video` needs ffmpeg; install it".into()),
    }
}

/// Checks the treadmill's source, as far as that is possible without opening it.
fn treadmill(name: &str) -> Vec<Finding> {
    match name.parse::<Source>() {
        Ok(Source::Auto) => ports(None),
        Ok(Source::Serial(port)) => ports(Some(port)),
        Ok(_) => vec![Finding::Good(format!(
            "{name} was not opened; check it with `promenade treadmill watch --treadmill {name}`"
        ))],
        Err(error) => vec![Finding::Fault(format!("{name}: {error}"))],
    }
}

/// Checks the named serial port, if there is one, and every USB serial port.
fn ports(named: Option<String>) -> Vec<Finding> {
    let listed = promenade_devices::ports();
    let on_usb =
        listed.iter().filter(|port| port.usb.is_some() && named.as_ref() != Some(&port.name));
    let findings = Vec::from_iter(named.iter().chain(on_usb.map(|port| &port.name)).map(|name| {
        if !Path::new(name).exists() && listed.iter().all(|port| port.name != *name) {
            Finding::Fault(PortError::Missing(name.clone()).to_string())
        } else if let Some(remedy) = access_problem(name) {
            Finding::Fault(format!("{name}: {remedy}"))
        } else {
            Finding::Good(format!(
                "{name} may be opened; `promenade treadmill watch --treadmill {name}` listens to it"
            ))
        }
    }));
    if findings.is_empty() {
        vec![Finding::Missing(PortError::NoUsbPorts.to_string())]
    } else {
        findings
    }
}

/// Returns why the user cannot open a serial port and how to fix it, or `None` if they can. Only
/// the permissions are checked, because opening a port may reset the board connected to it.
#[cfg(unix)]
fn access_problem(port: &str) -> Option<String> {
    use nix::unistd::{AccessFlags, Group, User, access, getuid};
    use std::os::unix::fs::{FileTypeExt, MetadataExt};

    let file = std::fs::metadata(port).ok()?;
    if !file.file_type().is_char_device() {
        return Some("this is not a serial port; `promenade treadmill list` shows them".into());
    }
    access(port, AccessFlags::R_OK | AccessFlags::W_OK).err()?;
    let group = Group::from_gid(file.gid().into())
        .ok()
        .flatten()
        .filter(|_| file.gid() != 0 && file.mode() & 0o060 == 0o060);
    let user = User::from_uid(getuid()).ok().flatten().map_or("$USER".into(), |user| user.name);
    Some(match group {
        Some(Group { name, mem, .. }) if mem.contains(&user) => {
            format!("you have joined its group, `{name}`, since you logged in; log in again")
        }
        Some(Group { name, .. }) => {
            format!("you may not open it; run `sudo usermod -aG {name} {user}`, and log in again")
        }
        None => "only its owner may open it; add a udev rule that gives it to the group \
                 `dialout`, and join that"
            .into(),
    })
}

#[cfg(not(unix))]
fn access_problem(_: &str) -> Option<String> {
    None
}
