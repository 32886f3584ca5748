//! Draws an SVG preview of the walls, openings and rooms found on each storey, overlaid with the
//! original drawing.

use super::opening::OpeningKind;
use super::storey::Storey;
use crate::keywords::LayerRole;
use glam::DVec2;
use promenade_model::planar::{Region, Shape, from_grid, simplified};
use promenade_world::printable;
use svg::Document;
use svg::node::element::{Circle, Group, Path, Rectangle, SVG, Style, Text, Title};

/// The length of the longer side of a plan, in pixels.
const PLAN_SIZE: f64 = 1400.0;
/// The height of a line of text, in pixels.
const LINE_HEIGHT: f64 = 24.0;
/// The number of layer names after which the list of layers in a storey's caption wraps to a second
/// line.
const LAYERS_ON_A_LINE: usize = 12;
/// The margin around the walls, in metres.
const MARGIN: f64 = 1.5;
const STYLE: &str = "text{font:14px sans-serif;fill:#222}path{fill-rule:evenodd}\
    .name{font-size:11px;text-anchor:middle}\
    .drawing{fill:none;stroke:#555;stroke-opacity:.45;stroke-width:.5}\
    .room{fill:#fbefd5}.wall{fill:#333}.low{fill:#aaa}.stair{fill:#b197d8;fill-opacity:.7}\
    .door{fill:#f76707;stroke:#f76707}.window{fill:#1c8ef0;stroke:#1c8ef0}\
    .passage{fill:#37b24d;stroke:#37b24d}\
    .open{fill:#fff;fill-opacity:.5;stroke:#e00000;stroke-width:2}\
    .mended{fill:none;stroke:#c9a400;stroke-width:1.5}";
/// The CSS class and the caption of each entry in the legend.
const LEGEND: [(&str, &str); 9] = [
    ("wall", "wall"),
    ("low", "low wall"),
    ("door", "door"),
    ("window", "window"),
    ("passage", "doorway"),
    ("room", "room"),
    ("stair", "stair"),
    ("mended", "gap closed"),
    ("open", "does not close"),
];

/// Returns an SVG document with a legend, followed by one captioned panel for each storey.
pub fn draw(storeys: &[Storey]) -> String {
    let viewport = Viewport::fitting(storeys);
    let pitch = viewport.size.y + 6.0 * LINE_HEIGHT;
    let (width, height) =
        (PLAN_SIZE + 2.0 * LINE_HEIGHT, 2.0 * LINE_HEIGHT + pitch * storeys.len() as f64);
    let legend =
        LEGEND.into_iter().zip(0_u32..).fold(Group::new(), |legend, ((class, caption), n)| {
            let left = LINE_HEIGHT + 125.0 * f64::from(n);
            legend
                .add(path(class, format!("M{left},12h20v14h-20z")))
                .add(text(caption, DVec2::new(left + 26.0, LINE_HEIGHT)))
        });
    let document = Document::new()
        .set("viewBox", format!("0 0 {width:.0} {height:.0}"))
        .add(Title::new("What Promenade found in the plan"))
        .add(Style::new(STYLE))
        .add(Rectangle::new().set("width", "100%").set("height", "100%").set("fill", "white"))
        .add(legend);
    let panels = storeys.iter().zip(0_u32..).map(|(storey, n)| {
        viewport.panel(storey).set(
            "transform",
            format!("translate({LINE_HEIGHT},{:.0})", 2.0 * LINE_HEIGHT + pitch * f64::from(n)),
        )
    });
    panels.fold(document, Document::add).to_string()
}

/// The mapping from metres to pixels. All storeys share it, so that misalignment is visible.
struct Viewport {
    /// The lower left and upper right corners of the visible area, in metres.
    corners: [DVec2; 2],
    /// The number of pixels per metre.
    scale: f64,
    /// The size of the visible area, in pixels.
    size: DVec2,
}

impl Viewport {
    /// Returns a viewport that fits the walls of all storeys, or all lines if a storey has no
    /// walls.
    fn fitting(storeys: &[Storey]) -> Self {
        let has_walls = storeys.iter().all(|storey| !storey.layout.walls.shapes().is_empty());
        let lines = storeys.iter().flat_map(|storey| &storey.lines);
        let shown = lines
            .filter(|line| !has_walls || matches!(line.role, LayerRole::Wall | LayerRole::LowWall));
        let points = shown.flat_map(|line| line.points.iter().copied());
        let [low, high] =
            [DVec2::min, DVec2::max].map(|pick| points.clone().reduce(pick).unwrap_or_default());
        let corners @ [low, high] = [low - MARGIN, high + MARGIN];
        let scale = PLAN_SIZE / (high - low).max_element();
        Self { corners, scale, size: (high - low) * scale }
    }

