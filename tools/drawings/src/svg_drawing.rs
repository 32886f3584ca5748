//! Writes one view as SVG. One SVG user unit is one metre in the view plane, and the document has
//! no transforms.

use crate::content::DrawingContent;
use crate::model::Colour;
use crate::view::Projection;
use glam::DVec2;
use rustc_hash::FxHashMap;
use std::fmt::Write;
use svg::Document;
use svg::node::element::{Path, Text};

/// The width of a line on paper, in millimetres.
const LINE_WIDTH: f64 = 0.25;
/// The longer side of A2 paper, in millimetres.
const PAPER_LENGTH: f64 = 594.0;
/// The blank border around the drawing on paper, in millimetres.
const MARGIN: f64 = 5.0;
/// The colour of the line that shows a user's path through the building.
pub const TRACE_COLOUR: &str = "#c2189b";

/// A colour, and the outer boundaries and holes of the area to fill with it.
pub type Fill = (Colour, Vec<Vec<DVec2>>);

/// The projected contents of one SVG drawing.
pub struct SvgDrawing<'a> {
    /// The filled areas, in painting order.
    pub fills: Vec<Fill>,
    /// Whether the filled areas overlap. If so, they are drawn without antialiasing, so that hidden
    /// areas bleed through the seams less.
    pub is_layered: bool,
    /// The visible line segments, in metres in the view plane.
    pub strokes: Vec<[DVec2; 2]>,
    pub content: &'a DrawingContent,
    pub projection: Projection,
    /// The translation added to every point, in metres.
    pub offset: DVec2,
    /// The N of the paper scale 1:N. `None` selects the largest standard scale that fits A2.
    pub ratio: Option<f64>,
}

/// Formats a colour as `#rrggbb`.
pub fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Rounds a length in metres to 0.1 mm.
fn rounded(metres: f64) -> f64 {
    (metres * 1e4).round() / 1e4 + 0.0
}

/// Returns the N of the largest standard scale 1:N at which a length of `metres` fits the paper.
fn fitting_ratio(metres: f64) -> f64 {
    let mut standard =
        (0..9).flat_map(|power| [1.0, 2.0, 5.0].map(|first| first * 10_f64.powi(power)));
    standard.find(|ratio| metres <= (PAPER_LENGTH - 2.0 * MARGIN) * ratio / 1000.0).unwrap_or(1.0)
}

impl SvgDrawing<'_> {
    /// Returns the SVG document and the N of its paper scale 1:N.
    pub fn svg(&self) -> (String, f64) {
        let Self { content, projection, .. } = self;

        let trace =
            Vec::from_iter(content.trace.iter().map(|points| {
                Vec::from_iter(points.iter().map(|&point| projection.project(point)))
            }));
        let all = self
            .strokes
            .iter()
            .flatten()
            .chain(trace.iter().flatten())
            .chain(self.fills.iter().flat_map(|fill| &fill.1).flatten());
        let (min, max) = all
            .map(|&point| (point, point))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or_default();
        let ratio = self.ratio.unwrap_or_else(|| fitting_ratio((max - min).max_element()));
        let millimetre = ratio / 1000.0;
        let (corner, size) =
            (min + self.offset - MARGIN * millimetre, max - min + 2.0 * MARGIN * millimetre);
        let document = Document::new()
            .set(
                "viewBox",
                (rounded(corner.x), rounded(corner.y), rounded(size.x), rounded(size.y)),
            )
            .set("width", format!("{:.2}mm", size.x / millimetre))
            .set("height", format!("{:.2}mm", size.y / millimetre))
            .set("stroke-linecap", "round")
            .set("stroke-linejoin", "round");
        let pen = |width: f64| (width * millimetre * 1e6).round() / 1e6;

        // Stroke each fill in its own colour, so that the background does not show through seams.
        let fills = self.fills.iter().map(|(colour, outlines)| {
            let fill = self
                .path(outlines, "Z")
                .set("fill", hex(*colour))
                .set("stroke", hex(*colour))
                .set("stroke-width", pen(0.8 * LINE_WIDTH));
            if self.is_layered { fill.set("shape-rendering", "crispEdges") } else { fill }
        });
        let lines = [
            (join_into_polylines(&self.strokes), "#000", LINE_WIDTH),
            (trace, TRACE_COLOUR, 4.0 * LINE_WIDTH),
        ]
        .into_iter()
        .filter(|(lines, ..)| !lines.is_empty());
        let lines = lines.map(|(lines, colour, width)| {
            self.path(&lines, "")
                .set("fill", "none")
                .set("stroke", colour)
                .set("stroke-width", pen(width))
        });
        let names = content.labels.iter().map(|label| {
            let at = projection.project(label.at) + self.offset;
            Text::new(&label.text)
                .set("x", rounded(at.x))
                .set("y", rounded(at.y))
                .set("font-size", rounded(label.size))
                .set("stroke-width", rounded(label.size / 4.0))
                .set("style", "font-family:sans-serif;text-anchor:middle;stroke:#fff;paint-order:stroke;text-rendering:geometricPrecision")
        });
        let whole = names.fold(fills.chain(lines).fold(document, Document::add), Document::add);
        (whole.to_string() + "\n", ratio)
    }

    /// Returns a path of polylines, with the path command `ending` appended to each.
    fn path(&self, lines: &[Vec<DVec2>], ending: &str) -> Path {
        let mut data = String::new();
        for line in lines {
            for (index, point) in line.iter().map(|point| point + self.offset).enumerate() {
                _ = write!(
                    data,
                    "{}{} {}",
                    if index == 0 { 'M' } else { 'L' },
                    rounded(point.x),
                    rounded(point.y)
                );
            }
            data.push_str(ending);
        }
        Path::new().set("d", data)
    }
}

/// Joins segments that share endpoints into polylines, so that a plotter or a laser cutter makes
/// fewer travel moves.
fn join_into_polylines(strokes: &[[DVec2; 2]]) -> Vec<Vec<DVec2>> {
    let key = |point: DVec2| (point * 2e3).round().as_i64vec2();
    let mut by_endpoint = FxHashMap::<_, Vec<(usize, usize)>>::default();
    for (index, ends) in strokes.iter().enumerate() {
        (0..2).for_each(|end| by_endpoint.entry(key(ends[end])).or_default().push((index, end)));
    }
    let (mut is_drawn, mut chains) = (vec![false; strokes.len()], Vec::new());
    for first in 0..strokes.len() {
        let (mut chain, mut next) =
            (vec![strokes[first][0]], Some((first, 0)).filter(|_| !is_drawn[first]));
        while let Some((index, end)) = next {
            is_drawn[index] = true;
            chain.push(strokes[index][1 - end]);
            next = by_endpoint[&key(strokes[index][1 - end])]
                .iter()
                .copied()
                .find(|&(other, _)| !is_drawn[other]);
        }
        chains.extend((chain.len() > 1).then_some(chain));
    }
    chains
}
