//! Tests that draw offscreen and check the pixels, linked as one executable. They need
//! a Vulkan driver, which `tools/test` installs.

mod capture;
mod controllers;
mod culling;
mod floor_grid;
mod head_locked;
mod memory;
mod mirrors;
mod panels;
mod proxies;
mod shading;
mod stereo;
mod textures;
mod validation;
