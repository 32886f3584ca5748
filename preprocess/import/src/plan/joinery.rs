//! The door or the window that fills an opening.

use super::opening::Opening;
use super::prisms::{Paint, Prisms};
use super::segment::{direction, length, on_grid, rectangle};
use promenade_model::planar::Region;

/// In metres.
const LINING: f64 = 0.02;
const LEAF_THICKNESS: f64 = 0.04;
/// A wider door has two leaves. One that is wider than two can swing is a single panel.
const WIDEST_LEAF: f64 = 1.3;
const WIDEST_PAIR: f64 = 3.0;
/// Parts that touch would be taken for one, and the frame would swing with its leaf.
const CLEARANCE: f64 = 0.002;
const HANDLE_HEIGHT: f64 = 1.0;
const FRAME: f64 = 0.05;
const WIDEST_PANE: f64 = 1.4;

/// Boxes in an opening, placed by how far they lie along it.
struct Fitter<'a> {
    opening: &'a Opening,
    prisms: Prisms,
}

impl Fitter<'_> {
    fn add(&mut self, [from, to]: [f64; 2], heights: [f64; 2], thickness: f64, paint: Paint) {
        let at = |distance: f64| self.opening.span.0 + direction(self.opening.span) * distance;
        let plan =
            Region::covered_by([on_grid(rectangle((at(from), at(to)), [0.0, thickness / 2.0]))]);
        self.prisms.add(&plan, heights, paint);
    }
}

pub fn door(opening: &Opening, [floor, head]: [f64; 2]) -> Prisms {
    let (mut fitter, width, top) =
        (Fitter { opening, prisms: Prisms::default() }, length(opening.span), head - LINING);
    let depth = opening.thickness.min(0.3) + LINING;
    for jamb in [[0.0, LINING], [width - LINING, width]] {
        fitter.add(jamb, [floor, top], depth, Paint::Frame);
    }
    fitter.add([0.0, width], [top, head], depth, Paint::Frame);

    let meeting = opening.meeting.or((WIDEST_LEAF..WIDEST_PAIR).contains(&width).then_some(0.5));
    // Each leaf is given from its hinge, and its handle tells the bake which side that is.
    let leaves = match meeting.map(|share| width * share.clamp(0.2, 0.8)) {
        Some(meeting) => vec![[LINING, meeting], [width - LINING, meeting]],
        None => vec![[LINING, width - LINING]],
    };
    for [hinge, latch] in leaves {
        let way = (latch - hinge).signum();
        let gap = if meeting.is_some() { way * CLEARANCE / 2.0 } else { 0.0 };
        fitter.add([hinge, latch - gap], [floor, top], LEAF_THICKNESS, Paint::Leaf);
        let heights = [floor + HANDLE_HEIGHT, floor + HANDLE_HEIGHT + 0.025];
        fitter.add(
            [latch - way * 0.18, latch - way * 0.06],
            heights,
            LEAF_THICKNESS + 0.08,
            Paint::Metal,
        );
    }
    fitter.prisms
}

pub fn window(opening: &Opening, [sill, head]: [f64; 2]) -> Prisms {
    let (mut fitter, width) = (Fitter { opening, prisms: Prisms::default() }, length(opening.span));
    let (panes, between) = ((width / WIDEST_PANE).ceil(), [sill + FRAME, head - FRAME]);
    for rail in [[sill, sill + FRAME], [head - FRAME, head]] {
        fitter.add([0.0, width], rail, FRAME, Paint::Frame);
    }
    for post in (0..=panes as u32).map(|post| (width - FRAME) * f64::from(post) / panes) {
        fitter.add([post, post + FRAME], between, FRAME, Paint::Frame);
    }
    fitter.add([FRAME, width - FRAME], between, 0.01, Paint::Glass);
    fitter.prisms
}
