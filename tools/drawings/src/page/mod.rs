//! Writes the turntable page: one HTML file with a drawing that the user can rotate. It holds the
//! precomputed visibility of every edge, and the script that plays that back.

use crate::DrawError;
use crate::asp::{Asp, Curve};
use crate::brep::{Brep, FaceSide};
use crate::content::DrawingContent;
use crate::shading::Suns;
use crate::svg_drawing::{TRACE_COLOUR, hex};
use base64::Engine;
use glam::{DVec3, Vec3};
use promenade_model::{Progress, Stage};
use serde::Serialize;
use std::collections::BTreeMap;

/// The data embedded in the page as compressed JSON. `turntable.js` documents each field.
#[derive(Serialize)]
struct PageData {
    elevation: f64,
    azimuth: f64,
    yaw: f64,
    edges: Vec<[f32; 6]>,
    curves: Vec<[f32; 6]>,
    spans: Vec<[usize; 6]>,
    first: Vec<u32>,
    azimuths: Vec<f32>,
    events: Vec<u32>,
    fills: Vec<Fill>,
    labels: Vec<[f32; 4]>,
    trace: Vec<Vec<Vec3>>,
    trace_colour: &'static str,
}

/// The shading of one side of a face: a base colour, and shadow polygons with their colours.
#[derive(Serialize)]
struct Fill {
    colour: String,
    shadows: Vec<(String, Vec<Vec<Vec3>>)>,
}

/// Assigns consecutive indices to distinct keys, in order of first use.
struct Interner<K>(BTreeMap<K, usize>);

impl<K: Ord> Interner<K> {
    /// Returns the index of `key`, assigning the next one if the key is new.
    fn index_of(&mut self, key: K) -> usize {
        let next = self.0.len();
        *self.0.entry(key).or_insert(next)
    }

    /// Returns the keys, sorted by index.
    fn into_keys(self) -> Vec<K> {
        let mut all = Vec::from_iter(self.0);
        all.sort_by_key(|&(_, index)| index);
        all.into_iter().map(|(key, _)| key).collect()
    }
}

/// The inputs of a turntable page, an HTML file with a drawing that the user can rotate.
pub struct TurntablePage<'a> {
    pub title: &'a str,
    pub content: &'a DrawingContent,
    pub brep: &'a Brep,
    pub asp: &'a Asp,
    pub suns: &'a Suns,
    /// The initial azimuth in world space, in radians.
    pub azimuth: f64,
    /// The rotation from the baked world's axes to the source model's, in radians. The page adds it
    /// to the view's azimuth before showing that number to the user.
    pub yaw: f64,
}

impl TurntablePage<'_> {
    /// Returns the complete HTML document.
    pub fn html(&self, progress: &dyn Progress) -> Result<String, DrawError> {
        let data = serde_json::to_vec(&self.data(progress)?)
            .expect("serialising cannot fail, because the data contains no map");
        Stage::begin(progress, "Writing", 0)?;
        let packed = base64::engine::general_purpose::STANDARD
            .encode(miniz_oxide::deflate::compress_to_vec_zlib(&data, 6));
        let labels = String::from_iter(
            self.content
                .labels
                .iter()
                .map(|label| format!("<span>{}</span>", escaped(&label.text))),
        );
        // Split the template before substituting, because a user's text may contain `{{}}`.
        let values = [&escaped(self.title), &labels, &packed, include_str!("turntable.js"), ""];
        Ok(include_str!("page.html")
            .split("{{}}")
            .zip(values)
            .flat_map(<[&str; 2]>::from)
            .collect())
    }

    fn data(&self, progress: &dyn Progress) -> Result<PageData, DrawError> {
        let Self { asp, content, .. } = self;
        let bits = |pair: [DVec3; 2]| bytemuck::cast::<_, [u32; 6]>(pair.map(DVec3::as_vec3));
        let (mut edges, mut curves, mut sides) =
            (Interner(BTreeMap::new()), Interner(BTreeMap::new()), Interner(BTreeMap::new()));
        let spans = Vec::from_iter(asp.spans.iter().map(|span| {
            let [start, end] = span.ends.map(|Curve { constant, slope }| {
                // Six significant digits are accurate enough, and compress well.
                let scale = 1e6 / constant.abs().max(slope.abs()).max_element();
                curves.index_of(bits([constant, slope].map(|terms| (terms * scale).round() + 0.0)))
            });
            let [left, right] =
                span.appearance.sides.map(|side| side.map_or(0, |side| 1 + sides.index_of(side)));
            [
                edges.index_of(bits([span.from, span.along].map(rounded))),
                start,
                end,
                span.appearance.is_drawn.into(),
                left,
                right,
            ]
        }));
        let sides = sides.into_keys();
        Ok(PageData {
            elevation: asp.elevation,
            azimuth: self.azimuth,
            yaw: self.yaw,
            edges: bytemuck::cast_vec(edges.into_keys()),
            curves: bytemuck::cast_vec(curves.into_keys()),
            first: asp.initially_visible.clone(),
            azimuths: asp.events.iter().map(|event| event.azimuth as f32).collect(),
            events: asp.events.iter().map(|event| event.span).collect(),
            fills: Stage::begin(progress, "Casting shadows", sides.len())?
                .map(&sides, |&side| self.fill(side))?,
            labels: content
                .labels
                .iter()
                .map(|label| label.at.extend(label.size).as_vec4().into())
                .collect(),
            trace: content.trace.iter().map(|points| compact(points)).collect(),
            trace_colour: TRACE_COLOUR,
            spans,
        })
    }

    /// Returns the shading of one side of a face. Its brightest region supplies the base colour,
    /// and the regions that fewer of the drawing's lights reach are painted over it as shadows.
    fn fill(&self, side: FaceSide) -> Fill {
        let face = &self.brep.faces[side.face as usize];
        let mut zones = self.suns.zones(self.brep, side, face.shape.clone().into()).into_iter();
        let colour = hex(zones.next().map_or(face.colour, |zone| zone.colour));
        let shadows = zones.map(|zone| {
            let outlines = zone.region.shapes().iter().flat_map(|shape| face.frame.outlines(shape));
            (hex(zone.colour), outlines.map(|corners| compact(&corners)).collect())
        });
        Fill { colour, shadows: shadows.collect() }
    }
}

/// Rounds a point to 0.1 mm.
fn rounded(point: DVec3) -> DVec3 {
    (point * 1e4).round() / 1e4 + 0.0
}

/// Rounds points to 0.1 mm in single precision, which keeps their JSON short.
fn compact(points: &[DVec3]) -> Vec<Vec3> {
    points.iter().map(|&point| rounded(point).as_vec3()).collect()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
