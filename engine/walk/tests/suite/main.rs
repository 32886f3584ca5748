//! Tests of culling, collision, routes and streaming on small baked worlds, linked as one
//! executable. They need no Vulkan and no external tool.

mod assistance;
mod comfort;
mod culling;
mod damage;
mod memory;
mod mirrors;
mod occlusion;
mod proxies;
mod read_errors;
mod routes;
mod streaming;
mod teleports;
mod textures;
mod walking;
