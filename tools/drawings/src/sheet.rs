//! Writes one view as SVG. Its user unit is the metre in the view plane, and it has no transforms.

use crate::model::Colour;
use crate::subject::Subject;
use crate::view::Projection;
use glam::DVec2;
use rustc_hash::FxHashMap;
use std::fmt::Write;
use svg::Document;
use svg::node::element::{Path, Text};

/// In millimetres on the paper.
const PEN: f64 = 0.25;
const LONGEST_SIDE: f64 = 594.0;
const MARGIN: f64 = 5.0;
pub const TRACE: &str = "#c2189b";

/// Outlines and their holes, in one colour.
pub type Fill = (Colour, Vec<Vec<DVec2>>);

pub struct Sheet<'a> {
    /// Each is painted over those before it.
    pub fills: Vec<Fill>,
    /// Whether the fills overlap. Their edges are then not smoothed, which lets less of what they hide show in the joints.
    pub is_layered: bool,
    pub strokes: Vec<[DVec2; 2]>,
    pub subject: &'a Subject,
    pub projection: Projection,
    /// Added to every point.
    pub offset: DVec2,
    /// The metres of building in a metre of paper. With none, it is the largest usual scale that fits.
    pub ratio: Option<f64>,
}

pub fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// To a tenth of a millimetre.
fn rounded(metres: f64) -> f64 {
    (metres * 1e4).round() / 1e4 + 0.0
}

/// The largest usual scale at which so many metres fit the paper.
fn fitting_ratio(metres: f64) -> f64 {
    let mut usual =
        (0..9).flat_map(|power| [1.0, 2.0, 5.0].map(|first| first * 10_f64.powi(power)));
    usual.find(|ratio| metres <= (LONGEST_SIDE - 2.0 * MARGIN) * ratio / 1000.0).unwrap_or(1.0)
}

impl Sheet<'_> {
    /// Also gives its ratio.
    pub fn svg(&self) -> (String, f64) {
        let Self { subject, projection, .. } = self;

        let trace = Vec::from_iter(
            subject
                .trace
                .iter()
                .map(|points| Vec::from_iter(points.iter().map(|&point| projection.of(point)))),
        );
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
        let sheet = Document::new()
            .set(
                "viewBox",
                (rounded(corner.x), rounded(corner.y), rounded(size.x), rounded(size.y)),
            )
            .set("width", format!("{:.2}mm", size.x / millimetre))
            .set("height", format!("{:.2}mm", size.y / millimetre))
            .set("stroke-linecap", "round")
            .set("stroke-linejoin", "round");
        let pen = |width: f64| (width * millimetre * 1e6).round() / 1e6;

        // A hairline of its own colour keeps the paper from showing between two fills.
        let fills = self.fills.iter().map(|(colour, outlines)| {
            let fill = self
                .path(outlines, "Z")
                .set("fill", hex(*colour))
                .set("stroke", hex(*colour))
                .set("stroke-width", pen(0.8 * PEN));
            if self.is_layered { fill.set("shape-rendering", "crispEdges") } else { fill }
        });
        let lines = [(chained(&self.strokes), "#000", PEN), (trace, TRACE, 4.0 * PEN)]
            .into_iter()
            .filter(|(lines, ..)| !lines.is_empty());
        let lines = lines.map(|(lines, colour, width)| {
            self.path(&lines, "")
                .set("fill", "none")
                .set("stroke", colour)
                .set("stroke-width", pen(width))
        });
        let names = subject.labels.iter().map(|label| {
            let at = projection.of(label.at) + self.offset;
            Text::new(&label.text)
                .set("x", rounded(at.x))
                .set("y", rounded(at.y))
                .set("font-size", rounded(label.size))
                .set("stroke-width", rounded(label.size / 4.0))
                .set("style", "font-family:sans-serif;text-anchor:middle;stroke:#fff;paint-order:stroke;text-rendering:geometricPrecision")
        });
        let whole = names.fold(fills.chain(lines).fold(sheet, Document::add), Document::add);
        (whole.to_string() + "\n", ratio)
    }

    fn path(&self, lines: &[Vec<DVec2>], ending: &str) -> Path {
        let mut data = String::new();
        for line in lines {
            for (number, point) in line.iter().map(|point| point + self.offset).enumerate() {
                _ = write!(
                    data,
                    "{}{} {}",
                    if number == 0 { 'M' } else { 'L' },
                    rounded(point.x),
                    rounded(point.y)
                );
            }
            data.push_str(ending);
        }
        Path::new().set("d", data)
    }
}

/// Strokes that meet, end to end, so that a plotter or a cutter seldom lifts.
fn chained(strokes: &[[DVec2; 2]]) -> Vec<Vec<DVec2>> {
    let key = |point: DVec2| (point * 2e3).round().as_i64vec2();
    let mut meeting = FxHashMap::<_, Vec<(usize, usize)>>::default();
    for (number, ends) in strokes.iter().enumerate() {
        (0..2).for_each(|end| meeting.entry(key(ends[end])).or_default().push((number, end)));
    }
    let (mut is_drawn, mut chains) = (vec![false; strokes.len()], Vec::new());
    for first in 0..strokes.len() {
        let (mut chain, mut next) =
            (vec![strokes[first][0]], Some((first, 0)).filter(|_| !is_drawn[first]));
        while let Some((number, end)) = next {
            is_drawn[number] = true;
            chain.push(strokes[number][1 - end]);
            next = meeting[&key(strokes[number][1 - end])]
                .iter()
                .copied()
                .find(|&(other, _)| !is_drawn[other]);
        }
        chains.extend((chain.len() > 1).then_some(chain));
    }
    chains
}
