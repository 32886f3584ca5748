//! Undo and redo, as splices of the text. So whatever an edit did, undoing it restores every byte.

/// Turns one text into another.
struct Splice {
    range: std::ops::Range<usize>,
    with: String,
}

impl Splice {
    fn between(from: &str, to: &str) -> Self {
        fn shared(a: impl Iterator<Item = char>, b: impl Iterator<Item = char>) -> usize {
            a.zip(b).take_while(|(a, b)| a == b).map(|(letter, _)| letter.len_utf8()).sum()
        }
        let head = shared(from.chars(), to.chars());
        let tail = shared(from[head..].chars().rev(), to[head..].chars().rev());
        Self { range: head..from.len() - tail, with: to[head..to.len() - tail].into() }
    }

    fn on(&self, text: &str) -> String {
        [&text[..self.range.start], &self.with, &text[self.range.end..]].concat()
    }
}

#[derive(Clone, Copy)]
pub enum Way {
    Back,
    Forward,
}

#[derive(Default)]
pub struct History {
    /// The steps each way, the nearest last.
    steps: [Vec<Splice>; 2],
}

impl History {
    /// If it `amends` the last step, one undo takes back both.
    pub fn record(&mut self, before: &str, after: &str, amends: bool) {
        let [back, forward] = &mut self.steps;
        let earlier = back.pop_if(|_| amends).map(|step| step.on(before));
        back.push(Splice::between(after, earlier.as_deref().unwrap_or(before)));
        forward.clear();
    }

    /// The text one step away.
    pub fn peek(&self, way: Way, text: &str) -> Option<String> {
        self.steps[way as usize].last().map(|step| step.on(text))
    }

    pub fn can_go(&self, way: Way) -> bool {
        !self.steps[way as usize].is_empty()
    }

    /// `to` is what [`Self::peek`] gave.
    pub fn go(&mut self, way: Way, from: &str, to: &str) {
        self.steps[way as usize].pop();
        self.steps[1 - way as usize].push(Splice::between(to, from));
    }
}
