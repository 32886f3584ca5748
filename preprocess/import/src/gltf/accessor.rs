//! Accessors of any component type, as plain numbers.

use super::buffers::Views;
use super::document::{Document, item};
use crate::{Fault, MAX_TRIANGLES, broken, too_many_triangles};
use gltf::json::accessor::ComponentType;
use gltf::json::validation::Checked::Valid;
use gltf::json::{Accessor, Index, buffer::View};

/// A sparse accessor with no buffer view takes memory that no bytes of the file stand for.
const MAX_BARE_ROWS: u64 = 10_000_000;

/// Rows of `width` numbers. `f64` holds every component type exactly.
pub struct Table {
    pub width: usize,
    pub values: Vec<f64>,
}

impl Table {
    /// Its rows, cut to `N` numbers or filled up with ones.
    pub fn rows<const N: usize>(&self) -> impl Iterator<Item = [f64; N]> {
        let rows = self.values.chunks_exact(self.width);
        rows.map(|row| std::array::from_fn(|column| row.get(column).copied().unwrap_or(1.0)))
    }

    /// Undoes the accessor's normalisation, if it has one.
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

pub fn read(document: &Document, views: &Views, index: usize) -> Result<Table, Fault> {
    let accessor = item(&document.accessors, index, "accessor")?;
    let misfit = || broken(format!("accessor {index} does not fit its data"));
    let (Valid(kind), Valid(shape)) = (accessor.component_type, accessor.type_) else {
        return Err(misfit());
    };
    if accessor.count.0 > 3 * MAX_TRIANGLES {
        return Err(too_many_triangles());
    }
    let numbers =
        |view: Index<View>, offset: u64, kind: ComponentType, width: usize, count: u64| {
            let bytes = views.get(view.value())?.get(offset as usize..).ok_or_else(misfit)?;
            let row_bytes = width * kind.size();
            let stride =
                document.buffer_views[view.value()].byte_stride.map_or(0, |stride| stride.0);
            let rows = bytes.chunks(stride.max(row_bytes)).filter_map(|row| row.get(..row_bytes));
            let cells = rows.take(count as usize).flat_map(|row| row.chunks(kind.size()));
            let values: Vec<f64> = cells.map(|cell| number(cell, kind)).collect();
            (values.len() as u64 / width as u64 == count).then_some(values).ok_or_else(misfit)
        };

    let (width, count) = (shape.multiplicity(), accessor.count.0);
    let mut values = match accessor.buffer_view {
        Some(view) => {
            numbers(view, accessor.byte_offset.unwrap_or_default().0, kind.0, width, count)?
        }
        None if accessor.sparse.is_some() && width <= 4 && count <= MAX_BARE_ROWS => {
            vec![0.0; count as usize * width]
        }
        None => return Err(misfit()),
    };
    if let Some(sparse) = &accessor.sparse {
        let (at, with, count) = (&sparse.indices, &sparse.values, sparse.count.0);
        let Valid(index_kind) = at.component_type else { return Err(misfit()) };
        let rows = numbers(at.buffer_view, at.byte_offset.0, index_kind.0, 1, count)?;
        let changes = numbers(with.buffer_view, with.byte_offset.0, kind.0, width, count)?;
        for (&row, change) in rows.iter().zip(changes.chunks(width)) {
            values.chunks_mut(width).nth(row as usize).ok_or_else(misfit)?.copy_from_slice(change);
        }
    }
    Ok(Table { width, values }.normalised(accessor))
}

fn number(bytes: &[u8], kind: ComponentType) -> f64 {
    let word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
    match kind {
        ComponentType::I8 => (word as i8).into(),
        ComponentType::I16 => (word as i16).into(),
        ComponentType::F32 => f32::from_bits(word).into(),
        ComponentType::U8 | ComponentType::U16 | ComponentType::U32 => word.into(),
    }
}
