/// Far longer than any device's line.
const LONGEST: usize = 256;

/// Gathers bytes into lines, which may end with CR, LF or both.
#[derive(Default)]
pub struct Lines {
    line: Vec<u8>,
}

impl Lines {
    pub fn clear(&mut self) {
        self.line.clear();
    }

    /// Has `parse` read a line once it has ended. None before that, and for an empty one;
    /// `Some(None)` for one that is not valid.
    pub fn push<T>(
        &mut self,
        byte: u8,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Option<Option<T>> {
        if byte != b'\r' && byte != b'\n' {
            self.line.extend((self.line.len() < LONGEST).then_some(byte));
            return None;
        }
        let text = str::from_utf8(&self.line).ok().filter(|text| text.len() < LONGEST);
        let parsed = (!self.line.is_empty()).then(|| text.and_then(parse));
        self.line.clear();
        parsed
    }
}
