//! What is drawn after the world, from plain vertices: the marks, the lines and the head-locked overlay.

use crate::HeadLockedOverlay;
use crate::instance::Instance;
use bytemuck::Zeroable;
use glam::Vec3;
use promenade_world::{Line, MarkerTriangle, Vertex, View};

#[derive(Default)]
pub struct Overlays {
    mark_corners: Vec<Vertex>,
    line_ends: Vec<Vertex>,
    pub head_locked: HeadLockedOverlay,
}

/// The arguments of `vkCmdDraw`, within [`Overlays::vertices`] and [`Overlays::instances`].
pub struct Run {
    pub vertex_count: u32,
    pub instance_count: u32,
    pub first_vertex: u32,
    pub first_instance: u32,
}

impl Overlays {
    pub fn set_route_markers(&mut self, marks: &[MarkerTriangle]) {
        let corners =
            |mark: &MarkerTriangle| mark.corners.map(|corner| vertex(corner, mark.colour));
        self.mark_corners.clear();
        self.mark_corners.extend(marks.iter().flat_map(corners));
    }

    pub fn set_lines(&mut self, lines: &[Line]) {
        let ends = |line: &Line| line.ends.map(|end| vertex(end, line.colour));
        self.line_ends.clear();
        self.line_ends.extend(lines.iter().flat_map(ends));
    }

    /// For what stays in the world, and for what moves with the head, each with its separator.
    pub fn instances(view: &View) -> [Instance; 4] {
        let separator = Instance::separator(view);
        [Instance::UNLIT, separator, Instance::head_locked(view), separator]
    }

    /// They go into the frame's buffer one after another.
    pub fn vertices(&self) -> [&[Vertex]; 4] {
        let [shade, notice] = self.head_locked.parts();
        [&self.mark_corners, &self.line_ends, shade, notice]
    }

    /// Of the marks, the lines and the head-locked overlay. For `needs_separators`, see [`Instance::separator`].
    pub fn runs(&self, needs_separators: bool) -> [Run; 3] {
        let [marks, lines, shade, notice] = self.vertices().map(|part| part.len() as u32);
        let copies = 1 + u32::from(needs_separators);
        [
            Run { vertex_count: marks, instance_count: copies, first_vertex: 0, first_instance: 0 },
            Run { vertex_count: lines, instance_count: 1, first_vertex: marks, first_instance: 0 },
            Run {
                vertex_count: shade + notice,
                instance_count: copies,
                first_vertex: marks + lines,
                first_instance: 2,
            },
        ]
    }
}

fn vertex(position: Vec3, colour: [u8; 4]) -> Vertex {
    Vertex { position: position.into(), colour, ..Vertex::zeroed() }
}
