//! DXF of any version, in text or in binary, as a flat list of strokes, fills, labels and faces.
//!
//! The `dxf` crate is not used: it drops HATCH and MESH, and ignores the code page.

mod colour;
mod curves;
mod document;
mod entities;
mod expand;
mod faces;
mod hatch;
mod tags;
mod text;

use crate::{Fault, decode_text, go_on};
use glam::{DVec2, DVec3};
use promenade_model::{Progress, Report, some_of};

/// In the file's own units, with Z up.
#[derive(Default)]
pub struct Drawing {
    /// The metres in a unit, if the header says. It is often wrong.
    pub unit: Option<f64>,
    pub layers: Vec<Layer>,
    /// Each comes after the one that holds it.
    pub inserts: Vec<Inserted>,
    pub strokes: Vec<Stroke>,
    pub fills: Vec<Fill>,
    pub labels: Vec<Label>,
    faces: Vec<Face>,
}

#[derive(Clone)]
pub struct Layer {
    pub name: String,
    pub is_hidden: bool,
    colour: [u8; 3],
}

#[derive(Clone, Copy, PartialEq)]
pub struct Source {
    pub layer: usize,
    /// False if it took the layer of its insert.
    pub has_own_layer: bool,
    pub insert: Option<usize>,
}

pub struct Inserted {
    pub block: String,
    pub source: Source,
}

pub struct Stroke {
    pub source: Source,
    pub points: Vec<DVec2>,
    pub width: f64,
}

pub struct Fill {
    pub source: Source,
    pub loops: Vec<Vec<DVec2>>,
}

#[derive(Clone)]
pub struct Label {
    pub layer: usize,
    pub middle: DVec2,
    /// From the foot of a letter to its top.
    pub up: DVec2,
    pub words: String,
}

struct Face {
    source: Source,
    colour: [u8; 3],
    corners: Vec<DVec3>,
}

pub fn read(bytes: &[u8], progress: &dyn Progress, report: &mut Report) -> Result<Drawing, Fault> {
    go_on(progress, "Reading the drawing")?;
    let unmarked = encoding_rs::Encoding::for_bom(bytes).map(|_| decode_text(bytes));
    let tags = tags::read(unmarked.as_ref().map_or(bytes, String::as_bytes))?;
    let (drawing, omissions) = expand::expand(&document::Document::new(&tags))?;
    if omissions.solids > 0 {
        let advice = "turn them into meshes (MESHSMOOTH in AutoCAD), or export IFC or OBJ";
        if drawing.faces.is_empty() && drawing.strokes.is_empty() {
            return Err(Fault::OtherFormat("a drawing of ACIS solids", advice));
        }
        report.warnings.push(format!("left out its ACIS solids ({}); {advice}", omissions.solids));
    }
    if !omissions.blocks.is_empty() {
        let names = some_of(&Vec::from_iter(omissions.blocks), 5);
        report.warnings.push(format!("it inserts what it does not hold ({names}); bind its external references, and save it again"));
    }
    Ok(drawing)
}
