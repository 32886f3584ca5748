//! Undo and redo, as splices of the text. So whatever an edit did, undoing it restores every byte.

/// Turns one text into another.
struct Splice {
    range: std::ops::Range<usize>,
    replacement: String,
}

impl Splice {
    fn between(from: &str, to: &str) -> Self {
        fn common_prefix_bytes(
            a: impl Iterator<Item = char>,
            b: impl Iterator<Item = char>,
        ) -> usize {
            a.zip(b).take_while(|(a, b)| a == b).map(|(letter, _)| letter.len_utf8()).sum()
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

#[derive(Clone, Copy)]
pub enum HistoryStep {
    Undo,
    Redo,
}

#[derive(Default)]
pub struct History {
    /// The steps each way, the nearest last.
    stacks: [Vec<Splice>; 2],
}

impl History {
    /// If it `merge` the last step, one undo takes back both.
    pub fn record(&mut self, before: &str, after: &str, merge: bool) {
        let [undo, redo] = &mut self.stacks;
        let earlier = undo.pop_if(|_| merge).map(|step| step.apply(before));
        undo.push(Splice::between(after, earlier.as_deref().unwrap_or(before)));
        redo.clear();
    }

    /// The text one step away.
    pub fn peek(&self, direction: HistoryStep, text: &str) -> Option<String> {
        self.stacks[direction as usize].last().map(|step| step.apply(text))
    }

    pub fn can_step(&self, direction: HistoryStep) -> bool {
        !self.stacks[direction as usize].is_empty()
    }

    /// `to` is what [`Self::peek`] gave.
    pub fn commit_step(&mut self, direction: HistoryStep, from: &str, to: &str) {
        self.stacks[direction as usize].pop();
        self.stacks[1 - direction as usize].push(Splice::between(to, from));
    }
}
