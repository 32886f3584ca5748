use glam::Vec3;

/// Where the body is, and how it is moving.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stance {
    pub feet: Vec3,
    /// The point between the eyes of a head held straight.
    pub eyes: Vec3,
    pub heading: f32,
    pub(super) belt: f64,
    pub(super) per_belt_metre: Vec3,
    pub(super) velocity: Vec3,
    /// In radians a second, to the left. A snap does not count.
    pub turn_rate: f32,
}

impl Stance {
    /// Carrying on is not checked for collisions, so it is kept well inside the body's radius.
    const LONGEST_GUESS_SECONDS: f32 = 0.02;
    const LONGEST_GUESS_METRES: f64 = 0.05;

    /// The stance a moment later, when the belt has reached `belt`.
    pub fn carried_on(&self, seconds: f32, belt: f64) -> Self {
        let seconds = seconds.min(Self::LONGEST_GUESS_SECONDS);
        let run = (belt - self.belt).clamp(-Self::LONGEST_GUESS_METRES, Self::LONGEST_GUESS_METRES);
        let strode = self.velocity.with_y(0.0) * seconds;
        let shift = strode.clamp_length_max(Self::LONGEST_GUESS_METRES as f32)
            + Vec3::Y * self.velocity.y * seconds
            + self.per_belt_metre * run as f32;
        let heading = self.heading + self.turn_rate * seconds;
        Self {
            feet: self.feet + shift.with_y(0.0),
            eyes: self.eyes + shift,
            heading,
            belt,
            ..*self
        }
    }

    /// In metres a second, given the belt's speed.
    pub fn velocity(&self, belt_speed: f32) -> Vec3 {
        self.velocity + self.per_belt_metre * belt_speed
    }
}
