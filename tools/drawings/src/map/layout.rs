//! Lays out the floor plans in one SVG document, one below another, in the source model's
//! orientation.

use super::plan::{CellSection, Plan, Segment};
use glam::{DVec2, DVec3, Vec2, Vec3Swizzles};
use promenade_world::{Bounds, Siting, printable};
use svg::Document;
use svg::node::element::{Group, Path, Rectangle, Style, Text, Title};

/// The length of a plan's longer side, in pixels.
const PLAN_SIDE: f64 = 1200.0;
/// The height of a line of text, in pixels.
const LINE_HEIGHT: f64 = 28.0;
/// The minimum width of the content, in pixels, which leaves room for the legend.
const MIN_WIDTH: f64 = 730.0;
/// The number of colours that the floor plans use to tell neighbouring visibility cells apart. It
/// must match the `.cell0`, `.cell1`, … classes in [`STYLE`].
const TINT_COUNT: u32 = 6;
const STYLE: &str = "text{font:15px sans-serif;fill:#222}path{fill:none;stroke-linecap:round}\
    .section{stroke:#222;stroke-width:.7}.portal{stroke:#0868d8;stroke-width:1.8}\
    .door{stroke:#e8590c;stroke-width:3}.trace{stroke:#c2189b;stroke-width:3;stroke-linejoin:round}\
    .rooms text{font-size:10px;text-anchor:middle}.sealed{fill:#8a8a8a}.thin{fill:#c4c4c4}\
    .cell0{fill:#fbefd5}.cell1{fill:#dcefdc}.cell2{fill:#dfe8f8}\
    .cell3{fill:#f7e0e4}.cell4{fill:#e9e1f4}.cell5{fill:#d9f0ef}";

/// The transform from the world's (x, z) coordinates to pixels within a plan.
struct PlanTransform<'a> {
    siting: &'a Siting,
    corner: DVec2,
    scale: f64,
}

impl PlanTransform<'_> {
    fn in_source(siting: &Siting, point: Vec2) -> DVec2 {
        siting.to_source(DVec3::new(point.x.into(), 0.0, point.y.into())).xz()
    }

    fn pixel(&self, point: Vec2) -> DVec2 {
        (Self::in_source(self.siting, point) - self.corner) * self.scale
    }

    /// Returns the SVG path data of a polyline.
    fn line(&self, points: &[Vec2]) -> String {
        let pixels = points.iter().map(|&point| self.pixel(point));
        format!(
            "M{}",
            Vec::from_iter(pixels.map(|DVec2 { x, y }| format!("{x:.1},{y:.1}"))).join(" ")
        )
    }
}

/// Returns the SVG document, with a title, a legend and the part of each plan inside `extent`.
pub fn write(title: &str, siting: &Siting, extent: &Bounds, plans: &[Plan]) -> String {
    let corners = extent.corners().map(|corner| PlanTransform::in_source(siting, corner.xz()));
    let [corner, far] =
        [DVec2::min, DVec2::max].map(|pick| corners.into_iter().fold(corners[0], pick));
    let transform =
        PlanTransform { siting, corner, scale: PLAN_SIDE / (far - corner).max_element() };
    let size = (far - corner) * transform.scale;
    let (top, pitch) = (3.0 * LINE_HEIGHT, size.y + 2.0 * LINE_HEIGHT);
    let (width, height) =
        (size.x.max(MIN_WIDTH) + 2.0 * LINE_HEIGHT, top + pitch * plans.len() as f64);

    let title = printable(title);
    let document = Document::new()
        .set("viewBox", format!("0 0 {width:.0} {height:.0}"))
        .add(Title::new(title.as_str()))
        .add(Style::new(STYLE))
        .add(Rectangle::new().set("width", "100%").set("height", "100%").set("fill", "white"))
        .add(text(format!("{title}: x runs to the right, and z down"), LINE_HEIGHT, LINE_HEIGHT))
        .add(
            legend(transform.scale, plans.iter().any(|plan| !plan.trace.is_empty()))
                .set("transform", format!("translate({LINE_HEIGHT},{})", 2.0 * LINE_HEIGHT)),
        );
    let storeys = plans.iter().zip(0_u32..).map(|(plan, number)| {
        let down = top + LINE_HEIGHT + pitch * f64::from(number);
        storey(plan, &transform).set("transform", format!("translate({LINE_HEIGHT},{down:.0})"))
    });
    storeys.fold(document, Document::add).to_string()
}

