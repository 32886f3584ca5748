//! Tests that bake whole worlds and check the result, linked as one executable. Some need a Vulkan
//! driver or ezdxf, which `tools/test` installs.

mod damage;
mod defects;
mod dxf;
mod format;
mod ifc;
mod import;
mod lamps;
mod light;
mod plans;
mod projects;
mod pvs;
mod samples;
mod start;
mod textures;
