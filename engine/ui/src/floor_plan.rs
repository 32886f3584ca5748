//! The console's live floor plan, with the walker and the trail that they have left.

use crate::names;
use crate::theme::{self, ACCENT, CAUTION};
use egui::{Color32, FontId, Painter, Pos2, Rect, Sense, Shape, Stroke, Ui, pos2};
use glam::{Vec2, Vec3, Vec3Swizzles};
use promenade_session::Location;
use promenade_world::{Index, Room, look};
use std::ops::Range;

/// The trail gains a point whenever the walker has moved this far, in metres.
const TRAIL_STEP: f32 = 0.2;
/// The number of points that the trail keeps, which is 10 km of walking.
const MAX_TRAIL_POINTS: usize = 50_000;
/// A storey that would fit only at a smaller scale than this, in points to a metre, is shown at
/// this scale and scrolls with the walker.
const MIN_SCALE: f32 = 9.0;
const MAX_SCALE: f32 = 60.0;
const WALLS: Color32 = Color32::from_gray(205);
const TRAIL: Color32 = Color32::from_rgb(90, 170, 255);

/// The plan of one storey, in the world's (x, z) coordinates.
#[derive(Clone, Debug, Default)]
pub struct FloorPlan {
    /// The heights of the feet that count as being on this storey, in metres.
    pub heights: Range<f32>,
    /// The minimum and maximum corners of the area to show.
    pub extent: [Vec2; 2],
    /// The line segments in which a horizontal plane above the floor cuts the building.
    pub section: Vec<[Vec2; 2]>,
}

/// The places that the walker has passed, oldest first.
#[derive(Default)]
pub struct Trail(Vec<Vec3>);

impl Trail {
    pub fn extend_to(&mut self, feet: Vec3) {
        if self.0.len() == MAX_TRAIL_POINTS {
            self.0.drain(..MAX_TRAIL_POINTS / 10);
        }
        if self.0.last().is_none_or(|last| last.distance(feet) >= TRAIL_STEP) {
            self.0.push(feet);
        }
    }
}

/// Maps the world's (x, z) coordinates to a rectangle on the screen.
#[derive(Clone, Copy)]
struct Mapping {
    rect: Rect,
    centre: Vec2,
    /// The points on the screen for each metre.
    scale: f32,
}

impl Mapping {
    /// Shows as much of `extent` as fits at a legible scale, and always the point `walker`.
    fn new(rect: Rect, [min, max]: [Vec2; 2], walker: Vec2) -> Self {
        let (min, max) = (min.min(walker - 2.0), max.max(walker + 2.0));
        let size = Vec2::new(rect.width(), rect.height());
        let scale = (size / (max - min)).min_element().clamp(MIN_SCALE, MAX_SCALE);
        let slack = ((max - min - size / scale) / 2.0).max(Vec2::ZERO);
        let middle = min.midpoint(max);
        Self { rect, centre: walker.clamp(middle - slack, middle + slack), scale }
    }

    fn to_screen(self, point: Vec2) -> Pos2 {
        let offset = (point - self.centre) * self.scale;
        pos2(self.rect.center().x + offset.x, self.rect.center().y + offset.y)
    }
}

impl FloorPlan {
    /// Fills the available space with the plan, the trail on this storey and the walker.
    pub(crate) fn show(&self, ui: &mut Ui, index: &Index, trail: &Trail, walker: Location) {
        let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::hover());
        let mapping = Mapping::new(response.rect, self.extent, walker.feet.xz());
        for ends in self.section.iter().map(|segment| segment.map(|end| mapping.to_screen(end))) {
            if Rect::from_two_pos(ends[0], ends[1]).intersects(mapping.rect) {
                painter.line_segment(ends, Stroke::new(1.0, WALLS));
            }
        }
        let font = FontId::proportional(0.7 * theme::em(ui));
        for room in index.rooms.iter().filter(|room| self.heights.contains(&room.point.y)) {
            label_room(&painter, mapping, room, &font);
        }
        for stretch in trail.0.split(|point| !self.heights.contains(&point.y)) {
            let points = stretch.iter().map(|point| mapping.to_screen(point.xz()));
            painter.add(Shape::line(points.collect(), Stroke::new(2.0, TRAIL)));
        }
        draw_walker(&painter, mapping.to_screen(walker.feet.xz()), walker);
    }
}

/// Writes a room's full name on the plan if it fits inside the room, or else its short name.
fn label_room(painter: &Painter, mapping: Mapping, room: &Room, font: &FontId) {
    let centre = mapping.to_screen(room.point.xz());
    if !mapping.rect.contains(centre) {
        return;
    }
    let fitting = [room.label(), room.name.clone()].into_iter().find_map(|name| {
        let text = painter.layout_no_wrap(names::displayed(&name), font.clone(), theme::WEAK_TEXT);
        let half_width = Vec3::X * text.size().x / mapping.scale / 2.0;
        (room.holds(room.point - half_width) && room.holds(room.point + half_width)).then_some(text)
    });
    if let Some(text) = fitting {
        painter.galley(centre - text.size() / 2.0, text, theme::WEAK_TEXT);
    }
}

/// Draws an arrowhead in the direction of walking, over a fan in the direction of looking.
fn draw_walker(painter: &Painter, at: Pos2, walker: Location) {
    let toward = |yaw: f32, points: f32| {
        let offset = (look(yaw, 0.0) * Vec3::NEG_Z).xz() * points;
        at + egui::vec2(offset.x, offset.y)
    };
    let arc = (-4..=4).map(|step| toward(walker.gaze + step as f32 * 0.17, 42.0));
    let fan = [at].into_iter().chain(arc).collect();
    painter.add(Shape::convex_polygon(fan, ACCENT.gamma_multiply(0.45), Stroke::NONE));
    let corners = [(0.0, 11.0), (-2.4, 8.0), (2.4, 8.0)];
    let arrow = corners.map(|(turn, points)| toward(walker.heading + turn, points));
    painter.add(Shape::convex_polygon(arrow.into(), CAUTION, Stroke::new(1.0, theme::BACKGROUND)));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_storey_fits_and_a_large_one_scrolls_to_keep_the_walker_in_view() {
        let rect = Rect::from_min_size(pos2(100.0, 50.0), egui::vec2(400.0, 300.0));
        let small = Mapping::new(rect, [Vec2::ZERO, Vec2::new(20.0, 10.0)], Vec2::splat(5.0));
        assert_eq!(small.to_screen(Vec2::ZERO), pos2(100.0, 100.0));
        for walker in [Vec2::ZERO, Vec2::new(150.0, 40.0), Vec2::new(900.0, -70.0)] {
            let large = Mapping::new(rect, [Vec2::ZERO, Vec2::splat(300.0)], walker);
            assert!(
                rect.shrink(10.0).contains(large.to_screen(walker)) && large.scale == MIN_SCALE
            );
        }
    }
}
