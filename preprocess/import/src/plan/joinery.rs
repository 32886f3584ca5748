//! Generates the meshes of the doors and windows that fill a plan's openings.

use super::opening::Opening;
use super::prisms::{PlanMaterial, Prisms};
use super::segment::{direction, length, on_grid, rectangle};
use promenade_model::planar::Region;

/// The thickness of a door frame, in metres.
const LINING_THICKNESS: f64 = 0.02;
const LEAF_THICKNESS: f64 = 0.04;
/// A doorway at least this wide, in metres, gets a double door even if the plan does not draw one,
/// unless it reaches [`MAX_DOUBLE_DOOR_WIDTH`].
const MAX_LEAF_WIDTH: f64 = 1.3;
/// A door at least this wide, in metres, is too wide for two hinged panels. It is built as one
/// panel, unless the plan draws it as a double door.
const MAX_DOUBLE_DOOR_WIDTH: f64 = 3.0;
/// The gap between the two leaves (panels) of a double door, in metres. If they touched, the bake
/// would treat them as a single leaf.
const CLEARANCE: f64 = 0.002;
/// The height of a door handle above the floor, in metres.
const HANDLE_HEIGHT: f64 = 1.0;
/// The width and depth of the bars of a window frame, in metres.
const FRAME_WIDTH: f64 = 0.05;
/// The maximum spacing of a window's vertical bars, in metres.
const MAX_PANE_WIDTH: f64 = 1.4;

/// Builds a door or window from boxes that are centred on the wall's centreline.
struct JoineryBuilder<'a> {
    opening: &'a Opening,
    prisms: Prisms,
}

impl JoineryBuilder<'_> {
    /// Adds a box, such as one bar of a frame, to the door or window. `from` and `to` are distances
    /// along the wall from the start of the opening. All sizes are in metres.
    fn add(
        &mut self,
        [from, to]: [f64; 2],
        heights: [f64; 2],
        thickness: f64,
        material: PlanMaterial,
    ) {
        let at = |distance: f64| self.opening.span.0 + direction(self.opening.span) * distance;
        let plan =
            Region::from_convex([on_grid(rectangle((at(from), at(to)), [0.0, thickness / 2.0]))]);
        self.prisms.add(&plan, heights, material);
    }
}

/// Builds the frame, panels and handles of a door. `floor` and `head` are the heights of its bottom
/// and top.
pub fn door(opening: &Opening, [floor, head]: [f64; 2]) -> Prisms {
    let (mut builder, width, top) = (
        JoineryBuilder { opening, prisms: Prisms::default() },
        length(opening.span),
        head - LINING_THICKNESS,
    );
    let depth = opening.thickness.min(0.3) + LINING_THICKNESS;
    for jamb in [[0.0, LINING_THICKNESS], [width - LINING_THICKNESS, width]] {
        builder.add(jamb, [floor, top], depth, PlanMaterial::Frame);
    }
    builder.add([0.0, width], [top, head], depth, PlanMaterial::Frame);

    let meeting_point = opening
        .meeting_point
        .or((MAX_LEAF_WIDTH..MAX_DOUBLE_DOOR_WIDTH).contains(&width).then_some(0.5));
    // Each leaf runs from its hinge to its latch. The bake finds the hinge side from the handle.
    let leaves = match meeting_point.map(|fraction| width * fraction.clamp(0.2, 0.8)) {
        Some(meeting_point) => {
            vec![[LINING_THICKNESS, meeting_point], [width - LINING_THICKNESS, meeting_point]]
        }
        None => vec![[LINING_THICKNESS, width - LINING_THICKNESS]],
    };
    for [hinge, latch] in leaves {
        let sign = (latch - hinge).signum();
        let gap = if meeting_point.is_some() { sign * CLEARANCE / 2.0 } else { 0.0 };
        builder.add([hinge, latch - gap], [floor, top], LEAF_THICKNESS, PlanMaterial::Leaf);
        let heights = [floor + HANDLE_HEIGHT, floor + HANDLE_HEIGHT + 0.025];
        builder.add(
            [latch - sign * 0.18, latch - sign * 0.06],
            heights,
            LEAF_THICKNESS + 0.08,
            PlanMaterial::Metal,
        );
    }
    builder.prisms
}

/// Builds the frame, vertical bars and glass of a window. `sill` and `head` are the heights of its
/// bottom and top.
pub fn window(opening: &Opening, [sill, head]: [f64; 2]) -> Prisms {
    let (mut builder, width) =
        (JoineryBuilder { opening, prisms: Prisms::default() }, length(opening.span));
    let (panes, between) =
        ((width / MAX_PANE_WIDTH).ceil(), [sill + FRAME_WIDTH, head - FRAME_WIDTH]);
    for rail in [[sill, sill + FRAME_WIDTH], [head - FRAME_WIDTH, head]] {
        builder.add([0.0, width], rail, FRAME_WIDTH, PlanMaterial::Frame);
    }
    for mullion in
        (0..=panes as u32).map(|mullion| (width - FRAME_WIDTH) * f64::from(mullion) / panes)
    {
        builder.add([mullion, mullion + FRAME_WIDTH], between, FRAME_WIDTH, PlanMaterial::Frame);
    }
    builder.add([FRAME_WIDTH, width - FRAME_WIDTH], between, 0.01, PlanMaterial::Glass);
    builder.prisms
}
