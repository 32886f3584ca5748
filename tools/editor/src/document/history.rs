//! Undo and redo, stored as splices of the project's text, so that undoing any edit restores every
//! byte.

/// The replacement of one byte range, which turns one text into another.
struct Splice {
    range: std::ops::Range<usize>,
    replacement: String,
}

impl Splice {
    /// Returns the smallest replacement of a single byte range that turns `from` into `to`.
    fn between(from: &str, to: &str) -> Self {
        fn common_prefix_bytes(
            a: impl Iterator<Item = char>,
            b: impl Iterator<Item = char>,
        ) -> usize {
            a.zip(b).take_while(|(a, b)| a == b).map(|(character, _)| character.len_utf8()).sum()
        }
        let prefix = common_prefix_bytes(from.chars(), to.chars());
        let suffix = common_prefix_bytes(from[prefix..].chars().rev(), to[prefix..].chars().rev());
        Self {
            range: prefix..from.len() - suffix,
            replacement: to[prefix..to.len() - suffix].into(),
        }
    }

    fn apply(&self, text: &str) -> String {
        [&text[..self.range.start], &self.replacement, &text[self.range.end..]].concat()
    }
}

/// The direction of a step through the edit history: undo or redo.
#[derive(Clone, Copy)]
pub enum HistoryStep {
    Undo,
    Redo,
}

#[derive(Default)]
pub struct History {
    /// The undo stack and the redo stack, indexed by [`HistoryStep`].
    stacks: [Vec<Splice>; 2],
}

impl History {
    /// Records an edit and clears the redo stack. With `merge`, the edit joins the previous one, so
    /// that a single undo reverts both.
    pub fn record(&mut self, before: &str, after: &str, merge: bool) {
        let [undo, redo] = &mut self.stacks;
        let earlier = undo.pop_if(|_| merge).map(|step| step.apply(before));
        undo.push(Splice::between(after, earlier.as_deref().unwrap_or(before)));
        redo.clear();
    }

    /// Returns the text that an undo or a redo would give, or `None` if there is no such step.
    pub fn peek(&self, direction: HistoryStep, text: &str) -> Option<String> {
        self.stacks[direction as usize].last().map(|step| step.apply(text))
    }

    pub fn can_step(&self, direction: HistoryStep) -> bool {
        !self.stacks[direction as usize].is_empty()
    }

    /// Completes an undo or a redo by moving its edit to the opposite stack. `from` is the text
    /// before the step, and `to` is the text that [`Self::peek`] returned for it.
    pub fn commit_step(&mut self, direction: HistoryStep, from: &str, to: &str) {
        self.stacks[direction as usize].pop();
        self.stacks[1 - direction as usize].push(Splice::between(to, from));
    }
}
