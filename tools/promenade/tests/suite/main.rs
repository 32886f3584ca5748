//! Tests of the whole pipeline, in one program so that it is linked once. Those that need Vulkan,
//! Xvfb or Monado fail without them; `tools/test` installs all three.

mod bench;
mod culling;
mod damage;
mod dirty;
mod errors;
mod format;
mod headset;
mod import;
mod memory;
mod pictures;
mod pvs;
mod samples;
mod showing;
mod sightlines;
mod stand_ins;
mod streaming;
mod support;
mod textures;
mod walking;
mod window;
