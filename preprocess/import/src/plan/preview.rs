//! Draws what was understood of each storey over the drawing itself, as SVG.

use super::opening::Kind;
use super::storey::Storey;
use crate::vocabulary::Role;
use glam::DVec2;
use promenade_model::planar::{Region, Shape, from_grid, simplified};
use promenade_world::printable;
use svg::Document;
use svg::node::element::{Circle, Group, Path, Rectangle, SVG, Style, Text, Title};

/// In pixels: the longer side of a plan, and the height of a line of text.
const SIDE: f64 = 1400.0;
const LINE: f64 = 24.0;
const LAYERS_ON_A_LINE: usize = 12;
/// In metres, around the walls.
const MARGIN: f64 = 1.5;
const STYLE: &str = "text{font:14px sans-serif;fill:#222}path{fill-rule:evenodd}\
    .name{font-size:11px;text-anchor:middle}\
    .drawing{fill:none;stroke:#555;stroke-opacity:.45;stroke-width:.5}\
    .room{fill:#fbefd5}.wall{fill:#333}.low{fill:#aaa}.stair{fill:#b197d8;fill-opacity:.7}\
    .door{fill:#f76707;stroke:#f76707}.window{fill:#1c8ef0;stroke:#1c8ef0}.passage{fill:#37b24d;stroke:#37b24d}\
    .open{fill:#fff;fill-opacity:.5;stroke:#e00000;stroke-width:2}.mended{fill:none;stroke:#c9a400;stroke-width:1.5}";
const KEYS: [(&str, &str); 9] = [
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

pub fn draw(storeys: &[Storey]) -> String {
    let sheet = Sheet::around(storeys);
    let pitch = sheet.size.y + 6.0 * LINE;
    let (width, height) = (SIDE + 2.0 * LINE, 2.0 * LINE + pitch * storeys.len() as f64);
    let legend = KEYS.into_iter().zip(0_u32..).fold(Group::new(), |legend, ((class, words), n)| {
        let left = LINE + 125.0 * f64::from(n);
        legend
            .add(path(class, format!("M{left},12h20v14h-20z")))
            .add(text(words, DVec2::new(left + 26.0, LINE)))
    });
    let document = Document::new()
        .set("viewBox", format!("0 0 {width:.0} {height:.0}"))
        .add(Title::new("What Promenade found in the plan"))
        .add(Style::new(STYLE))
        .add(Rectangle::new().set("width", "100%").set("height", "100%").set("fill", "white"))
        .add(legend);
    let panels = storeys.iter().zip(0_u32..).map(|(storey, n)| {
        sheet
            .panel(storey)
            .set("transform", format!("translate({LINE},{:.0})", 2.0 * LINE + pitch * f64::from(n)))
    });
    panels.fold(document, Document::add).to_string()
}

/// From metres to pixels. All the storeys share it, so that a wrong alignment shows.
struct Sheet {
    corners: [DVec2; 2],
    scale: f64,
    size: DVec2,
}

impl Sheet {
    fn around(storeys: &[Storey]) -> Self {
        let has_walls = storeys.iter().all(|storey| !storey.layout.walls.shapes().is_empty());
        let lines = storeys.iter().flat_map(|storey| &storey.lines);
        let shown =
            lines.filter(|line| !has_walls || matches!(line.role, Role::Wall | Role::LowWall));
        let points = shown.flat_map(|line| line.points.iter().copied());
        let [low, high] =
            [DVec2::min, DVec2::max].map(|pick| points.clone().reduce(pick).unwrap_or_default());
        let corners @ [low, high] = [low - MARGIN, high + MARGIN];
        let scale = SIDE / (high - low).max_element();
        Self { corners, scale, size: (high - low) * scale }
    }

    fn pixel(&self, point: DVec2) -> DVec2 {
        DVec2::new(point.x - self.corners[0].x, self.corners[1].y - point.y) * self.scale
    }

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

    fn panel(&self, storey: &Storey) -> Group {
        let layout = &storey.layout;
        let [low, high] = self
            .corners
            .map(|corner| storey.placement.inverse().transform_point2(corner).as_vec2());
        let counts = format!(
            "{}: rooms {}, doors {}, windows {}. In the drawing's units, the lower left corner is at {}, {} and the upper right at {}, {}",
            storey.name,
            layout.rooms.len(),
            layout.count(Kind::Door),
            layout.count(Kind::Window),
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
            .map(|(words, n)| text(words, DVec2::Y * 0.8 * LINE * f64::from(n)));
        captions.fold(Group::new(), Group::add).add(self.plan(storey).set("y", 4.5 * LINE))
    }

    /// An inner SVG clips what lies far from the walls.
    fn plan(&self, storey: &Storey) -> SVG {
        let layout = &storey.layout;
        let wells = Vec::from_iter(storey.stairs.iter().map(|stair| stair.well()));
        let areas = [
            self.area("room", layout.rooms.iter().map(|room| &room.shape)),
            self.area("low", layout.low_walls.shapes().iter().chain(layout.open_edges.shapes())),
            self.area("wall", layout.walls.shapes()),
            self.area("window", layout.glazing.shapes()),
            self.area("stair", wells.iter().flat_map(Region::shapes)),
        ];
        let openings = layout.openings.iter().map(|opening| {
            let class = match opening.kind {
                Kind::Door => "door",
                Kind::Window => "window",
                Kind::Passage => "passage",
                Kind::Breach => "open",
            };
            path(class, self.line(opening.cut()) + "z")
        });
        let drawing = path(
            "drawing",
            storey.lines.iter().map(|line| self.line(line.points.iter().copied())).collect(),
        );
        let rings = layout.loose_ends.iter().map(|&(end, is_mended)| {
            let (DVec2 { x, y }, (class, radius)) =
                (self.pixel(end).round(), if is_mended { ("mended", 5) } else { ("open", 9) });
            Circle::new().set("class", class).set("cx", x).set("cy", y).set("r", radius)
        });
        let names = layout.rooms.iter().flat_map(|room| {
            let lines = [
                room.names.first().cloned().unwrap_or_default(),
                format!("{:.1} m²", room.shape.area()),
            ];
            let at = self.pixel(room.point);
            lines
                .into_iter()
                .zip([0.0, 12.0])
                .map(move |(words, down)| text(&words, at + DVec2::Y * down).set("class", "name"))
        });
        let plan = SVG::new().set("width", self.size.x.round()).set("height", self.size.y.round());
        let plan = areas.into_iter().chain(openings).chain([drawing]).fold(plan, SVG::add);
        names.fold(rings.fold(plan, SVG::add), SVG::add)
    }
}

fn path(class: &str, data: String) -> Path {
    Path::new().set("class", class).set("d", data)
}

fn text(words: &str, at: DVec2) -> Text {
    Text::new(printable(words)).set("x", at.x.round()).set("y", at.y.round())
}
