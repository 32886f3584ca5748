//! Tests of the whole pipeline, in one program so that it is linked once. Those that need Vulkan,
//! Xvfb, Monado, simavr or ezdxf fail without them; `tools/test` installs them all.

mod bench;
mod comfort;
mod culling;
mod damage;
mod dirty;
mod drawings;
mod dxf;
mod editor;
mod errors;
mod firmware;
mod format;
mod headset;
mod ifc;
mod import;
mod lamps;
mod light;
mod memory;
mod mirrors;
mod pictures;
mod plans;
mod projects;
mod pvs;
mod samples;
mod showing;
mod sightlines;
mod stand_ins;
mod streaming;
mod studies;
mod support;
mod textures;
mod tours;
mod treadmill;
mod walking;
mod window;
