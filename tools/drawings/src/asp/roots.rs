//! Polynomials on [0, 1] in Bernstein's form, which lie between their least and greatest coefficients.

use glam::DVec3;

/// Roots nearer to each other than 2 to the minus this are one.
const DEEPEST: u32 = 32;

#[derive(Clone, Copy)]
pub struct Quartic([f64; 5]);

impl Quartic {
    /// `ad − bc`, of four quadratics.
    pub fn determinant([a, b]: [DVec3; 2], [c, d]: [DVec3; 2]) -> Self {
        let term = |i: usize, j: usize| a[i] * d[j] - b[i] * c[j];
        Self([
            term(0, 0),
            (term(0, 1) + term(1, 0)) / 2.0,
            (term(0, 2) + 4.0 * term(1, 1) + term(2, 0)) / 6.0,
            (term(1, 2) + term(2, 1)) / 2.0,
            term(2, 2),
        ])
    }

    pub fn may_be_positive(&self) -> bool {
        self.0.iter().any(|&each| each > 0.0)
    }

    pub fn may_be_negative(&self) -> bool {
        self.0.iter().any(|&each| each < 0.0)
    }

    /// Adds the places where its sign changes.
    pub fn roots(self, found: &mut Vec<f64>) {
        self.roots_within(0.0, 0, found);
    }

    /// Halving by de Casteljau's steps takes only means, so rounding errors never grow.
    fn roots_within(self, start: f64, depth: u32, found: &mut Vec<f64>) {
        if self.0.iter().all(|&each| each >= 0.0) || self.0.iter().all(|&each| each < 0.0) {
            return;
        }
        let middle = start + 0.5 / (1_u64 << depth) as f64;
        if depth == DEEPEST {
            return found.push(middle);
        }
        let (mut first, mut second) = (self.0, self.0);
        for (step, corner) in first.iter_mut().enumerate().skip(1) {
            (0..5 - step)
                .for_each(|place| second[place] = 0.5 * (second[place] + second[place + 1]));
            *corner = second[0];
        }
        Self(first).roots_within(start, depth + 1, found);
        Self(second).roots_within(middle, depth + 1, found);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn close_roots_are_told_apart_and_one_at_a_halving_is_found() {
        let through =
            |a: f64, b: f64| DVec3::new(a * b, a * b - (a + b) / 2.0, (1.0 - a) * (1.0 - b));
        let mut found = Vec::new();
        Quartic::determinant([through(0.3, 0.3001), DVec3::ZERO], [DVec3::ZERO, through(0.5, 7.0)])
            .roots(&mut found);
        assert_eq!(found.len(), 3);
        assert!(
            found.iter().zip([0.3, 0.3001, 0.5]).all(|(found, root)| (found - root).abs() < 1e-9)
        );
    }
}
