/// A set of small numbers that empties in constant time, so that a cull costs what it visits and
/// not what the world holds.
pub struct Marks {
    stamps: Vec<u32>,
    now: u32,
}

impl Marks {
    pub fn new(count: usize) -> Self {
        Self { stamps: vec![0; count], now: 1 }
    }

    pub fn clear(&mut self) {
        self.now = self.now.checked_add(1).unwrap_or_else(|| {
            self.stamps.fill(0);
            1
        });
    }

    pub fn has(&self, number: u32) -> bool {
        self.stamps[number as usize] == self.now
    }

    /// Whether the number is new.
    pub fn insert(&mut self, number: u32) -> bool {
        std::mem::replace(&mut self.stamps[number as usize], self.now) != self.now
    }
}
