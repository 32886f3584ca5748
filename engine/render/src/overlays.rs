//! The unlit geometry that is drawn after the world: route markers, lines and the head-locked
//! overlay.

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

/// The arguments of one `vkCmdDraw`, indexing [`Overlays::vertices`] and [`Overlays::instances`].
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

    /// Returns the instance for world-space overlays and the one for head-locked overlays, each
    /// followed by an [`Instance::separator`].
    pub fn instances(view: &View) -> [Instance; 4] {
        let separator = Instance::separator(view);
        [Instance::UNLIT, separator, Instance::head_locked(view), separator]
    }

    /// Returns the vertices of the markers, lines, vignette and notice, in their order in the
    /// buffer.
    pub fn vertices(&self) -> [&[Vertex]; 4] {
        let [vignette, notice] = self.head_locked.parts();
        [&self.marker_vertices, &self.line_vertices, vignette, notice]
    }

    /// Returns the draws for the route markers, the lines and the head-locked overlay. With
    /// `needs_separators`, each triangle draw includes an [`Instance::separator`].
    pub fn draws(&self, needs_separators: bool) -> [OverlayDraw; 3] {
        let [markers, lines, vignette, notice] = self.vertices().map(|part| part.len() as u32);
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
                vertex_count: vignette + notice,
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