    fn pixel(&self, point: DVec2) -> DVec2 {
        DVec2::new(point.x - self.corners[0].x, self.corners[1].y - point.y) * self.scale
    }

    /// Returns the SVG path data for a polyline that is given in metres.
    fn line(&self, points: impl IntoIterator<Item = DVec2>) -> String {
        let pixels =
            simplified(&Vec::from_iter(points.into_iter().map(|point| self.pixel(point))), 0.1);
        let pairs = Vec::from_iter(pixels.iter().map(|DVec2 { x, y }| format!("{x:.1},{y:.1}")));
        if pairs.is_empty() { String::new() } else { format!("M{}", pairs.join(" ")) }
    }

    fn area<'a>(&self, class: &str, shapes: impl IntoIterator<Item = &'a Shape>) -> Path {
        let loops = shapes.into_iter().flat_map(Shape::contours);
        path(
            class,
            loops.map(|corners| self.line(corners.iter().copied().map(from_grid)) + "z").collect(),
        )
    }

    /// Draws a storey's captions with its plan below them.
    fn panel(&self, storey: &Storey) -> Group {
        let layout = &storey.layout;
        let [low, high] = self
            .corners
            .map(|corner| storey.placement.inverse().transform_point2(corner).as_vec2());
        let counts = format!(
            "{}: rooms {}, doors {}, windows {}. In the drawing's units, the lower left corner is \
             at {}, {} and the upper right at {}, {}",
            storey.name,
            layout.rooms.len(),
            layout.count(OpeningKind::Door),
            layout.count(OpeningKind::Window),
            low.x,
            low.y,
            high.x,
            high.y
        );
        let layers = Vec::from_iter(storey.layer_names.split_inclusive("`, "));
        let (first, second) = layers.split_at(layers.len().min(LAYERS_ON_A_LINE));
        let captions = [
            &counts,
            &storey.notes[0],
            &storey.notes[1],
            &format!("layers: {}", first.concat()),
            &second.concat(),
        ];
        let captions = captions
            .into_iter()
            .zip(1_u32..)
            .map(|(caption, n)| text(caption, DVec2::Y * 0.8 * LINE_HEIGHT * f64::from(n)));
        captions.fold(Group::new(), Group::add).add(self.plan(storey).set("y", 4.5 * LINE_HEIGHT))
    }

    /// Draws a storey's plan as a nested SVG element, which clips lines that are far from the
    /// walls.
    fn plan(&self, storey: &Storey) -> SVG {
        let layout = &storey.layout;
        let stairwells = Vec::from_iter(storey.stairs.iter().map(|stair| stair.stairwell()));
        let areas = [
            self.area("room", layout.rooms.iter().map(|room| &room.shape)),
            self.area(
                "low",
                layout.low_walls.shapes().iter().chain(layout.open_air_edges.shapes()),
            ),
            self.area("wall", layout.walls.shapes()),
            self.area("window", layout.glazing.shapes()),
            self.area("stair", stairwells.iter().flat_map(Region::shapes)),
        ];
        let openings = layout.openings.iter().map(|opening| {
            let class = match opening.kind {
                OpeningKind::Door => "door",
                OpeningKind::Window => "window",
                OpeningKind::Passage => "passage",
                OpeningKind::ExteriorGap => "open",
            };
            path(class, self.line(opening.cut_rectangle()) + "z")
        });
        let drawing = path(
            "drawing",
            storey.lines.iter().map(|line| self.line(line.points.iter().copied())).collect(),
        );
        let rings = layout.loose_ends.iter().map(|&(end, is_closed)| {
            let (DVec2 { x, y }, (class, radius)) =
                (self.pixel(end).round(), if is_closed { ("mended", 5) } else { ("open", 9) });
            Circle::new().set("class", class).set("cx", x).set("cy", y).set("r", radius)
        });
        let names = layout.rooms.iter().flat_map(|room| {
            let lines = [
                room.names.first().cloned().unwrap_or_default(),
                format!("{:.1} m²", room.shape.area()),
            ];
            let at = self.pixel(room.point);
            lines.into_iter().zip([0.0, 12.0]).map(move |(caption, down)| {
                text(&caption, at + DVec2::Y * down).set("class", "name")
            })
        });
        let plan = SVG::new().set("width", self.size.x.round()).set("height", self.size.y.round());
        let plan = areas.into_iter().chain(openings).chain([drawing]).fold(plan, SVG::add);
        names.fold(rings.fold(plan, SVG::add), SVG::add)
    }
}

fn path(class: &str, data: String) -> Path {
    Path::new().set("class", class).set("d", data)
}

fn text(caption: &str, at: DVec2) -> Text {
    Text::new(printable(caption)).set("x", at.x.round()).set("y", at.y.round())
}
