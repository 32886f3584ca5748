//! The form of baked light in a world file: one delta-encoded array for each bit field of an RGB9E5
//! colour.

/// The widths of the red, green, blue and exponent fields of an RGB9E5 colour, in bits.
const FIELD_BITS: [u32; 4] = [9, 9, 9, 5];

pub type StoredLight = [Vec<i16>; 4];

/// Returns the shift and the mask of the red, green, blue and exponent fields of an RGB9E5 colour.
fn fields() -> [(u32, u32); 4] {
    let mut shift = 0;
    FIELD_BITS.map(|bits| {
        shift += bits;
        (shift - bits, (1 << bits) - 1)
    })
}

pub fn store(words: &[u32]) -> StoredLight {
    fields().map(|(shift, mask)| {
        let (values, mut last) = (words.iter().map(|word| (word >> shift & mask) as i16), 0);
        values.map(|value| value - std::mem::replace(&mut last, value)).collect()
    })
}

pub fn load(stored: &StoredLight) -> Vec<u32> {
    let mut words = vec![0; stored[0].len()];
    for (column, (shift, mask)) in stored.iter().zip(fields()) {
        let mut last = 0_u32;
        for (word, &delta) in words.iter_mut().zip(column) {
            last = last.wrapping_add_signed(delta.into()) & mask;
            *word |= last << shift;
        }
    }
    words
}

#[cfg(test)]
mod tests {
    #[test]
    fn arbitrary_words_survive_a_round_trip() {
        let words = [0, u32::MAX, 1, 0x8000_0000, 1.5_f32.to_bits(), 0];
        assert_eq!(super::load(&super::store(&words)), words);
    }
}
