//! The unlit geometry that is drawn after the world: markers along a walking route, lines, and the
//! vignette that moves with the head.

use crate::HeadLockedOverlay;
use crate::instance::Instance;
use bytemuck::Zeroable;
use glam::Vec3;
use promenade_world::{Line, MarkerTriangle, Vertex, View};

/// The vertices of all the overlays, which are copied to the GPU in every frame.
#[derive(Default)]
pub struct Overlays {
    marker_vertices: Vec<Vertex>,
    line_vertices: Vec<Vertex>,
    pub head_locked: HeadLockedOverlay,
}

/// The arguments of one `vkCmdDraw` of overlay geometry. They index the arrays from
/// [`Overlays::vertices`] and [`Overlays::instances`].
pub struct OverlayDraw {
    pub vertex_count: u32,
    pub instance_count: u32,
    pub first_vertex: u32,
    pub first_instance: u32,
}

impl Overlays {
    pub fn set_route_markers(&mut self, markers: &[MarkerTriangle]) {
        let corners =
            |marker: &MarkerTriangle| marker.corners.map(|corner| vertex(corner, marker.colour));
        self.marker_vertices.clear();
        self.marker_vertices.extend(markers.iter().flat_map(corners));
    }

    pub fn set_lines(&mut self, lines: &[Line]) {
        let ends = |line: &Line| line.ends.map(|end| vertex(end, line.colour));
        self.line_vertices.clear();
        self.line_vertices.extend(lines.iter().flat_map(ends));
    }

    /// Returns the instance data for world-space overlays and for those that move with the head.
    /// Each is followed by an invisible [`Instance::separator`], which works around a driver bug.
    pub fn instances(view: &View) -> [Instance; 4] {
        let separator = Instance::separator(view);
        [Instance::UNLIT, separator, Instance::head_locked(view), separator]
    }

    /// Returns the vertices of the route markers, the lines and the comfort vignette, in their
    /// order in the frame's vertex buffer.
    pub fn vertices(&self) -> [&[Vertex]; 3] {
        [&self.marker_vertices, &self.line_vertices, self.head_locked.vertices()]
    }

    /// Returns the draws for the route markers, the lines and the head-locked overlay. With
    /// `needs_separators`, each triangle draw adds an invisible [`Instance::separator`], which
    /// works around a driver bug.
    pub fn draws(&self, needs_separators: bool) -> [OverlayDraw; 3] {
        let [markers, lines, vignette] = self.vertices().map(|part| part.len() as u32);
        let copies = 1 + u32::from(needs_separators);
        [
            OverlayDraw {
                vertex_count: markers,
                instance_count: copies,
                first_vertex: 0,
                first_instance: 0,
            },
            OverlayDraw {
                vertex_count: lines,
                instance_count: 1,
                first_vertex: markers,
                first_instance: 0,
            },
            OverlayDraw {
                vertex_count: vignette,
                instance_count: copies,
                first_vertex: markers + lines,
                first_instance: 2,
            },
        ]
    }
}

fn vertex(position: Vec3, colour: [u8; 4]) -> Vertex {
    Vertex { position: position.into(), colour, ..Vertex::zeroed() }
}
