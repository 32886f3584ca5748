//! The part of the screen through which a cell is seen: one bit for each square of a grid.
//!
//! Luebke and Georges ("Portals and mirrors", 1995) carry a rectangle. A mask also keeps the wall
//! between two windows, and the slant of a door seen from the side.

pub const SIDE: usize = 64;
pub const BAND_ROWS: usize = 8;

/// Rows that are worked on together. Bit n of a row is column n.
pub type Band = [u64; BAND_ROWS];

#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Mask {
    pub bands: [Band; SIDE / BAND_ROWS],
    /// A bit for each band that has any square. The others hold rubbish and are never read.
    pub occupied: u8,
}

/// A rectangle of the grid, by its first and its one-past-last column and row.
#[derive(Clone, Copy)]
pub struct Extent {
    pub columns: [u32; 2],
    pub rows: [u32; 2],
}

impl Mask {
    pub const EMPTY: Self = Self { occupied: 0, ..Self::FULL };
    pub const FULL: Self =
        Self { bands: [[u64::MAX; BAND_ROWS]; SIDE / BAND_ROWS], occupied: u8::MAX };

    #[inline]
    pub fn occupied_bands(&self) -> impl Iterator<Item = usize> + use<> {
        let mut left = self.occupied;
        std::iter::from_fn(move || {
            let band = (left != 0).then(|| left.trailing_zeros() as usize);
            left &= left.wrapping_sub(1);
            band
        })
    }

    /// Adds another mask, and tells whether that added anything.
    #[inline]
    pub fn merge(&mut self, other: &Self) -> bool {
        let mut added = 0;
        for band in other.occupied_bands() {
            let valid = if self.occupied >> band & 1 == 1 { u64::MAX } else { 0 };
            for (row, new) in self.bands[band].iter_mut().zip(other.bands[band]) {
                added |= new & !(*row & valid);
                *row = *row & valid | new;
            }
        }
        self.occupied |= other.occupied;
        added != 0
    }

    pub fn extent(&self) -> Extent {
        let (mut columns, mut rows) = (0, 0);
        for band in self.occupied_bands() {
            for (row, &bits) in self.bands[band].iter().enumerate() {
                columns |= bits;
                rows |= u64::from(bits != 0) << (band * BAND_ROWS + row);
            }
        }
        let span = |bits: u64| [bits.trailing_zeros(), u64::BITS - bits.leading_zeros()];
        Extent { columns: span(columns), rows: span(rows) }
    }

    #[cfg(test)]
    pub fn rows(&self) -> impl Iterator<Item = u64> {
        let is_occupied = |row: usize| self.occupied >> (row / BAND_ROWS) & 1 == 1;
        let rows = self.bands.as_flattened().iter().enumerate();
        rows.map(move |(row, &bits)| if is_occupied(row) { bits } else { 0 })
    }
}
