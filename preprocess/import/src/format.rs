//! Tells a file's format by how it begins, and failing that by its name.

use crate::{Fault, decode_text};
use std::path::Path;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Gltf,
    Obj,
    Ifc,
    Dxf,
    /// The TOML file that stacks plans into storeys.
    Building,
}

impl Format {
    pub fn of(path: &Path, bytes: &[u8]) -> Result<Self, Fault> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let other = |what, advice| Err(Fault::OtherFormat(what, advice));
        match &*extension {
            _ if bytes.is_empty() => Err(Fault::Empty),
            _ if bytes.starts_with(b"glTF") => Ok(Self::Gltf),
            _ if bytes.starts_with(b"AutoCAD Binary DXF") => Ok(Self::Dxf),
            _ if bytes.starts_with(b"AC10") || extension == "dwg" => other(
                "a DWG file",
                "save it as DXF: in AutoCAD or BricsCAD with the command DXFOUT, or convert it with \
                 ODA File Converter or LibreDWG's dwg2dxf",
            ),
            _ if promenade_world::WorldFile::is_world(path) => Err(Fault::AlreadyBaked),
            "gltf" | "glb" => Ok(Self::Gltf),
            "obj" => Ok(Self::Obj),
            "ifc" | "ifczip" | "zip" => Ok(Self::Ifc),
            "dxf" => Ok(Self::Dxf),
            "toml" if is_project(bytes) => Err(Fault::Project),
            "toml" => Ok(Self::Building),
            "ifcxml" => other("ifcXML", "export it as plain IFC"),
            "rvt" => other("a Revit project", "choose File, Export, IFC in Revit"),
            "pln" => other("an Archicad project", "save it as IFC in Archicad"),
            _ if bytes.starts_with(b"ISO-10303-21") => Ok(Self::Ifc),
            _ => Err(Fault::UnknownFormat),
        }
    }

    /// Whether its units and its up axis can be relied on.
    pub fn states_units(self) -> bool {
        matches!(self, Self::Gltf | Self::Ifc)
    }
}

/// The other TOML that we bake is a list of storeys. Lines tell them apart even in a broken file.
pub fn is_project(toml: &[u8]) -> bool {
    let text = decode_text(toml);
    let mut lines = text.lines().map(|line| line.trim_start_matches(['[', ' ', '\t', '"']));
    let names_a_model = |line: &str| {
        line.split_once('=')
            .is_some_and(|(key, _)| key.trim_end_matches([' ', '\t', '"']) == "model")
    };
    let opens_a_storey =
        |line: &str| line.starts_with("storey") && !line.starts_with("storey_height");
    lines.clone().any(names_a_model) || !lines.any(opens_a_storey)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_project_is_told_from_a_list_of_storeys_by_whole_keys() {
        assert!(is_project(b"model = 'a.dxf'\n[[storey]]"));
        assert!(is_project(b"[bake.plan]\nstorey_height = 3"));
        assert!(!is_project(b"[[storey]]\nfile = 'a.dxf'\nwalls = [\n  \"model walls\",\n]"));
    }
}
