//! Fits the canvas around egui's shapes, and converts them to one vertex and one index array.

use super::canvas::{BORDER, SIZE_STEP};
use ash::vk;
use bytemuck::{Pod, Zeroable};
use egui::epaint::Primitive;
use egui::{ClippedPrimitive, Mesh, Pos2, Rect, TextureId};
use glam::{IVec2, UVec2, Vec2};

/// A vertex of an egui mesh, as `vs_canvas` in `panel.wgsl` reads it.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct CanvasVertex {
    /// The position in the canvas's clip space.
    pub position: [f32; 2],
    pub uv: [f32; 2],
    /// The sRGB-encoded colour, with premultiplied alpha.
    pub colour: [u8; 4],
}

/// One indexed draw on the canvas.
pub struct CanvasDraw {
    pub texture: TextureId,
    pub scissor: vk::Rect2D,
    pub first_index: u32,
    pub index_count: u32,
}

/// The meshes of a panel, ready to be painted on a canvas.
#[derive(Default)]
pub struct Meshes {
    pub vertices: Vec<CanvasVertex>,
    pub indices: Vec<u32>,
    pub draws: Vec<CanvasDraw>,
    /// The position of the canvas's top left corner, in egui's pixels.
    pub origin: IVec2,
    /// The size of the shapes and their border, in pixels.
    pub size: UVec2,
    /// The size of the canvas, which is large enough for every panel so far.
    pub canvas_size: UVec2,
    pub pixels_per_point: f32,
}

impl Meshes {
    /// Replaces the meshes. What does not fit on a canvas of `max_side` pixels is cut off.
    pub fn set(&mut self, shapes: &[ClippedPrimitive], pixels_per_point: f32, max_side: u32) {
        self.vertices.clear();
        self.indices.clear();
        self.draws.clear();
        self.pixels_per_point = pixels_per_point;
        let visible =
            |(mesh, clip): (&Mesh, Rect)| (mesh.calc_bounds() * pixels_per_point).intersect(clip);
        let bounds = meshes(shapes, pixels_per_point).map(visible).filter(Rect::is_positive);
        let Some(bounds) = bounds.reduce(Rect::union) else { return };
        self.fit(bounds.expand(BORDER as f32), max_side);
        for (mesh, clip) in meshes(shapes, pixels_per_point) {
            self.push(mesh, clip);
        }
    }

    /// Moves and grows the canvas so that it covers `bounds`, which is in pixels.
    fn fit(&mut self, bounds: Rect, max_side: u32) {
        // This keeps the canvas inside the range that Vulkan guarantees for a viewport.
        let limit = IVec2::splat(max_side as i32 - 1);
        self.origin = vector(bounds.min).floor().as_ivec2().clamp(-limit, limit);
        let max_size = UVec2::splat(max_side);
        let size = (vector(bounds.max).ceil() - self.origin.as_vec2()).as_uvec2();
        self.size = size.clamp(UVec2::ONE, max_size);
        let rounded = self.size.map(|side| side.next_multiple_of(SIZE_STEP));
        self.canvas_size = self.canvas_size.max(rounded).min(max_size);
    }

    /// Appends a mesh with its clip rectangle, which is in pixels.
    fn push(&mut self, mesh: &Mesh, clip: Rect) {
        let (origin, half_size) = (self.origin.as_vec2(), self.canvas_size.as_vec2() / 2.0);
        let [min, max] =
            [clip.min, clip.max].map(|corner| (vector(corner) - origin).as_uvec2().min(self.size));
        if min.cmpge(max).any() {
            return;
        }
        self.draws.push(CanvasDraw {
            texture: mesh.texture_id,
            scissor: vk::Rect2D {
                offset: vk::Offset2D { x: min.x as i32, y: min.y as i32 },
                extent: vk::Extent2D { width: max.x - min.x, height: max.y - min.y },
            },
            first_index: self.indices.len() as u32,
            index_count: mesh.indices.len() as u32,
        });
        let first_vertex = self.vertices.len() as u32;
        self.indices.extend(mesh.indices.iter().map(|index| first_vertex + index));
        self.vertices.extend(mesh.vertices.iter().map(|vertex| {
            let Vec2 { x, y } = (vector(vertex.pos) * self.pixels_per_point - origin) / half_size;
            let (uv, colour) = (vertex.uv.into(), vertex.color.to_array());
            CanvasVertex { position: [x - 1.0, 1.0 - y], uv, colour }
        }));
    }
}

/// Returns each mesh that can be drawn, with its clip rectangle in whole pixels. Paint callbacks
/// are not supported.
fn meshes(
    shapes: &[ClippedPrimitive],
    pixels_per_point: f32,
) -> impl Iterator<Item = (&Mesh, Rect)> {
    shapes.iter().filter_map(move |shape| match &shape.primitive {
        Primitive::Mesh(mesh) if !mesh.indices.is_empty() && mesh.is_valid() => {
            let Rect { min, max } = shape.clip_rect * pixels_per_point;
            Some((mesh, Rect { min: min.round(), max: max.round() }))
        }
        _ => None,
    })
}

fn vector(Pos2 { x, y }: Pos2) -> Vec2 {
    Vec2 { x, y }
}
