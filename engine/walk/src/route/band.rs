//! Smooths a way as an elastic band, which tension straightens and walls push off (Quinlan and
//! Khatib, "Elastic bands: connecting path planning and control", 1993). In place of their bubbles,
//! each move is traced over the patches, and is not made if the band would leave them.

use glam::Vec2;
use promenade_world::{Place, Walkways};

/// In squares: between the band's points, and how far beyond the body a wall still pushes.
const SPACING: f32 = 2.0;
const ELBOW_ROOM: f32 = 5.0;
const TENSION: f32 = 0.6;
/// The push in each of a few runs of rounds. The last has little, which irons out what door jambs leave.
const PUSHES: [f32; 4] = [0.2, 0.15, 0.1, 0.02];
const ROUNDS: [usize; 4] = [25, 25, 25, 6];
/// In metres. The band crosses no higher step, unless the way has to.
const RISER: f32 = 0.24;

struct Ground<'a> {
    ways: &'a Walkways,
    highest_step: f32,
}

pub fn smooth(ways: &Walkways, corners: &[Place]) -> Vec<Place> {
    let steps = corners.array_windows().map(|&[a, b]| (ways.point(a).y - ways.point(b).y).abs());
    let ground = Ground { ways, highest_step: steps.fold(RISER, f32::max) };
    let mut band = ground.pulled_taut(corners);
    for (push, rounds) in PUSHES.into_iter().zip(ROUNDS) {
        band = ground.evened(&band);
        (0..rounds).for_each(|_| ground.relax(&mut band, push));
    }
    band
}

impl Ground<'_> {
    /// As far as a straight line stays on the walkways.
    fn trace(&self, Place { mut patch, at: from }: Place, to: Vec2) -> Place {
        let way = to - from;
        loop {
            let own = &self.ways.patches[patch as usize];
            let ahead = glam::IVec2::select(way.cmpgt(Vec2::ZERO), own.max, own.min);
            let shares =
                Vec2::select(way.cmpeq(Vec2::ZERO), Vec2::MAX, (ahead.as_vec2() - from) / way);
            let axis = shares.min_position();
            if shares[axis] >= 1.0 {
                return Place { patch, at: to };
            }
            let (exit, across) = (from + way * shares[axis], 1 - axis);
            let next = own.neighbours.iter().find(|&&other| {
                let other = &self.ways.patches[other as usize];
                let behind = if way[axis] > 0.0 { other.min } else { other.max };
                behind[axis] == ahead[axis]
                    && (other.min[across] as f32..=other.max[across] as f32).contains(&exit[across])
                    && (other.height - own.height).abs() <= self.highest_step
            });
            match next {
                Some(&next) => patch = next,
                None => return Place { patch, at: exit },
            }
        }
    }

    fn is_clear(&self, from: Place, to: Place) -> bool {
        let end = self.trace(from, to.at);
        // On the side of a patch, a point is on its neighbour too.
        end.at == to.at
            && (end.patch == to.patch
                || self.ways.patches[end.patch as usize].neighbours.contains(&to.patch))
    }

    fn pulled_taut(&self, corners: &[Place]) -> Vec<Place> {
        let mut taut = vec![corners[0]];
        for &[corner, next] in corners[1..].array_windows() {
            if !self.is_clear(taut[taut.len() - 1], next) {
                taut.push(corner);
            }
        }
        taut.extend(corners[1..].last());
        taut
    }

    /// With points added where they are far apart, and left out where they crowd.
    fn evened(&self, band: &[Place]) -> Vec<Place> {
        let mut even = vec![band[0]];
        for (number, &to) in band.iter().enumerate().skip(1) {
            let from = even[even.len() - 1];
            let length = from.at.distance(to.at);
            if length < SPACING / 2.0
                && band.get(number + 1).is_some_and(|&next| self.is_clear(from, next))
            {
                continue;
            }
            let parts = (length / SPACING).round();
            for part in 1..parts as usize {
                even.push(
                    self.trace(even[even.len() - 1], from.at.lerp(to.at, part as f32 / parts)),
                );
            }
            even.push(to);
        }
        even
    }

    fn relax(&self, band: &mut [Place], push: f32) {
        for middle in 1..band.len() - 1 {
            let (before, own, after) = (band[middle - 1], band[middle], band[middle + 1]);
            let side = (after.at - before.at).normalize_or_zero().perp();
            let room = |side: Vec2| self.trace(own, own.at + side * ELBOW_ROOM).at.distance(own.at);
            let shift = (before.at.midpoint(after.at) - own.at) * TENSION
                + side * (room(side) - room(-side)) * push / 2.0;
            let moved = self.trace(before, own.at + shift);
            if moved.at == own.at + shift && self.is_clear(moved, after) {
                band[middle] = moved;
            }
        }
    }
}
