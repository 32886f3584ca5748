//! Draws what is in no bake: it adds chunks and materials to those of a world's index.

use glam::DAffine3;
use promenade_preprocess::{Item, Piece, Source};
use promenade_render::Renderer;
use promenade_world::{
    Bounds, Chunk, ChunkEntry, ChunkId, ChunkKind, Cluster, Device, Draw, Index, Material,
};
use std::collections::BTreeMap;
use std::sync::Arc;

/// A piece that is on the device.
struct Stock {
    first_texture: ChunkId,
    /// Each with the number of its part, and how many indices it has.
    meshes: Vec<(ChunkId, usize, u32)>,
}

pub struct Props {
    index: Index,
    first_material: usize,
    stocks: BTreeMap<Source, Stock>,
    waiting: Vec<(ChunkId, Chunk)>,
    is_published: bool,
}

impl Props {
    /// `chunks` are those of the index that are to be drawn.
    pub fn new(index: Index, chunks: Vec<(ChunkId, Chunk)>) -> Self {
        Self {
            first_material: index.materials.len(),
            index,
            stocks: BTreeMap::new(),
            waiting: chunks,
            is_published: false,
        }
    }

    /// Its number for a cluster.
    pub fn material(&mut self, material: Material) -> u32 {
        let own =
            self.index.materials[self.first_material..].iter().rposition(|own| *own == material);
        let number = own.map(|own| self.first_material + own).unwrap_or_else(|| {
            self.is_published = false;
            self.index.materials.push(material);
            self.index.materials.len() - 1
        });
        number as u32
    }

    fn chunk(&mut self, kind: ChunkKind, chunk: Chunk) -> ChunkId {
        let id = self.index.chunks.len() as ChunkId;
        self.index.chunks.push(ChunkEntry {
            kind,
            bounds: Bounds::EMPTY,
            offset: 0,
            stored_bytes: 0,
            checksum: 0,
            unpacked_bytes: 0,
        });
        self.waiting.push((id, chunk));
        self.is_published = false;
        id
    }

    fn stock(&mut self, piece: &Piece) -> Stock {
        let first_texture = self.index.chunks.len() as ChunkId;
        for texture in piece.textures() {
            self.chunk(ChunkKind::Texture, Chunk::Texture(texture.clone().into()));
        }
        let meshes = piece.geometry().into_iter().map(|(part, mesh)| {
            let count = mesh.indices.len() as u32;
            (self.chunk(ChunkKind::Geometry, Chunk::Geometry(mesh.into())), part, count)
        });
        Stock { first_texture, meshes: meshes.collect() }
    }

    /// `transform` is from the piece's coordinates to the world's.
    pub fn draw(&mut self, piece: &Piece, item: &Item, transform: DAffine3, draws: &mut Vec<Draw>) {
        let stock = self.stocks.remove(&item.source()).unwrap_or_else(|| self.stock(piece));
        let transform =
            glam::Affine3A::from_cols_array(&transform.to_cols_array().map(|part| part as f32));
        for &(chunk, part, index_count) in &stock.meshes {
            let mut material = piece.material(part, item);
            material.texture = material.texture.map(|slot| stock.first_texture + slot);
            draws.push(Draw::of(Cluster {
                id: u32::MAX - chunk,
                object: None,
                material: self.material(material),
                chunk,
                first_index: 0,
                index_count,
                transform,
                bounds: Bounds::around([transform.translation.into()]),
                layer: 0,
                motion: None,
                light: None,
                mirror: None,
            }));
        }
        self.stocks.insert(item.source(), stock);
    }

    /// Gives a renderer all that the draws so far need.
    pub fn publish(&mut self, renderer: &mut Renderer) -> anyhow::Result<()> {
        if !std::mem::replace(&mut self.is_published, true) {
            renderer.set_index(Arc::new(self.index.clone()));
        }
        if !self.waiting.is_empty() {
            for (id, chunk) in self.waiting.drain(..) {
                let chunk =
                    if renderer.prefers_decoded_textures() { chunk.decoded() } else { chunk };
                renderer.upload(id, chunk.into(), Default::default());
            }
            renderer.upload_all()?;
        }
        Ok(())
    }
}
