//! Tests of culling, collision, routes and streaming on small baked worlds, linked as one
//! executable. They need no Vulkan and no external tool.

mod comfort;
mod culling;
mod damage;
mod mirrors;
mod occlusion;
mod proxies;
mod routes;
mod streaming;
mod textures;
mod walking;
