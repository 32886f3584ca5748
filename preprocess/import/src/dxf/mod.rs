//! Reads a text or binary DXF file of any version as flat lists of polylines, filled areas, text
//! labels and 3D faces.
//!
//! The `dxf` crate is not used because it drops HATCH and MESH entities and ignores the code page.

mod colour;
mod curves;
mod document;
mod entities;
mod expand;
mod faces;
mod hatch;
mod tags;
mod text;

use crate::{ReadError, begin_stage, decode_text};
use glam::{DVec2, DVec3};
use promenade_model::{Progress, Report, abbreviated_list, counted};

/// The geometry and text of a DXF file, in the file's units with Z up. Every use of a block (a
/// reusable group of entities) has been replaced by a copy of its contents.
#[derive(Default)]
pub struct Drawing {
    /// The length of one drawing unit in metres, if the header declares it. Headers are often
    /// wrong.
    pub unit: Option<f64>,
    pub layers: Vec<Layer>,
    /// Every placed copy of a DXF block (a reusable group of entities). A copy that is nested in
    /// another comes after its parent.
    pub inserts: Vec<BlockInstance>,
    pub strokes: Vec<Stroke>,
    pub fills: Vec<Fill>,
    pub labels: Vec<Label>,
    faces: Vec<Face>,
}

#[derive(Clone)]
pub struct Layer {
    pub name: String,
    /// Whether the drawing hides the layer, by marking it as either "frozen" or "off".
    pub is_hidden: bool,
    /// The layer's colour, in sRGB.
    colour: [u8; 3],
}

/// Where a DXF entity came from: its layer and, if it is part of a block (a reusable group of
/// entities), which placed copy of that block.
#[derive(Clone, Copy, PartialEq)]
pub struct EntitySource {
    /// The index of the entity's layer in [`Drawing::layers`].
    pub layer: usize,
    /// False if the entity inherits its layer from the placed copy of the block (a reusable group
    /// of entities) that contains it. DXF marks such entities by putting them on layer "0".
    pub has_own_layer: bool,
    /// The innermost placed copy of a block (a reusable group of entities) that contains the
    /// entity, as an index in [`Drawing::inserts`]. It is `None` for an entity outside any block.
    pub insert: Option<usize>,
}

/// One placed copy of a DXF block, which is a reusable group of entities such as a door symbol.
pub struct BlockInstance {
    /// The name of the DXF block (a reusable group of entities) of which this is a copy.
    pub block: String,
    pub source: EntitySource,
}

/// A line or curve, flattened to a polyline and projected onto the XY plane.
pub struct Stroke {
    pub source: EntitySource,
    pub points: Vec<DVec2>,
    /// The width of the line in drawing units, or 0 for a hairline.
    pub width: f64,
}

/// A hatched or solid area, bounded by its loops under the even-odd rule.
pub struct Fill {
    pub source: EntitySource,
    pub loops: Vec<Vec<DVec2>>,
}

/// A piece of text in a drawing.
#[derive(Clone)]
pub struct Label {
    pub layer: usize,
    /// The estimated centre of the text.
    pub centre: DVec2,
    /// The vector from the baseline of a letter to its top, which gives the text's size and
    /// rotation.
    pub up: DVec2,
    pub text: String,
}

/// A 3D polygon with an sRGB colour.
struct Face {
    source: EntitySource,
    colour: [u8; 3],
    corners: Vec<DVec3>,
}

/// Reads a DXF file. Warns of what is left out: solids in the proprietary ACIS format, and blocks
/// (reusable groups of entities) whose contents are not in the file.
pub fn read(
    bytes: &[u8],
    progress: &dyn Progress,
    report: &mut Report,
) -> Result<Drawing, ReadError> {
    begin_stage(progress, "Reading the drawing")?;
    let decoded = encoding_rs::Encoding::for_bom(bytes).map(|_| decode_text(bytes));
    let tags = tags::read(decoded.as_ref().map_or(bytes, String::as_bytes))?;
    let (drawing, omissions) = expand::expand(&document::Document::new(&tags))?;
    if omissions.solids > 0 {
        let advice = "convert the solids to meshes (MESHSMOOTH in AutoCAD), or export IFC or OBJ";
        if drawing.faces.is_empty() && drawing.strokes.is_empty() {
            return Err(ReadError::OtherFormat("a drawing of ACIS solids", advice));
        }
        report
            .warnings
            .push(format!("left out {}; {advice}", counted(omissions.solids, "ACIS solid")));
    }
    if !omissions.blocks.is_empty() {
        let names = abbreviated_list(&Vec::from_iter(omissions.blocks), 5);
        report.warnings.push(format!(
            "the drawing uses blocks or external references that it does not contain ({names}); \
             bind the external references and save it again"
        ));
    }
    Ok(drawing)
}
