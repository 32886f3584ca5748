//! Compiles the WGSL to SPIR-V, so that a mistake in a shader fails the build on any computer.

use naga::back::spv;
use naga::valid::{Capabilities, ValidationFlags, Validator};
use std::path::Path;
use std::{env, fs};

const SOURCE: &str = "src/surface.wgsl";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={SOURCE}");
    let source = fs::read_to_string(SOURCE)?;
    let fail = |report: String| {
        eprintln!("{report}");
        "the shader does not compile"
    };
    let module = naga::front::wgsl::parse_str(&source)
        .map_err(|error| fail(error.emit_to_string_with_path(&source, SOURCE)))?;
    let info =
        Validator::new(ValidationFlags::all(), Capabilities::MULTIVIEW | Capabilities::IMMEDIATES)
            .validate(&module)
            .map_err(|error| fail(error.emit_to_string_with_path(&source, SOURCE)))?;

    // By default naga flips Y, so clip space in the shader has Y up.
    let mut options = spv::Options { lang_version: (1, 3), ..Default::default() };
    options.flags.remove(spv::WriterFlags::DEBUG);
    let words = spv::write_vec(&module, &info, &options, None)?;
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("surface.rs"), format!("&{words:?}"))?)
}
