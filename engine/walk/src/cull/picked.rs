use promenade_world::LANES;

/// A list that takes any of a block's lanes with no branch. Which lanes a beam reaches is as good
/// as random, and guessing wrong costs a processor more than the test itself.
#[derive(Default)]
pub struct Picked {
    room: Vec<u32>,
    count: usize,
}

impl Picked {
    #[inline(always)]
    pub fn pick(&mut self, numbers: &[u32; LANES], lanes: u8) {
        if self.room.len() < self.count + LANES {
            self.room.resize(2 * (self.count + LANES), 0);
        }
        let (room, mut taken) = (&mut self.room[self.count..self.count + LANES], 0);
        for (lane, &number) in numbers.iter().enumerate() {
            room[taken % LANES] = number;
            taken += usize::from(lanes >> lane & 1);
        }
        self.count += taken;
    }

    pub fn drain(&mut self) -> &[u32] {
        &self.room[..std::mem::take(&mut self.count)]
    }
}
