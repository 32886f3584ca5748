//! Tests that run the `promenade` program, linked as one executable. They need Vulkan, Xvfb,
//! Chromium, Monado, simavr and ezdxf, which `tools/test` installs.

mod belt_safety;
mod bench;
mod bluetooth;
mod compatibility;
mod console;
mod damage;
mod determinism;
mod diagnostics;
mod doctor;
mod drawings;
mod dxf;
mod editor;
mod embedding;
mod errors;
mod headset;
mod headset_output;
mod ifc;
mod import;
mod lamps;
mod limits;
mod mirrors;
mod offscreen;
mod plans;
mod projects;
mod reports;
mod runtimes;
mod studies;
mod support;
mod tours;
mod treadmill;
mod window;
