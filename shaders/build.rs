//! Compiles the WGSL sources to SPIR-V, so that an error in a shader fails the build even on a
//! computer with no GPU.

use naga::back::spv;
use naga::valid::{Capabilities, ValidationFlags, Validator};
use std::path::Path;
use std::{env, fs};

/// The source files, which are concatenated because WGSL has no imports.
const PARTS: [&str; 7] =
    ["surface", "tonemap", "ambient", "lightmap", "sky", "floor_grid", "panel"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=src");
    let parts = PARTS.iter().map(|part| fs::read_to_string(format!("src/{part}.wgsl")));
    let source = parts.collect::<Result<String, _>>()?;
    let fail = |report: String| {
        eprintln!("{report}");
        "the shader does not compile"
    };
    let module = naga::front::wgsl::parse_str(&source)
        .map_err(|error| fail(error.emit_to_string(&source)))?;
    let info = Validator::new(
        ValidationFlags::all(),
        Capabilities::MULTIVIEW | Capabilities::IMMEDIATES | Capabilities::CLIP_DISTANCES,
    )
    .validate(&module)
    .map_err(|error| fail(error.emit_to_string(&source)))?;

    // By default naga flips Y, so clip space in the shader has Y up.
    let mut options = spv::Options { lang_version: (1, 3), ..Default::default() };
    options.flags.remove(spv::WriterFlags::DEBUG);
    // Offsets into the lightmap buffer come from a file, so they must be bounds-checked.
    options.bounds_check_policies.buffer = naga::proc::BoundsCheckPolicy::Restrict;
    let spirv = spv::write_vec(&module, &info, &options, None)?;
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("spirv.rs"), format!("&{spirv:?}"))?)
}
