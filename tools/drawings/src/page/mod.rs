//! The turntable: one HTML file, which holds the asp's spans and events, and a script that plays them.

use crate::DrawError;
use crate::asp::{Asp, Curve};
use crate::scene::{Scene, Side};
use crate::shading::Suns;
use crate::sheet::{TRACE, hex};
use crate::subject::Subject;
use base64::Engine;
use glam::{DVec3, Vec3};
use promenade_model::{Progress, Stage};
use serde::Serialize;
use std::collections::BTreeMap;

/// `turntable.js` says what each field holds.
#[derive(Serialize)]
struct Table {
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

#[derive(Serialize)]
struct Fill {
    colour: String,
    shadows: Vec<(String, Vec<Vec<Vec3>>)>,
}

/// Gives each different thing a number.
struct Numbers<K>(BTreeMap<K, usize>);

impl<K: Ord> Numbers<K> {
    fn of(&mut self, key: K) -> usize {
        let next = self.0.len();
        *self.0.entry(key).or_insert(next)
    }

    fn in_order(self) -> Vec<K> {
        let mut all = Vec::from_iter(self.0);
        all.sort_by_key(|&(_, number)| number);
        all.into_iter().map(|(key, _)| key).collect()
    }
}

pub struct Page<'a> {
    pub title: &'a str,
    pub subject: &'a Subject,
    pub scene: &'a Scene,
    pub asp: &'a Asp,
    pub suns: &'a Suns,
    /// Where it starts, and what is added to an azimuth to show it, in radians.
    pub azimuth: f64,
    pub yaw: f64,
}

impl Page<'_> {
    pub fn html(&self, progress: &dyn Progress) -> Result<String, DrawError> {
        let table = serde_json::to_vec(&self.table(progress)?)
            .expect("the table has no map, and so cannot fail");
        Stage::begin(progress, "Writing", 0)?;
        let packed = base64::engine::general_purpose::STANDARD
            .encode(miniz_oxide::deflate::compress_to_vec_zlib(&table, 6));
        let labels = String::from_iter(
            self.subject
                .labels
                .iter()
                .map(|label| format!("<span>{}</span>", escaped(&label.text))),
        );
        // A user's text may hold a slot's mark, so all of the slots are found first.
        let fillings = [&escaped(self.title), &labels, &packed, include_str!("turntable.js"), ""];
        Ok(include_str!("page.html")
            .split("{{}}")
            .zip(fillings)
            .flat_map(<[&str; 2]>::from)
            .collect())
    }

    fn table(&self, progress: &dyn Progress) -> Result<Table, DrawError> {
        let Self { asp, subject, .. } = self;
        let bits = |pair: [DVec3; 2]| bytemuck::cast::<_, [u32; 6]>(pair.map(DVec3::as_vec3));
        let (mut edges, mut curves, mut sides) =
            (Numbers(BTreeMap::new()), Numbers(BTreeMap::new()), Numbers(BTreeMap::new()));
        let spans = Vec::from_iter(asp.spans.iter().map(|span| {
            let [start, end] = span.ends.map(|Curve { fixed, sliding }| {
                // Six digits of the largest term are enough, and pack well.
                let scale = 1e6 / fixed.abs().max(sliding.abs()).max_element();
                curves.of(bits([fixed, sliding].map(|form| (form * scale).round() + 0.0)))
            });
            let [left, right] =
                span.look.sides.map(|side| side.map_or(0, |side| 1 + sides.of(side)));
            [
                edges.of(bits([span.from, span.along].map(rounded))),
                start,
                end,
                span.look.is_inked.into(),
                left,
                right,
            ]
        }));
        let sides = sides.in_order();
        Ok(Table {
            elevation: asp.elevation,
            azimuth: self.azimuth,
            yaw: self.yaw,
            edges: bytemuck::cast_vec(edges.in_order()),
            curves: bytemuck::cast_vec(curves.in_order()),
            first: asp.first.clone(),
            azimuths: asp.events.iter().map(|event| event.azimuth as f32).collect(),
            events: asp.events.iter().map(|event| event.span).collect(),
            fills: Stage::begin(progress, "Casting shadows", sides.len())?
                .map(&sides, |&side| self.fill(side))?,
            labels: subject
                .labels
                .iter()
                .map(|label| label.at.extend(label.size).as_vec4().into())
                .collect(),
            trace: subject.trace.iter().map(|points| short(points)).collect(),
            trace_colour: TRACE,
            spans,
        })
    }

    /// The whole face gets the colour of its brightest zone, and the others are laid over that.
    fn fill(&self, side: Side) -> Fill {
        let face = &self.scene.faces[side.face as usize];
        let mut zones = self.suns.zones(self.scene, side, face.shape.clone().into()).into_iter();
        let colour = hex(zones.next().map_or(face.colour, |zone| zone.colour));
        let shadows = zones.map(|zone| {
            let outlines = zone.region.shapes().iter().flat_map(|shape| face.frame.outlines(shape));
            (hex(zone.colour), outlines.map(|corners| short(&corners)).collect())
        });
        Fill { colour, shadows: shadows.collect() }
    }
}

fn rounded(point: DVec3) -> DVec3 {
    (point * 1e4).round() / 1e4 + 0.0
}

fn short(points: &[DVec3]) -> Vec<Vec3> {
    points.iter().map(|&point| rounded(point).as_vec3()).collect()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
