//! Light as it is stored: a column for each field of a colour, in steps from the word before.

use crate::Rgb9e5;

pub type StoredLight = [Vec<i16>; 4];

/// Each field's shift and mask.
fn fields() -> [(u32, u32); 4] {
    let mut shift = 0;
    Rgb9e5::FIELD_BITS.map(|bits| {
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

pub fn restore(stored: &StoredLight) -> Vec<u32> {
    let mut words = vec![0; stored[0].len()];
    for (column, (shift, mask)) in stored.iter().zip(fields()) {
        let mut last = 0_u32;
        for (word, &step) in words.iter_mut().zip(column) {
            last = last.wrapping_add_signed(step.into()) & mask;
            *word |= last << shift;
        }
    }
    words
}

#[cfg(test)]
mod tests {
    #[test]
    fn any_words_come_back() {
        let words = [0, u32::MAX, 1, 0x8000_0000, 1.5_f32.to_bits(), 0];
        assert_eq!(super::restore(&super::store(&words)), words);
    }
}
