//! Reads glTF accessors of any component type, dense or sparse, as `f64` values.

use super::buffers::BufferViews;
use super::document::{Document, item};
use crate::{MAX_TRIANGLES, ReadError, broken, too_many_triangles};
use gltf::json::accessor::ComponentType;
use gltf::json::validation::Checked::Valid;
use gltf::json::{Accessor, Index, buffer::View};

/// The maximum number of elements in a sparse accessor that has no buffer view. The file's size
/// does not bound the memory that such an accessor needs.
const MAX_UNBACKED_ELEMENTS: u64 = 10_000_000;

/// The elements of an accessor, one per row. `f64` represents every component type exactly.
pub struct AccessorData {
    /// The number of components in each element.
    pub width: usize,
    /// The components of all the elements, in row-major order.
    pub values: Vec<f64>,
}

impl AccessorData {
    /// Returns each element as `N` components, truncated or padded with ones.
    pub fn rows<const N: usize>(&self) -> impl Iterator<Item = [f64; N]> {
        let rows = self.values.chunks_exact(self.width);
        rows.map(|row| std::array::from_fn(|column| row.get(column).copied().unwrap_or(1.0)))
    }

    /// Scales integer components to the range 0 to 1, or -1 to 1 if they are signed, if the
    /// accessor is marked as normalised.
    pub fn normalised(mut self, accessor: &Accessor) -> Self {
        let Valid(kind) = accessor.component_type else { return self };
        let full_scale = match kind.0 {
            ComponentType::I8 if accessor.normalized => 127.0,
            ComponentType::U8 if accessor.normalized => 255.0,
            ComponentType::I16 if accessor.normalized => 32_767.0,
            ComponentType::U16 if accessor.normalized => 65_535.0,
            _ => return self,
        };
        self.values.iter_mut().for_each(|value| *value = (*value / full_scale).max(-1.0));
        self
    }
}

/// Reads the accessor with the given index, applying its sparse substitutions and normalisation.
pub fn read(
    document: &Document,
    views: &BufferViews,
    index: usize,
) -> Result<AccessorData, ReadError> {
    let accessor = item(&document.accessors, index, "accessor")?;
    let mismatch = || broken(format!("accessor {index} does not match its buffer"));
    let (Valid(kind), Valid(shape)) = (accessor.component_type, accessor.type_) else {
        return Err(mismatch());
    };
    if accessor.count.0 > 3 * MAX_TRIANGLES {
        return Err(too_many_triangles());
    }
    let read_components =
        |view: Index<View>, offset: u64, kind: ComponentType, width: usize, count: u64| {
            let bytes = views.get(view.value())?.get(offset as usize..).ok_or_else(mismatch)?;
            let row_bytes = width * kind.size();
            let stride =
                document.buffer_views[view.value()].byte_stride.map_or(0, |stride| stride.0);
            let rows = bytes.chunks(stride.max(row_bytes)).filter_map(|row| row.get(..row_bytes));
            let components = rows.take(count as usize).flat_map(|row| row.chunks(kind.size()));
            let values: Vec<f64> =
                components.map(|component| decode_component(component, kind)).collect();
            (values.len() as u64 / width as u64 == count).then_some(values).ok_or_else(mismatch)
        };

    let (width, count) = (shape.multiplicity(), accessor.count.0);
    let mut values = match accessor.buffer_view {
        Some(view) => {
            read_components(view, accessor.byte_offset.unwrap_or_default().0, kind.0, width, count)?
        }
        None if accessor.sparse.is_some() && width <= 4 && count <= MAX_UNBACKED_ELEMENTS => {
            vec![0.0; count as usize * width]
        }
        None => return Err(mismatch()),
    };
    if let Some(sparse) = &accessor.sparse {
        let (sparse_indices, sparse_values, count) =
            (&sparse.indices, &sparse.values, sparse.count.0);
        let Valid(index_kind) = sparse_indices.component_type else { return Err(mismatch()) };
        let rows = read_components(
            sparse_indices.buffer_view,
            sparse_indices.byte_offset.0,
            index_kind.0,
            1,
            count,
        )?;
        let changes = read_components(
            sparse_values.buffer_view,
            sparse_values.byte_offset.0,
            kind.0,
            width,
            count,
        )?;
        for (&row, change) in rows.iter().zip(changes.chunks(width)) {
            values
                .chunks_mut(width)
                .nth(row as usize)
                .ok_or_else(mismatch)?
                .copy_from_slice(change);
        }
    }
    Ok(AccessorData { width, values }.normalised(accessor))
}

/// Decodes one little-endian component.
fn decode_component(bytes: &[u8], kind: ComponentType) -> f64 {
    let word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
    match kind {
        ComponentType::I8 => (word as i8).into(),
        ComponentType::I16 => (word as i16).into(),
        ComponentType::F32 => f32::from_bits(word).into(),
        ComponentType::U8 | ComponentType::U16 | ComponentType::U32 => word.into(),
    }
}
