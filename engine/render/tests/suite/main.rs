//! Tests that draw baked worlds offscreen and check the pixels, linked as one executable. They need
//! a Vulkan driver, which `tools/test` installs.

mod culling;
mod head_locked;
mod memory;
mod mirrors;
mod proxies;
mod shading;
mod textures;
