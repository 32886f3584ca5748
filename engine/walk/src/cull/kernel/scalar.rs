use crate::cull::footprint::{Footprint, Limit};
use crate::cull::mask::{BAND_ROWS, Band, Mask, SIDE};

/// What a footprint leaves of one band of a mask, if anything.
pub fn clip_band(mask: &Mask, band: usize, footprint: &Footprint) -> Option<Band> {
    let rows: Band = std::array::from_fn(|offset| {
        let row = (band * BAND_ROWS + offset) as f32;
        let column = |limit: &Limit| limit.slope * row + limit.intercept;
        let first = footprint.left().iter().map(column).fold(0.0, f32::max);
        let last = footprint.right().iter().map(column).fold(SIDE as f32 - 1.0, f32::min);
        let from_first = u64::MAX.unbounded_shl(first as u32);
        let to_last = u64::MAX.unbounded_shr((SIDE as f32 - 1.0 - last.floor()) as u32);
        mask.bands[band][offset] & from_first & to_last
    });
    (rows != [0; BAND_ROWS]).then_some(rows)
}
