//! Detects a file's format from its signature, or else from its extension.

use crate::{ReadError, decode_text};
use std::path::Path;

/// A file format that can be imported.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Gltf,
    Obj,
    Ifc,
    Dxf,
    /// A TOML file that lists one floor plan for each storey.
    StoreyList,
}

impl Format {
    /// Returns the format of the file at `path`, whose contents are `bytes`. For a recognised but
    /// unsupported format, the error says how to convert the file.
    pub fn detect(path: &Path, bytes: &[u8]) -> Result<Self, ReadError> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let unsupported = |what, advice| Err(ReadError::OtherFormat(what, advice));
        match &*extension {
            _ if bytes.is_empty() => Err(ReadError::Empty),
            _ if bytes.starts_with(b"glTF") => Ok(Self::Gltf),
            _ if bytes.starts_with(b"AutoCAD Binary DXF") => Ok(Self::Dxf),
            _ if bytes.starts_with(b"AC10") || extension == "dwg" => unsupported(
                "a DWG file",
                "save it as DXF: in AutoCAD or BricsCAD with the command DXFOUT, or convert it \
                 with ODA File Converter or LibreDWG's dwg2dxf",
            ),
            _ if promenade_world::WorldFile::is_world(path) => Err(ReadError::AlreadyBaked),
            "gltf" | "glb" => Ok(Self::Gltf),
            "obj" => Ok(Self::Obj),
            "ifc" | "ifczip" | "zip" => Ok(Self::Ifc),
            "dxf" => Ok(Self::Dxf),
            "toml" if is_project(bytes) => Err(ReadError::Project),
            "toml" => Ok(Self::StoreyList),
            "ifcxml" => unsupported("ifcXML", "export it as plain IFC"),
            "rvt" => unsupported("a Revit project", "choose File, Export, IFC in Revit"),
            "pln" => unsupported("an Archicad project", "save it as IFC in Archicad"),
            _ if bytes.starts_with(b"ISO-10303-21") => Ok(Self::Ifc),
            _ => Err(ReadError::UnknownFormat),
        }
    }

    /// Returns whether files in this format reliably declare their units and up axis.
    pub fn declares_units(self) -> bool {
        matches!(self, Self::Gltf | Self::Ifc)
    }
}

/// Returns whether a TOML file is a project (a model with the user's edits), as opposed to a list
/// of floor plans. It scans the text line by line, so a file with syntax errors is still
/// classified.
pub fn is_project(toml: &[u8]) -> bool {
    let text = decode_text(toml);
    let mut lines = text.lines().map(|line| line.trim_start_matches(['[', ' ', '\t', '"']));
    let is_model_key = |line: &str| {
        line.split_once('=')
            .is_some_and(|(key, _)| key.trim_end_matches([' ', '\t', '"']) == "model")
    };
    let is_storey_key =
        |line: &str| line.starts_with("storey") && !line.starts_with("storey_height");
    lines.clone().any(is_model_key) || !lines.any(is_storey_key)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_keys_distinguish_a_project_from_a_list_of_storeys() {
        assert!(is_project(b"model = 'a.dxf'\n[[storey]]"));
        assert!(is_project(b"[bake.plan]\nstorey_height = 3"));
        assert!(!is_project(b"[[storey]]\nfile = 'a.dxf'\nwalls = [\n  \"model walls\",\n]"));
    }
}
