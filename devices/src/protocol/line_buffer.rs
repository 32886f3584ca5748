//! Splits a byte stream into lines, for the text-based protocols.

/// The length at which a line is rejected. Real devices send far shorter lines.
pub const MAX_LINE_BYTES: usize = 256;

/// Collects bytes into lines, which may end with CR, LF or both.
#[derive(Default)]
pub struct LineBuffer {
    line: Vec<u8>,
}

impl LineBuffer {
    pub fn clear(&mut self) {
        self.line.clear();
    }

    /// Appends a byte and, if it ends a non-empty line, returns `Some` with the result of `parse`.
    /// A line that is too long or is not UTF-8 gives `Some(None)`.
    pub fn push<T>(
        &mut self,
        byte: u8,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Option<Option<T>> {
        if byte != b'\r' && byte != b'\n' {
            self.line.extend((self.line.len() < MAX_LINE_BYTES).then_some(byte));
            return None;
        }
        let text = str::from_utf8(&self.line).ok().filter(|text| text.len() < MAX_LINE_BYTES);
        let parsed = (!self.line.is_empty()).then(|| text.and_then(parse));
        self.line.clear();
        parsed
    }
}