fn text(label: impl Into<String>, x: f64, y: f64) -> Text {
    Text::new(label).set("x", x).set("y", y)
}

fn path(class: &str, data: String) -> Path {
    Path::new().set("class", class).set("d", data)
}

/// Returns the key to the colours, and a scale bar for `scale` pixels per metre.
fn legend(scale: f64, has_trace: bool) -> Group {
    let (line, swatch) = ("M0,-5h24", "M0,-12h24v14h-24z");
    let metres = 10_f64.powf((150.0 / scale).log10().floor());
    let keys = [
        ("cell1", swatch.to_owned(), "cell".to_owned(), 24.0),
        ("thin", swatch.into(), "thin".into(), 24.0),
        ("sealed", swatch.into(), "sealed".into(), 24.0),
        ("portal", line.into(), "portal".into(), 24.0),
        ("door", line.into(), "door".into(), 24.0),
        ("trace", line.into(), "walk".into(), 24.0),
        (
            "section",
            format!("M0,-10v5h{:.1}v-5", metres * scale),
            format!("{metres} m"),
            metres * scale,
        ),
    ];
    let mut across = 0.0;
    keys.into_iter().filter(|key| has_trace || key.0 != "trace").fold(
        Group::new(),
        |legend, (class, data, label, width)| {
            let key = Group::new().set("transform", format!("translate({across:.0})"));
            across += width + 30.0 + 7.5 * label.len() as f64;
            legend.add(key.add(path(class, data)).add(text(label, width + 6.0, 0.0)))
        },
    )
}

fn storey(plan: &Plan, transform: &PlanTransform) -> Group {
    // Adding zero turns −0 into +0.
    let floor = ((f64::from(plan.floor) + transform.siting.origin.y) * 100.0).round() / 100.0 + 0.0;
    let caption = text(format!("Floor at {floor:.2} m"), 0.0, -8.0);
    let cells = plan.cells.iter().map(|cell| {
        let class = match cell {
            CellSection { is_sealed: true, .. } => "sealed".into(),
            CellSection { is_thin: true, .. } => "thin".into(),
            CellSection { id, .. } => format!("cell{}", tint(*id)),
        };
        path(&class, transform.line(&cell.outline) + "z")
            .add(Title::new(format!("cell {}", cell.id)))
    });
    let lines = |class: &str, all: &[Segment]| {
        path(class, all.iter().map(|ends| transform.line(ends)).collect())
    };
    let layers = [("section", &plan.section), ("portal", &plan.portals), ("door", &plan.doors)];
    let layers =
        layers.into_iter().filter(|(_, all)| !all.is_empty()).map(|(class, all)| lines(class, all));
    let trace = plan.trace.iter().map(|points| path("trace", transform.line(points)));
    let names = plan.rooms.iter().map(|room| {
        let DVec2 { x, y } = transform.pixel(room.point.xz()).round();
        text(printable(&room.label()), x, y)
    });
    cells
        .chain(layers)
        .chain(trace)
        .fold(Group::new().set("class", "storey").add(caption), Group::add)
        .add(names.fold(Group::new().set("class", "rooms"), Group::add))
}

/// Returns the index of a cell's colour. The ID is hashed, because the IDs of neighbouring cells
/// often differ by a constant step.
fn tint(cell: u32) -> u32 {
    (cell.wrapping_mul(2_654_435_761) >> 16) % TINT_COUNT
}
